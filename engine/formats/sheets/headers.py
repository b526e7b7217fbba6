"""Finding the header below a title, and knowing its words in any spelling."""

import re
from collections.abc import Callable, Hashable, Iterable

from engine.formats.sheets.cells import Row, Sheet
from engine.study.values import folded

# Rows that are not empty.
HEADER_WITHIN = 30
# What a text would stand for as a header, if anything.
Meaning = Callable[[str], Hashable]


def plain(header: str) -> str:
    """
    >>> plain(" Test_Interval* "), plain("Limits: acceptable"), plain("testInterval")
    ('testinterval', 'limitsacceptable', 'testinterval')
    """
    return re.sub(r"[\W_]+", "", folded(header))


def known_in(texts: Iterable[str], meaning: Meaning) -> int:
    return len(set(filter(None, map(meaning, texts))))


def find_header(sheet: Sheet, meaning: Meaning) -> int | None:
    """The index of the first row with two known headers; else with one among other cells; else with one alone."""
    top = sheet.rows[:HEADER_WITHIN]
    counts = [known_in((cell.text for cell in row.values()), meaning) for row in top]
    found = [index for index, count in enumerate(counts) if count]
    return max(found, key=lambda index: (counts[index] > 1, len(top[index]) > 1), default=None)


def rows_below(sheet: Sheet, index: int) -> list[Row]:
    """The rows under a header, without the copies of it that printed pages have."""
    header = [cell.text for cell in sheet.rows[index].values()]
    return [row for row in sheet.rows[index + 1 :] if [cell.text for cell in row.values()] != header]
