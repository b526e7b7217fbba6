"""Dates as tables write them. One that can be read in two ways is refused."""

import re
from contextlib import suppress
from datetime import date

# Not the locale's: a table means the same on every server.
_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_DAY_AND_TIME = re.compile(r"(.+?)(?:,? (\d{1,2})((?::\d\d){1,2}))?")
_HINT = "Write the year first, such as 2024-03-01."


def as_iso(typed: str) -> str:
    """Raises ValueError with the end of a sentence.

    >>> [as_iso(text) for text in ("13/02/2024", "2/13/2024 9:30", "1 Feb 2024", "February 1, 2024", "2024/2/1")]
    ['2024-02-13', '2024-02-13T09:30', '2024-02-01', '2024-02-01', '2024-02-01']
    """
    if re.match(r"\d{4}-\d\d-\d\d($|T| \d\d:)", typed):
        return typed
    found = _DAY_AND_TIME.fullmatch(typed)
    days = sorted(_readings(re.split(r"[-/., ]+", found[1])) if found else ())
    if not found or not days:
        raise ValueError(f"is not a date with a day, a month and a year of four digits. {_HINT}")
    if len(days) > 1:
        first, second = (f"{day.day} {_MONTHS[day.month - 1]}" for day in days)
        raise ValueError(f"could be {first} or {second}. Write {days[0]} or {days[1]}.")
    return f"{days[0]}T{found[2]:0>2}{found[3]}" if found[2] else str(days[0])


def _readings(parts: list[str]) -> set[date]:
    if len(parts) != 3:
        return set()
    first, second, third = parts
    orders = [(first, second, third)] if _is_year(first) else [(third, second, first), (third, first, second)]
    days = set()
    for year, month, day in orders:
        with suppress(ValueError, OverflowError):
            if _is_year(year):
                days.add(date(int(year), _month(month), int(day)))
    return days


def _is_year(part: str) -> bool:
    return len(part) == 4 and part.isdecimal()


def _month(part: str) -> int:
    named = (number for number, name in enumerate(_MONTHS, 1) if len(part) > 2 and name.startswith(part.title()))
    return next(named, None) or int(part)
