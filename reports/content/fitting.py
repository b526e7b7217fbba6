"""A cautious estimate of the room that the summary takes, in points, as the PDF or the DOCX sets it."""

import math
from collections.abc import Iterable

from presentation.renderers.layout import ems, spans_of
from reports.document import Block, Finding, Items, Paragraph, Text

# Less than a page holds, since a word processor sets the same text a little differently.
_PAGE_HEIGHT = 700
_LINE, _SMALL_LINE = 14.5, 12.5
# In ems, less what is lost where lines break.
_TEXT_WIDTH, _ITEM_WIDTH, _FINDING_WIDTH = 45, 43, 28


def fits_a_page(blocks: Iterable[Block]) -> bool:
    return sum(map(_height, blocks)) <= _PAGE_HEIGHT


def _height(block: Block) -> float:
    match block:
        case Paragraph():
            return _LINE * _lines(block.text, _TEXT_WIDTH) + 7
        case Items():
            return sum(_LINE * _lines(item, _ITEM_WIDTH) + 4 for item in block.items)
        case Finding():
            return (
                _LINE * _lines(block.title, _FINDING_WIDTH - 4)
                + _SMALL_LINE * _lines(block.detail, _FINDING_WIDTH)
                + 26
            )
    return 32  # a subheading


def _lines(text: Text, width: float) -> int:
    return math.ceil(sum(ems(span.text) for span in spans_of(text)) / width)
