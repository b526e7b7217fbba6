"""A model may convert its units itself, as it must for tools that convert nothing. So a value can have two readings.

One converts every declared unit. The other takes as written whatever numbers without a unit may have converted.
"""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

from engine.formats.open_psa import units
from engine.formats.open_psa.values import Value
from engine.time_units import HOURS

# A component is this sure to fail once λt is 14. No model means that.
_CERTAIN = 0.999999
_IN_DOUBT = "{{}} {} with its units converted, and {} if the model converts them itself. It is taken as {}."


def as_written(value: Value) -> Value:
    """Give the value that nothing has converted since its parameters were declared."""
    return value.written or replace(value, unit=None)


def may_be_by_hand(element: Element, arguments: list[Value], stretch: float) -> bool:
    """Tell whether an operation's result may be in another unit than the declared ones give it."""
    if any(one.is_by_hand for one in arguments):
        return True
    if element.tag in units.PRODUCTS:
        return stretch > units.MOST_STRETCH and any(one.has_units for one in arguments)
    if units.is_of_one_unit(element, arguments):
        return units.has_bare(element, arguments) and any(one.unit == units.UNITS["fit"] for one in arguments)
    return not units.is_component(element, arguments) and any(hides_a_time(one, element) for one in arguments)


def hides_a_time(value: Value, element: Element) -> bool:
    """Tell whether a value that is wanted without a unit is still a rate, so that the unit of some time is unknown."""
    if not value.unit or value.unit.power >= 0:
        return False
    return not math.isclose(units.plain(value, element).number, as_written(value).number)


def higher(converted: Value | None, by_hand: Value | None, *, is_frequency: bool) -> tuple[Value, str | None]:
    """Choose between the readings, with a sentence if they differ. One of them may have no value."""

    def figure(value: Value) -> float:
        return _per_year(value) if is_frequency else value.number

    def words(value: Value) -> str:
        tested = f" (tested every {_interval(value):.6g} hours)" if _interval(value) else ""
        return f"{figure(value):.3g}{' per year' * is_frequency}{tested}"

    if converted and by_hand and all(math.isclose(of(converted), of(by_hand)) for of in (figure, _interval)):
        return converted, None
    most = math.inf if is_frequency else _CERTAIN
    # Readings that differ only in their test interval tie. The first wins, which has it in hours.
    taken = max(
        filter(None, (by_hand, converted)), key=lambda one: (0 <= figure(one) < most, float(f"{figure(one):.9g}"))
    )
    both = (f"is {words(one)}" if one else "cannot be read" for one in (converted, by_hand))
    if converted and units.SCALED_IN_YEARS in converted.notes:
        taken = taken.noting(units.SCALED_IN_YEARS)
    return taken, _IN_DOUBT.format(*both, words(taken))


def _interval(value: Value) -> float:
    return value.rated.keys.get("test_interval", 0.0) if value.rated else 0.0


def _per_year(value: Value) -> float:
    return value.number * (value.unit.scale * HOURS["year"] if value.unit and value.unit.power == -1 else 1)
