"""A look at a long file's first rows and at one column, which can refuse it before the rest takes a minute to read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import islice

from engine.formats.sheets.cells import Sheet
from engine.study.problems import StudyError, refusal

# A file with no more rows is read at once, and its faults are told in their order.
SHORT_ROWS = 1_000
# Room for rows that are passed over, so that a table is refused unread only far beyond its limit.
_ROWS_FOR_EACH = 3
# What is above the header, and the ways to spell a sum.
_OTHER_TEXTS = 1_000

# Given a column and a number: its texts, in the rows that have at least that many cells.
Entries = Callable[[int, int], Iterator[str]]


@dataclass
class Top(Sheet):
    """A sheet's rows as far as its header can be. The rest is only counted, and from below."""

    entries: Entries = field(kw_only=True)


Survey = Callable[[list[Top]], None]


def are_too_many(entries: Iterator[str], limit: int) -> bool:
    """Where each row gives one thing."""
    return next(islice(entries, _ROWS_FOR_EACH * limit + _OTHER_TEXTS, None), None) is not None


def name_too_many(entries: Iterator[str], limit: int, may_repeat: Callable[[str], bool]) -> bool:
    """Where the entries are names, and so each new one is a new thing."""
    names, count, may_repeat = set(), 0, cache(may_repeat)
    for entry in entries:
        if entry in names and may_repeat(entry):
            continue
        names.add(entry)
        if len(names) > limit + _OTHER_TEXTS or (count := count + 1) > _ROWS_FOR_EACH * limit + _OTHER_TEXTS:
            return True
    return False


def over_the_limit(limit: int, what: str) -> StudyError:
    return refusal("too-large", f"The table is over the limit of {limit:,} {what}. Split it.")
