"""What the PDF and the DOCX have in common: colours, measures, text, the numbering and the turned pages."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache

from reports.document import LANDSCAPE, PORTRAIT, Block, Document, Figure, Paragraph, Span, Subheading, Text
from reports.fonts import STRONG, widths_of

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

UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")
LINE_END = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
WORD = re.compile("[^ \n]+")  # a no-break space is part of a word


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Placed:
    block: Block | Heading
    number: int = 0  # of a section, a table or a figure
    is_turned: bool = False
    starts_page: bool = False
    stays_with_next: bool = False


def printable(text: str) -> str:
    r"""XML cannot hold control characters and no font has them, so a mark shows where one was.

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
    """Whether this is a short paragraph that would hang at the foot of a page without what it introduces."""
    if not isinstance(one.block, Paragraph) or one.block.style != "body" or after.is_turned:
        return False
    if isinstance(after.block, Paragraph):
        return after.block.style == "formula" and len(plain(one.block.text)) < 400
    is_tall = isinstance(after.block, Figure) and figure_size(after.block)[1] > 520
    is_first = isinstance(before.block, Heading | Subheading)
    return is_first and not isinstance(after.block, Heading) and len(plain(one.block.text)) < (100 if is_tall else 400)


def placed_blocks(document: Document) -> list[Placed]:
    """Everything after the cover, in order."""
    placed = []
    counts: Counter[type] = Counter()
    for number, section in enumerate([document.summary, *document.sections]):
        placed.append(Placed(Heading(section.title), number, starts_page=number <= 1))
        for block in section.blocks:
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
    return placed


def title_size(title: str) -> int:
    return 28 if len(title) <= 50 else 22 if len(title) <= 110 else 16


def figure_size(figure: Figure) -> tuple[float, float]:
    most_width, most_height = LANDSCAPE if figure.is_landscape else PORTRAIT
    scale = UNIT * min(1, most_width / figure.width, most_height / figure.height)
    return figure.width * scale, figure.height * scale


@lru_cache(maxsize=20_000)
def ems(word: str, is_code: bool = False) -> float:
    """No less than it takes, in either weight and with digits of equal width."""
    widths = widths_of(STRONG)
    least = MONOSPACE_EMS if is_code else 0
    return sum(max(least, widths["0"] if one.isdecimal() and one.isascii() else widths.get(one, 1.1)) for one in word)


def running_title(document: Document) -> str:
    """As much of the title as fits beside a section's at the head of a page."""
    titles = (one_line(document.title, longest) for longest in range(90, 0, -1))
    return next(title for title in titles if ems(title) <= 42)
