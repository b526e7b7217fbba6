"""How wide a table's columns are, and which of its rows stay on one page, in the PDF and the DOCX alike."""

from collections.abc import Sequence
from itertools import pairwise

from reports.document import Table, Text
from reports.layout import CELL_PADDING, CELL_SIZE, TEXT_WIDTH, WORD, ems, plain, spans_of

LONGEST_KEPT_WORD = 110  # in points: a column is not widened beyond this to keep a word whole
MOST_LINES_KEPT_TOGETHER = 20


def widest_word(text: Text) -> float:
    return max(
        (ems(word, span.style == "code") for span in spans_of(text) for word in WORD.findall(span.text)), default=0
    )


def widest_line(text: Text) -> float:
    return max(map(ems, plain(text).split("\n")))


def indents(table: Table) -> list[float]:
    """Words that start at the left would otherwise crowd the numbers that end just before them."""
    return [0, *(8 if before.is_number and not one.is_number else 0 for before, one in pairwise(table.columns))]


def grown(widths: Sequence[float], goals: Sequence[float]) -> list[float]:
    """Each column the same part of the way to its goal, as far as the page has room."""
    lacks = [max(goal - width, 0) for width, goal in zip(widths, goals, strict=True)]
    part = min(1, (TEXT_WIDTH - sum(widths)) / (sum(lacks) or 1))
    return [width + part * lack for width, lack in zip(widths, lacks, strict=True)]


def column_widths(table: Table) -> list[float]:
    """Room goes first to keeping words whole, then to keeping lines whole, and what is left goes by the shares."""
    for_words, for_lines = [], []
    for index, (column, indent) in enumerate(zip(table.columns, indents(table), strict=True)):
        cells = [row[index] for row in table.rows]
        word = max(map(widest_word, [column.title, *cells]))
        line = max([word, *map(widest_line, cells)])
        margins = 2 * CELL_PADDING + indent + 0.5
        for_words.append(min(word * CELL_SIZE, LONGEST_KEPT_WORD) + margins)
        for_lines.append(min(line * CELL_SIZE + margins, TEXT_WIDTH))
    # Where even that is too much, the longest words are cut first, which spares the numbers.
    while sum(for_words) > TEXT_WIDTH:
        limit = max(for_words) - 1
        for_words = [min(width, limit) for width in for_words]
    # A range of numbers reads best on one line, as long as that leaves the words their room.
    for_ranges = [
        max(word, min(line, LONGEST_KEPT_WORD + 2 * CELL_PADDING)) if column.is_number else word
        for column, word, line in zip(table.columns, for_words, for_lines, strict=True)
    ]
    widths = for_ranges if sum(for_ranges) < 0.85 * TEXT_WIDTH else for_words
    total = sum(column.share for column in table.columns)
    shares = [TEXT_WIDTH * column.share / total for column in table.columns]
    for goals in (list(map(min, shares, for_lines)), for_lines, shares):
        widths = grown(widths, goals)
    return widths


def lines_in(text: Text, width: float) -> float:
    whole = plain(text)
    return whole.count("\n") + len(whole) * CELL_SIZE * (0.6 if whole.isascii() else 1) / (width - 2 * CELL_PADDING)


def row_heights(table: Table, widths: Sequence[float]) -> list[float]:
    """In lines, roughly."""
    return [max(map(lines_in, row, widths)) for row in table.rows]


def is_short(heights: Sequence[float]) -> bool:
    """Whether a table goes to the next page rather than being split."""
    return sum(height + 1.5 for height in heights) < MOST_LINES_KEPT_TOGETHER


def row_groups(heights: Sequence[float]) -> list[int]:
    """How many rows stay on one page, group by group, so that neither the first nor the last stands alone.

    >>> row_groups([1] * 3), row_groups([1] * 6), row_groups([1, 30, 1, 1])
    ([3], [2, 1, 1, 2], [1, 1, 2])
    """

    def grouped(rows: Sequence[float]) -> list[int]:
        return [len(rows)] if rows and sum(rows) <= MOST_LINES_KEPT_TOGETHER else [1] * len(rows)

    if len(heights) < 4:
        return grouped(heights)
    return [*grouped(heights[:2]), *[1] * (len(heights) - 4), *grouped(heights[-2:])]
