"""A figure for print, and what the figures of charts and diagrams share: lettering, and the SVG document."""

import re
from dataclasses import dataclass

from presentation import svg
from presentation.lettering import directed, width_of, wrap
from presentation.svg import Block, tag

WIDTH = 780
TEXT, SMALL, LEADING = 13, 12, 16
_FONTS = "Inter, 'Liberation Sans', Arial, 'DejaVu Sans', sans-serif"
MARGIN = 4
_LONGEST_NAME = 80
# In a figure's units: the room that a page has for it, beside a caption and a heading.
PORTRAIT, LANDSCAPE = (790, 1020), (1200, 660)


@dataclass(frozen=True)
class Figure:
    """SVG that needs no stylesheet. One of its units is set as 0.6 pt, or less where the page needs that."""

    name: str  # a file name without its extension
    caption: str
    svg: str
    width: int
    height: int
    is_landscape: bool = False  # on a turned page, which figures that follow each other may share


def figure_of(name: str, caption: str, block: Block, *, zoom: float = 1, is_landscape: bool = False) -> Figure:
    """Make a figure of a block, with a name that is safe for a file."""
    document, width, height = svg.document(block, MARGIN, caption, zoom, font_family=_FONTS, role="img")
    file_name = re.sub(r"[^\w-]+", "-", name).strip("-")[:_LONGEST_NAME]
    return Figure(file_name, caption, document, width, height, is_landscape)


def lines_of(words: str, room: float, most: int, size: float = TEXT) -> list[str]:
    """Break words into at most so many lines, ending in an ellipsis if they need more.

    >>> lines_of("Relief valve sticks shut", 100, 1)
    ['Relief valve…']
    """
    # No line holds more letters than it has units, so the rest of a long text need not be measured.
    lines = wrap(words[: int(room * most)], room, size)
    if len(lines) > most:
        last = lines[most - 1]
        while last and width_of(f"{last}…", size) > room:
            last = last[:-1]
        lines[most - 1 :] = [f"{last.rstrip()}…"]
    return directed(lines, words)


def lettered(
    lines: list[str], x: float, middle: float, size: float = TEXT, fill: str = svg.INK, *, anchor: str = "start"
) -> str:
    """Write lines of text around the height `middle`."""
    top = middle - LEADING * (len(lines) - 1) / 2
    return "".join(svg.text(line, x, top + LEADING * row, size, fill, anchor=anchor) for row, line in enumerate(lines))


def turned(words: str, x: float, top: float, length: float) -> str:
    """Set the title of an upright axis."""
    lines = lettered(lines_of(words, length, 2, SMALL), 0, 0, SMALL, anchor="middle")
    return svg.moved(tag("g", lines, transform="rotate(-90)"), x, top + length / 2)
