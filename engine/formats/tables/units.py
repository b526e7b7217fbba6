"""The units that headers carry, and converting numbers from them."""

import re
from decimal import Decimal
from typing import Any

from engine.study.values import folded
from engine.times import HOURS, usual_name


def per_what(unit: str) -> str | None:
    """
    >>> [per_what(unit) for unit in ("Per year", "1/h", "yr⁻¹", "per lift", "hours")]
    ['year', 'hour', 'year', 'lift', None]
    """
    found = re.fullmatch(r"(?:per |1? ?/ ?)(.+)|([a-z]+)\^?[-−]1", folded(unit))
    return usual_name(found[1] or found[2]) if found else None


def is_multiplier(unit: str) -> bool:
    """Under “× 10³”, some tables mean that a number is to be multiplied, and others that it has been.

    >>> [is_multiplier(unit) for unit in ("x 10^-3", "1e-3 per year", "per year ×1000", "1/year", "per 1000 lifts")]
    [True, True, True, False, False]
    """
    return bool(re.search(r"(^|[\s,])[x×*] ?\d|(^|, ?)(10|1?e[-+−]?\d)|‰|\bppm\b", folded(unit)))


def is_same_unit(one: str, other: str) -> bool:
    return (per_what(one) or folded(one)) == (per_what(other) or folded(other))


def time_factor(given: str, wanted: str) -> Decimal | None:
    """What turns a time in one unit into a time in another, if anything does."""
    given, wanted = usual_name(given), usual_name(wanted)
    if given == wanted:
        return Decimal(1)
    return Decimal(HOURS[given]) / HOURS[wanted] if given in HOURS and wanted in HOURS else None


def rate_factor(given: str, wanted: str) -> Decimal | None:
    """
    >>> rate_factor("per month", "1/yr"), rate_factor("per lift", "per year")
    (Decimal('12'), None)
    """
    if is_same_unit(given, wanted):
        return Decimal(1)
    periods = per_what(wanted), per_what(given)
    return time_factor(periods[0], periods[1]) if periods[0] and periods[1] else None


def converted(value: Any, factor: Decimal) -> Any:
    """In decimals, so that 0.1 days are 2.4 hours. What is no number is left for validation to name."""
    if isinstance(value, list):
        return [converted(one, factor) for one in value]
    return float(Decimal(repr(value)) * factor) if factor != 1 and type(value) in (int, float) else value
