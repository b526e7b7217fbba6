"""The units of times and rates. A number keeps its declared unit until it meets another, and is converted there.

A number without a unit can be read in two ways where it meets one in years. It gets the reading with the higher
probability, and a note: a failure rate is per hour, and any other is in the unit of the failure rate.
"""

import math
from itertools import combinations
from typing import NamedTuple
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import COMPARISONS, DEVIATES
from engine.formats.open_psa.markup import UnreadError, named
from engine.formats.open_psa.values import Unit, Value
from engine.study.problems import listed, shown
from engine.time_units import HOURS

_YEAR = HOURS["year"]
UNITS = {
    "hours": Unit(1, 1.0),
    "hours-1": Unit(-1, 1.0),
    "years": Unit(1, _YEAR),
    "years-1": Unit(-1, 1 / _YEAR),
    "fit": Unit(-1, 1e-9),
    **dict.fromkeys(("bool", "int", "float", "demands")),
}
# The power of time in each argument of a component's model. A periodic test's last is not among them.
_POWERS = {
    ("exponential", 2): (-1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("periodic-test", 3): (-1, 1, 1),
    ("periodic-test", 4): (-1, -1, 1, 1),
    ("periodic-test", 10): (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0),
}
_PRODUCTS = ("mul", "div", "neg", "pow", "sqrt")
_ROUNDINGS = ("ceil", "floor", "mod")
_OF_ONE_UNIT = ("add", "sub", "min", "max", "mean", "abs", *_ROUNDINGS, *COMPARISONS, *DEVIATES)
# A year is also typed as 8,766 or 8,784 hours, or as 52 weeks.
_SAME_WITHIN = 0.003
_FACTORS_KEPT = 6
_UNDECLARED = (
    "In {}, a number without a unit meets one in years. As a failure rate it is taken per hour, and otherwise in "
    "the unit of that rate. Declare its unit if that is not what was meant."
)
_SUM_OF_RATES = (
    "In {}, a yearly rate times a number meets a rate in another unit, and both are taken per hour. "
    "If that number is a time, the value is too low: declare its unit."
)
_BY_HAND = "In {}, the model converts a unit itself, by a factor such as 8760, so that is not done again."


class Converted(NamedTuple):
    """An operation's arguments, with the unit of its result and the notes on it."""

    arguments: list[Value]
    unit: Unit | None = None
    notes: tuple[str, ...] = ()


def _declared_by(element: Element) -> Unit | None:
    name = element.get("unit")
    if name is not None and name not in UNITS:
        hint = f"Convert it to {listed([name for name, unit in UNITS.items() if unit], 'or')}."
        raise UnreadError(element, f"{named(element)} has the unit {shown(name)}, which Open-PSA does not. {hint}")
    return UNITS.get(name or "")


def as_declared(value: Value, element: Element) -> Value:
    """Give a value in the unit that this element declares, if it declares one."""
    if not (wanted := _declared_by(element)):
        return value
    if value.unit and value.unit.power == wanted.power:
        return value.converted(value.unit.scale / wanted.scale, wanted, element)
    return plain(value, element).converted(1, wanted, element)


def plain(value: Value, element: Element) -> Value:
    """Give a value where no unit is wanted, as for a probability."""
    if not (unit := value.unit):
        return value
    # A yearly rate has then been multiplied by a time without a unit, or stands for one year.
    factor = 1 if unit.power < 0 and _is_yearly(unit) else unit.scale
    return value.converted(factor, None, element).noting(*[_UNDECLARED] * (_is_yearly(unit) and bool(unit.factors)))


def in_common_units(element: Element, arguments: list[Value], study_hours: float) -> Converted:
    """Convert the arguments of an operation so that it can be applied.

    A component's model gets its times and rates in the study's time unit, which is this many hours.
    """
    if not any(one.unit for one in arguments):
        return Converted(arguments)
    if element.tag in _PRODUCTS:
        return _multiplied(element, arguments)
    if powers := _POWERS.get((element.tag, len(arguments))):
        return _of_a_component(element, arguments, powers, study_hours)
    if element.tag in _OF_ONE_UNIT and len({one.unit.power for one in arguments if one.unit}) == 1:
        return _alike(element, arguments)
    return Converted([plain(one, element) for one in arguments])


def _is_yearly(unit: Unit) -> bool:
    return bool(unit.power) and math.isclose(math.log(unit.scale), unit.power * math.log(_YEAR))


def _multiplied(element: Element, arguments: list[Value]) -> Converted:
    if element.tag == "pow":
        arguments = [arguments[0], plain(arguments[1], element)]
        terms = [(arguments[0], arguments[1].number)]
    else:
        first, others = 0.5 if element.tag == "sqrt" else 1, -1 if element.tag == "div" else 1
        terms = [(one, others if index else first) for index, one in enumerate(arguments)]
    power, scale, factors = 0.0, 1.0, list[float]()
    for one, exponent in terms:
        if one.unit:
            power, scale = power + one.unit.power * exponent, scale * one.unit.scale**exponent
        factors += [own**exponent for own in (one.unit.factors if one.unit else [abs(one.number)]) if own]
    if not 0 < scale < math.inf:
        raise OverflowError
    unit = Unit(power, scale, tuple(factors[-_FACTORS_KEPT:]))
    if not power and math.isclose(scale, 1):
        return Converted(arguments)
    if _is_converted_by_hand(unit):
        return Converted(arguments, notes=() if scale == 1 else (_BY_HAND,))
    return Converted(arguments, unit=unit)


def _is_converted_by_hand(unit: Unit) -> bool:
    """Tell whether its factors take it to hours or to years, as models do for tools that convert nothing.

    >>> [_is_converted_by_hand(Unit(-1, 1 / 8760, factors)) for factors in [(0.1, 1 / 365, 1 / 24), (0.1,), (1,)]]
    [True, False, False]
    """
    wanted = [unit.scale / other for other in (1, _YEAR**unit.power) if not math.isclose(other, unit.scale)]
    products = [*unit.factors, *map(math.prod, combinations(unit.factors, 2))]
    return any(math.isclose(product, one, rel_tol=_SAME_WITHIN) for product in products for one in wanted)


def _alike(element: Element, arguments: list[Value]) -> Converted:
    """Bring the arguments of a sum, a comparison or a deviate into one unit."""
    units = [one.unit for one in arguments if one.unit]
    unit = units[0]
    has_bare = element.tag not in DEVIATES and any(one.number and not one.unit for one in arguments)
    notes: tuple[str, ...] = (_UNDECLARED,) if has_bare and any(map(_is_yearly, units)) else ()
    # A time in years that has a factor may be a probability already: that of an hourly rate without a unit.
    takes_bare = _is_yearly(unit) and (unit.power < 0 or not unit.factors)
    is_kept = all(math.isclose(one.scale, unit.scale) for one in units) and (takes_bare or not has_bare)
    if not is_kept or (not unit.power and element.tag in _ROUNDINGS):
        if unit.power < 0 and any(_is_yearly(one) and one.factors for one in units):
            notes = (*notes, _SUM_OF_RATES)
        unit = Unit(unit.power, 1.0)
        arguments = [one.converted(one.unit.scale, unit, element) if one.unit else one for one in arguments]
    return Converted(arguments, unit=None if element.tag in COMPARISONS or unit == Unit(0, 1) else unit, notes=notes)


def _of_a_component(element: Element, arguments: list[Value], powers: tuple[int, ...], study_hours: float) -> Converted:
    timed = [one for one, power in zip(arguments, powers, strict=True) if power]
    bare_hours = _YEAR if timed[0].unit and _is_yearly(timed[0].unit) else study_hours
    converted = []
    for position, (one, power) in enumerate(zip(arguments, powers, strict=True), 1):
        if not power:
            converted.append(plain(one, element))
        elif one.unit and one.unit.power not in (0, power) and one.unit.scale != 1:
            wanted = "a time, in hours or years" if power > 0 else "a rate, in hours-1, years-1 or fit"
            raise UnreadError(element, f"argument {position} of {named(element)} must be {wanted}. Check its unit.")
        else:
            scale = one.unit.scale if one.unit else bare_hours**power
            converted.append(one.converted(scale / study_hours**power, None, element))
    has_bare = any(one.number and not one.unit for one in timed)
    has_years = any(one.unit and _is_yearly(one.unit) for one in timed)
    return Converted(converted, notes=(_UNDECLARED,) if has_bare and has_years else ())
