"""What the PDF and the DOCX have in common: colours, measures, numbering, turned pages and the shape of tables."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from itertools import groupby, pairwise

from presentation.blocks import Block, Facts, Paragraph, Subheading, Table
from presentation.figures import LANDSCAPE, PORTRAIT, Figure
from presentation.renderers.fonts import STRONG, widths_of
from presentation.spans import Span, Text

# Those of static/elicitree.css. The application has no green: what is good has the accent's colour.
COLOURS = {
    "ink": "17242A",
    "quiet": "53636B",
    "line": "DCE3E6",
    "ground": "F5F7F8",
    "accent": "0B5D6B",
    "pale": "E3F0F2",
    "good": "0B5D6B",
    "warn": "775000",
    "bad": "A4231B",
}

# Measures are in points.
UNIT = 0.6
TEXT_WIDTH = PORTRAIT[0] * UNIT
BODY_SIZE, CELL_SIZE, CELL_PADDING, NAME_WIDTH = 9.5, 8, 4, 120
MONOSPACE_EMS = 0.61
LONGEST_KEPT_WORD = 110  # a column is not widened beyond this to keep a word whole
MOST_LINES_KEPT_TOGETHER = 20

UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
LINE_END = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
WORD = re.compile("[^ \n]+")  # a no-break space is part of a word


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """A cover with the contents, the summary on a page of its own, and then the numbered chapters."""

    title: str
    subtitle: str
    status: Span  # such as "Draft: not signed off", on the cover and at the foot of each page
    cover: Facts
    reference: str  # what was analysed and the start of its hash, at the foot of each page
    date: date  # for the file's properties
    summary: Chapter
    chapters: Sequence[Chapter]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Placed:
    block: Block | Heading
    number: int = 0  # of a chapter, a table or a figure
    is_turned: bool = False
    starts_page: bool = False
    stays_with_next: bool = False


@dataclass(frozen=True)
class TableShape:
    widths: list[float]
    indents: list[float]
    # Which rows may be split, since one that must stay whole would run off the page if it were taller than one.
    tall: list[bool]
    # How many rows stay on one page, group by group.
    groups: list[int]
    # Whether it goes to the next page rather than being split.
    is_short: bool


def printable(text: str) -> str:
    r"""Put a mark in place of each control character, since XML cannot hold those and no font has them.

    >>> printable("a\tb\r\nc\x00")
    'a b\nc�'
    """
    return UNPRINTABLE.sub("\ufffd", LINE_END.sub("\n", text.replace("\t", " ")))


def one_line(text: str, longest: int | None = None) -> str:
    line = printable(text).replace("\n", " ")
    return line if longest is None or len(line) <= longest else line[: longest - 1].rstrip() + "…"


def spans_of(text: Text) -> list[Span]:
    if isinstance(text, str):
        return [Span(printable(text))]
    return [Span(printable(span.text), span.style, span.tone) for span in ([text] if isinstance(text, Span) else text)]


def plain(text: Text) -> str:
    return "".join(span.text for span in spans_of(text))


def leads_in(before: Placed, one: Placed, after: Placed) -> bool:
    """Tell whether this is a short paragraph that would hang at the foot of a page without what it introduces."""
    if not isinstance(one.block, Paragraph) or one.block.style != "body" or after.is_turned:
        return False
    if isinstance(after.block, Paragraph):
        return after.block.style == "formula" and len(plain(one.block.text)) < 400
    is_tall = isinstance(after.block, Figure) and figure_size(after.block)[1] > 520
    is_first = isinstance(before.block, Heading | Subheading)
    return is_first and not isinstance(after.block, Heading) and len(plain(one.block.text)) < (100 if is_tall else 400)


def stretches_of(document: Document) -> list[tuple[bool, list[Placed]]]:
    """Number everything after the cover, and part it into stretches of pages, each with whether it is turned."""
    placed = []
    counts: Counter[type] = Counter()
    for number, chapter in enumerate([document.summary, *document.chapters]):
        placed.append(Placed(Heading(chapter.title), number, starts_page=number <= 1))
        for block in chapter.blocks:
            counts[type(block)] += 1
            placed.append(Placed(block, counts[type(block)], isinstance(block, Figure) and block.is_landscape))
    # A low figure among turned ones is turned too, or it would have a page to itself.
    for index in range(1, len(placed) - 1):
        before, one, after = placed[index - 1 : index + 2]
        if before.is_turned and after.is_turned and isinstance(one.block, Figure) and one.block.height <= LANDSCAPE[1]:
            placed[index] = replace(one, is_turned=True)
    # A heading goes with its figure on to a turned page.
    for index in reversed(range(len(placed) - 1)):
        if isinstance(placed[index].block, Heading | Subheading) and placed[index + 1].is_turned:
            placed[index] = replace(placed[index], is_turned=True)
    for index in range(1, len(placed) - 1):
        placed[index] = replace(placed[index], stays_with_next=leads_in(*placed[index - 1 : index + 2]))
    return [(is_turned, list(stretch)) for is_turned, stretch in groupby(placed, key=lambda one: one.is_turned)]


def title_size(title: str) -> int:
    return 28 if len(title) <= 50 else 22 if len(title) <= 110 else 16


def figure_size(figure: Figure) -> tuple[float, float]:
    most_width, most_height = LANDSCAPE if figure.is_landscape else PORTRAIT
    scale = UNIT * min(1, most_width / figure.width, most_height / figure.height)
    return figure.width * scale, figure.height * scale


@lru_cache(maxsize=20_000)
def ems(word: str, is_code: bool = False) -> float:
    """Measure a word generously: in the heavier weight, and with digits of equal width."""
    widths = widths_of(STRONG)
    least = MONOSPACE_EMS if is_code else 0
    return sum(max(least, widths["0"] if one.isdecimal() and one.isascii() else widths.get(one, 1.1)) for one in word)


def running_title(document: Document) -> str:
    """Cut the title to what fits beside a chapter's at the head of a page."""
    titles = (one_line(document.title, longest) for longest in range(90, 0, -1))
    return next(title for title in titles if ems(title) <= 42)


def shape_of(table: Table) -> TableShape:
    # Words that start at the left would otherwise crowd the numbers that end just before them.
    indents = [0, *(8.0 if before.is_number and not one.is_number else 0 for before, one in pairwise(table.columns))]
    widths = column_widths(table, indents)
    heights = [max(map(lines_in, row, widths)) for row in table.rows]
    tall = [height > MOST_LINES_KEPT_TOGETHER for height in heights]
    is_short = sum(height + 1.5 for height in heights) < MOST_LINES_KEPT_TOGETHER
    return TableShape(widths, indents, tall, row_groups(heights), is_short)


def widest_word(text: Text) -> float:
    return max(
        (ems(word, span.style == "code") for span in spans_of(text) for word in WORD.findall(span.text)), default=0
    )


def widest_line(text: Text) -> float:
    return max(map(ems, plain(text).split("\n")))


def grown(widths: Sequence[float], goals: Sequence[float]) -> list[float]:
    """Widen each column the same part of the way to its goal, as far as the page has room."""
    lacks = [max(goal - width, 0) for width, goal in zip(widths, goals, strict=True)]
    part = min(1, (TEXT_WIDTH - sum(widths)) / (sum(lacks) or 1))
    return [width + part * lack for width, lack in zip(widths, lacks, strict=True)]


def column_widths(table: Table, indents: Sequence[float]) -> list[float]:
    """Give room first to keeping words whole, then to keeping lines whole, and what is left by the shares."""
    for_words, for_lines = [], []
    for index, (column, indent) in enumerate(zip(table.columns, indents, strict=True)):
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


def row_groups(heights: Sequence[float]) -> list[int]:
    """Count the rows that stay on one page, group by group, so that neither the first nor the last stands alone.

    >>> row_groups([1] * 3), row_groups([1] * 6), row_groups([1, 30, 1, 1])
    ([3], [2, 1, 1, 2], [1, 1, 2])
    """

    def grouped(rows: Sequence[float]) -> list[int]:
        return [len(rows)] if rows and sum(rows) <= MOST_LINES_KEPT_TOGETHER else [1] * len(rows)

    if len(heights) < 4:
        return grouped(heights)
    return [*grouped(heights[:2]), *[1] * (len(heights) - 4), *grouped(heights[-2:])]
