"""The units of times and rates. A number keeps its declared unit until it meets another, and is converted there.

A number without a unit can be read in two ways where it meets one in years. It gets the reading with the higher
probability, and a note: a failure rate is per hour, and any other is in the unit of the failure rate. For numbers
that may be a conversion themselves, see `readings`.
"""

import math
from dataclasses import replace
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
PRODUCTS = ("mul", "div", "neg", "pow", "sqrt")
_ROUNDINGS = ("ceil", "floor", "mod")
_OF_ONE_UNIT = ("add", "sub", "min", "max", "mean", "abs", *_ROUNDINGS, *COMPARISONS, *DEVIATES)
# Numbers that stay within this are no conversion, since the least is the 12 months of a year.
MOST_STRETCH = 10.000001
UNDECLARED = (
    "In {}, a number without a unit meets one in years. As a failure rate it is taken per hour, and otherwise in "
    "the unit of that rate. Declare its unit if that is not what was meant."
)
SCALED_IN_YEARS = (
    "In {}, a rate times plain numbers meets a time in years. If those numbers make the rate hourly, the value is too "
    "low. Give the product a parameter that declares its unit."
)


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
        value = value.converted(value.unit.scale / wanted.scale, wanted, element)
    else:
        value = plain(value, element).converted(1, wanted, element)
    return replace(value, stretch=1.0, written=None, is_by_hand=False)


def plain(value: Value, element: Element) -> Value:
    """Give a value where no unit is wanted, as for a probability."""
    if not (unit := value.unit):
        return value
    # A yearly rate has then been multiplied by a time without a unit, or stands for one year.
    factor = 1 if unit.power < 0 and _is_yearly(unit) else unit.scale
    return value.converted(factor, None, element).noting(*[UNDECLARED] * (_is_yearly(unit) and unit.has_factor))


def in_common_units(element: Element, arguments: list[Value], study_hours: float) -> Converted:
    """Convert the arguments of an operation so that it can be applied.

    A component's model gets its times and rates in the study's time unit, which is this many hours.
    """
    if not any(one.unit for one in arguments):
        return Converted(arguments)
    if element.tag in PRODUCTS:
        return _multiplied(element, arguments)
    if powers := _POWERS.get((element.tag, len(arguments))):
        return _of_a_component(element, arguments, powers, study_hours)
    if is_of_one_unit(element, arguments):
        return _alike(element, arguments)
    return Converted([plain(one, element) for one in arguments])


def is_component(element: Element, arguments: list[Value]) -> bool:
    return (element.tag, len(arguments)) in _POWERS


def is_of_one_unit(element: Element, arguments: list[Value]) -> bool:
    return element.tag in _OF_ONE_UNIT and len({one.unit.power for one in arguments if one.unit}) == 1


def has_bare(element: Element, arguments: list[Value]) -> bool:
    """Tell whether a sum or a comparison holds a number without a unit."""
    return element.tag not in DEVIATES and any(one.number and not one.unit for one in arguments)


def is_proportional(element: Element) -> bool:
    """Tell whether a factor on an operation's result could stand for a conversion of its arguments."""
    return element.tag in (*PRODUCTS, *_OF_ONE_UNIT) and element.tag not in COMPARISONS


def stretch_after(element: Element, arguments: list[Value]) -> float:
    """Work out by how much numbers without a unit have multiplied and divided an operation's result."""
    if element.tag not in ("mul", "div"):
        return max((one.stretch for one in arguments), default=1.0) if is_proportional(element) else 1.0
    sizes = (1.0 if one.has_units else abs(one.number) or 1.0 for one in arguments)
    return math.prod(max(one.stretch, size, 1 / size) for one, size in zip(arguments, sizes, strict=True))


def _scaled_in_years(arguments: list[Value]) -> tuple[str, ...]:
    """Note a rate that may be hourly by now beside a time in years. Neither reading converts that time alone."""
    has_years = any(one.unit and one.unit.power > 0 and _is_yearly(one.unit) for one in arguments)
    rates = (one for one in arguments if one.unit and one.unit.power < 0 and one.unit.scale != 1)
    return (SCALED_IN_YEARS,) if has_years and any(one.stretch > MOST_STRETCH for one in rates) else ()


def _is_yearly(unit: Unit) -> bool:
    return bool(unit.power) and math.isclose(math.log(unit.scale), unit.power * math.log(_YEAR))


def _multiplied(element: Element, arguments: list[Value]) -> Converted:
    if element.tag == "pow":
        arguments = [arguments[0], plain(arguments[1], element)]
        terms = [(arguments[0], arguments[1].number)]
    else:
        first, others = 0.5 if element.tag == "sqrt" else 1, -1 if element.tag == "div" else 1
        terms = [(one, others if index else first) for index, one in enumerate(arguments)]
    power, scale = 0.0, 1.0
    for one, exponent in terms:
        if one.unit:
            power, scale = power + one.unit.power * exponent, scale * one.unit.scale**exponent
    if not 0 < scale < math.inf:
        raise OverflowError
    unit = Unit(power, scale, any(not one.unit or one.unit.has_factor for one, _ in terms))
    return Converted(arguments, None if not power and math.isclose(scale, 1) else unit, _scaled_in_years(arguments))


def _alike(element: Element, arguments: list[Value]) -> Converted:
    """Bring the arguments of a sum, a comparison or a deviate into one unit."""
    units = [one.unit for one in arguments if one.unit]
    unit = units[0]
    is_bare = has_bare(element, arguments)
    notes = (UNDECLARED,) if is_bare and any(map(_is_yearly, units)) else ()
    # A time in years that has a factor may be a probability already: that of an hourly rate without a unit.
    takes_bare = _is_yearly(unit) and (unit.power < 0 or not unit.has_factor)
    is_kept = all(math.isclose(one.scale, unit.scale) for one in units) and (takes_bare or not is_bare)
    if not is_kept or (not unit.power and element.tag in _ROUNDINGS):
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
    is_bare = any(one.number and not one.unit for one in timed)
    has_years = any(one.unit and _is_yearly(one.unit) for one in timed)
    return Converted(converted, notes=(UNDECLARED,) * (is_bare and has_years) + _scaled_in_years(timed))
