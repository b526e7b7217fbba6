"""The mission time of an Open-PSA model, which its files do not hold, as a user types it."""

import re

from engine.study.problems import shown
from engine.time_units import HOURS, usual_name

ASSUMED_HOURS = 8760.0
_TYPED = re.compile(r"((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]{1,3})?) ?([a-z]*)")
_SHORTEST, _LONGEST = 1e-9, 1e12


def mission_hours(given: str | float) -> float:
    """Read a number of hours, or a time with its unit. Raises ValueError with a sentence for the user.

    >>> [mission_hours(given) for given in (24, "24", "24h", "1 year", " 0.5 Days ")]
    [24.0, 24.0, 24.0, 8760.0, 12.0]
    """
    typed = " ".join(str(given).split())
    subject, found = f"“{shown(typed) if typed else ''}”", _TYPED.fullmatch(typed.lower())
    if re.match(r"[0-9]+,[0-9]", typed):
        raise ValueError(f"{subject} holds a comma. Write it without one, such as 8760 or 1.5 years.")
    if not found or (unit := usual_name(found[2] or "hour")) not in HOURS:
        hint = "Give hours, days, weeks, months or years, such as 24, 72 h or 1 year."
        raise ValueError(f"{subject} is not a mission time. {hint}")
    hours = float(found[1]) * HOURS[unit]
    if not _SHORTEST <= hours <= _LONGEST:
        raise ValueError(f"{subject} is too {'short' if hours < 1 else 'long'} for a mission. Give one such as 24 h.")
    return hours
