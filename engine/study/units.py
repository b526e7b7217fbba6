"""The units of times, rates and frequencies: their spellings, and converting between them."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from engine.notation import figure, power_of_ten
from engine.study.values import folded
from engine.time_units import HOURS, per_time, per_what, sizes, usual_name

PER_YEAR = "per year"
_DIGITS_OF_A_RATE = 5  # with its decimal point


def is_multiplier(unit: str) -> bool:
    """Tell whether a unit holds a factor. Under “× 10³”, some tables mean “multiply”, and others “was multiplied”.

    >>> [is_multiplier(unit) for unit in ("x 10^-3", "1e-3 per year", "per year ×1000", "1/year", "per 1000 lifts")]
    [True, True, True, False, False]
    """
    return bool(re.search(r"(^|[\s,])[x×*] ?\d|(^|, ?)(10|1?e[-+−]?\d)|‰|\bppm\b", folded(unit)))


def is_same_unit(one: str, other: str) -> bool:
    return (per_what(one) or folded(one)) == (per_what(other) or folded(other))


def time_factor(given: str, wanted: str) -> Decimal | None:
    """Give the factor that turns a time in one unit into a time in another, if any does."""
    given, wanted = usual_name(given), usual_name(wanted)
    if given == wanted:
        return Decimal(1)
    return Decimal(HOURS[given]) / HOURS[wanted] if given in HOURS and wanted in HOURS else None


def rate_factor(given: str, wanted: str) -> Decimal | None:
    """Give the factor that turns a rate in one unit into a rate in another, if any does.

    >>> rate_factor("per month", "1/yr"), rate_factor("per lift", "per year")
    (Decimal('12'), None)
    """
    if is_same_unit(given, wanted):
        return Decimal(1)
    periods = per_what(wanted), per_what(given)
    return time_factor(periods[0], periods[1]) if periods[0] and periods[1] else None


def frequency_factor(given: str | None, wanted: str | None) -> float | None:
    """Give the factor that turns a result in one unit into one in another, if any does. A probability has no unit.

    >>> frequency_factor("1/h", "per year"), frequency_factor(None, None), frequency_factor(None, "per year")
    (8760.0, 1.0, None)
    """
    if given == wanted:
        return 1.0
    factor = rate_factor(given, wanted) if given and wanted else None
    return None if factor is None else float(factor)


def unit_of_sum(units: Iterable[str | None]) -> str | None:
    """Give the unit of a sum: per year over different units of time, and otherwise the first as it was typed.

    >>> unit_of_sum(["/yr", "1/a"]), unit_of_sum(["/yr", "per hour"])
    ('/yr', 'per year')
    """
    distinct = list(dict.fromkeys(units))
    if len(distinct) > 1 and len(set(map(per_time, distinct)) - {None}) > 1:
        return PER_YEAR
    return distinct[0] if distinct else None


def kind_of_unit(unit: str | None) -> str | None:
    """Give a key that is equal for units whose figures can be added up."""
    return PER_YEAR if per_time(unit) else unit and (f"per {what}" if (what := per_what(unit)) else folded(unit))


def converted(value: Any, factor: Decimal) -> Any:
    """Multiply in decimals, so that 0.1 days are 2.4 hours. What is no number is left for validation to name."""
    if isinstance(value, list):
        return [converted(one, factor) for one in value]
    return float(Decimal(repr(value)) * factor) if factor != 1 and type(value) in (int, float) else value


def to_study(amount: float, size: float, *, is_rate: bool) -> float:
    """Convert a time or a rate to the study's time unit, from a unit of this size."""
    return amount / size if is_rate else amount * size


def as_typed(value: float, time_unit: str, *, is_rate: bool) -> tuple[str, str]:
    """Give the amount and the unit that need the fewest digits, which are most likely those that were typed.

    >>> as_typed(8760, "hour", is_rate=False), as_typed(0.02 / 8760, "hour", is_rate=True)
    (('1', 'year'), ('0.02', 'year'))
    >>> [as_typed(rate, "hour", is_rate=True) for rate in (2.5e-6, 1.25e-6)]
    [('2.5e-6', 'hour'), ('1.25e-6', 'hour')]
    """
    units = sizes(time_unit)
    amounts = {unit: to_study(value, size, is_rate=not is_rate) for unit, size in units.items()}

    def digits(unit: str) -> tuple[int, bool]:
        return len(f"{amounts[unit]:.11e}".split("e")[0].rstrip("0")), units[unit] != 1

    own = next(unit for unit, size in units.items() if size == 1)
    # 2.5e-6 per hour is 6e-5 per day by chance. A rate that was converted has far more digits.
    unit = own if is_rate and digits(own)[0] <= _DIGITS_OF_A_RATE else min(amounts, key=digits)
    return f"{amounts[unit]:.12g}".replace("e-0", "e-"), unit


def usual_spelling(typed: str, in_use: Iterable[str] = ()) -> str:
    """Give the study's own spelling of a unit, or else the plain one.

    >>> usual_spelling("1/yr"), usual_spelling("eur", ["EUR"]), usual_spelling("per year", ["/a"])
    ('per year', 'EUR', '/a')
    >>> [usual_spelling(unit) for unit in ("per annum", "/mo", "1/hrs", "per lift")]
    ['per year', 'per month', 'per hour', 'per lift']
    """
    return next((unit for unit in in_use if folded(_plain(unit)) == folded(_plain(typed))), _plain(typed))


def _plain(unit: str) -> str:
    return f"per {period}" if (period := per_time(unit)) else " ".join(unit.split())


def in_full(value: float | tuple[float, ...]) -> str:
    """Write a number or a shape as results are written, unless that would lose a digit that was typed.

    >>> in_full(2e-5), in_full((0.01, 0.012345, 1500.0))
    ('2.00 × 10⁻⁵', '[0.01, 0.012345, 1,500]')
    """
    if isinstance(value, tuple):
        return f"[{', '.join(map(in_full, value))}]"
    if value < 0.001 and float(f"{value:.3g}") == value:
        return figure(value)
    digits, _, power = f"{value:,.12g}".partition("e")
    return f"{digits} × {power_of_ten(int(power))}" if power else digits
