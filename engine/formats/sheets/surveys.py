"""A look at the first rows of a long file, which can refuse it before the rest takes up to a minute to read."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.formats.sheets.cells import Sheet
from engine.study.problems import StudyError, refusal

# A file with no more rows is read at once, and its faults are told in their order.
SHORT_ROWS = 1_000


@dataclass
class Top(Sheet):
    """A sheet's rows as far as its header can be."""

    filled_rows: int = 0  # of the whole sheet, at the least


Survey = Callable[[list[Top]], None]


def with_headings(rows: int) -> int:
    """With room for titles, sums and the header on each printed page."""
    return rows + rows // 10


def too_many_rows(limit: int, what: str) -> StudyError:
    return refusal("too-large", f"The table has more rows than the limit of {limit:,} {what} allows. Split it.")
