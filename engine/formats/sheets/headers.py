"""Finding the header below a title, and knowing its words in any spelling."""

import re
from collections.abc import Callable

from engine.formats.sheets.cells import Row, Sheet
from engine.study.values import folded

# Rows that are not empty.
HEADER_WITHIN = 30


def plain(header: str) -> str:
    """
    >>> plain(" Test_Interval* "), plain("Limits: acceptable"), plain("testInterval")
    ('testinterval', 'limitsacceptable', 'testinterval')
    """
    return re.sub(r"[\W_]+", "", folded(header))


def find_header(sheet: Sheet, is_header: Callable[[str], bool]) -> int | None:
    """The index of the first row with two known headers or, failing that, of the widest with one."""
    top = sheet.rows[:HEADER_WITHIN]
    counts = [sum(is_header(cell.text) for cell in row.values()) for row in top]
    best = max(
        range(len(top)),
        key=lambda index: (min(counts[index], 2), counts[index] == 1 and len(top[index]) > 1),
        default=None,
    )
    return best if best is not None and counts[best] else None


def rows_below(sheet: Sheet, index: int) -> list[Row]:
    """The rows under a header, without the copies of it that printed pages have."""
    header = [cell.text for cell in sheet.rows[index].values()]
    return [row for row in sheet.rows[index + 1 :] if [cell.text for cell in row.values()] != header]
