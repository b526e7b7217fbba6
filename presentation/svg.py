"""SVG markup. Everything is in presentation attributes, so that a drawing needs no stylesheet."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from presentation.lettering import printable

INK, QUIET, RULE, WIRE, GROUND, PAPER = "#17242a", "#53636b", "#dce3e6", "#7d8d94", "#f5f7f8", "#fff"
ACCENT, ACCENT_MID, ACCENT_PALE = "#0b5d6b", "#6aa9b3", "#e3f0f2"
RED, RED_PALE, AMBER, AMBER_PALE = "#a4231b", "#fcecea", "#775000", "#fdf4dc"
FONTS = "system-ui, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"


@dataclass(frozen=True)
class Block:
    """A finished part of a drawing, with its corner at the origin. A line to a neighbour leaves at height `port`."""

    markup: str
    width: float
    height: float
    port: float = 0

    def at(self, x: float, y: float) -> str:
        return moved(self.markup, x, y)


def stacked(blocks: Iterable[Block], gap: float = 8) -> Block:
    """Set blocks one below the other, leaving out empty ones."""
    parts, width, y = [], 0.0, 0.0
    for block in blocks:
        if block.height:
            parts.append(block.at(0, y))
            width, y = max(width, block.width), y + block.height + gap
    return Block("".join(parts), width, max(y - gap, 0))


def flowed(blocks: Iterable[Block], room: float, gap: float, row_gap: float) -> Block:
    """Set blocks side by side, and begin a new row where they would be wider than `room`."""
    rows: list[Block] = []
    for block in blocks:
        if rows and (x := rows[-1].width + gap) + block.width <= room:
            rows[-1] = Block(rows[-1].markup + block.at(x, 0), x + block.width, max(rows[-1].height, block.height))
        else:
            rows.append(block)
    return stacked(rows, row_gap)


def linked(left: Block, right: Block) -> Block:
    """Set two blocks side by side, with their ports level."""
    port = max(left.port, right.port)
    height = port + max(left.height - left.port, right.height - right.port)
    markup = left.at(0, port - left.port) + right.at(left.width, port - right.port)
    return Block(markup, left.width + right.width, height, port)


def document(block: Block, margin: int, title: str = "", zoom: float = 1, **attributes: str) -> tuple[str, int, int]:
    """Write a whole SVG document, and give its width and height. One with a `title` stands alone, on white."""
    across, down = math.ceil(block.width) + 2 * margin, math.ceil(block.height) + 2 * margin
    width, height = round(across * zoom), round(down * zoom)
    ground = tag("title", escaped(title)) + tag("rect", width=across, height=down, fill=PAPER) if title else ""
    root = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {across} {down}", **attributes}
    return tag("svg", ground + block.at(margin, margin), width=width, height=height, **root), width, height


def tag(name: str, content: str = "", /, **attributes: str | float | None) -> str:
    """Write an element. Its attributes are escaped, and its content is not.

    >>> tag("g", class_="a<b", stroke_width=1.26, fill=None)
    '<g class="a&lt;b" stroke-width="1.3"/>'
    """
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escaped(value) if isinstance(value, str) else number(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>"


def escaped(text: str) -> str:
    return escape(printable(text))


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def moved(markup: str, x: float, y: float) -> str:
    return f'<g transform="translate({number(x)} {number(y)})">{markup}</g>'


def text(
    words: str, x: float, y: float, size: float, fill: str = INK, *, bold: bool = False, anchor: str = "middle"
) -> str:
    """Write one line, with `y` at its middle."""
    weight = "600" if bold else None
    baseline = y + 0.35 * size
    return tag(
        "text", escaped(words), x=x, y=baseline, font_size=size, fill=fill, font_weight=weight, text_anchor=anchor
    )


def route(*points: tuple[float, float]) -> str:
    return "M" + "L".join(f"{number(x)} {number(y)}" for x, y in points)


def wires(routes: Iterable[tuple[str, bool]]) -> str:
    """Draw connecting routes, each with whether it is highlighted. Those lie on top, and are thicker."""
    both = list(routes)
    return "".join(
        tag("path", class_=name, d=d, fill="none", stroke=colour, stroke_width=width, stroke_linejoin="round")
        for name, lit, colour, width in (("wires", False, WIRE, 1.2), ("wires lit", True, ACCENT, 3))
        if (d := "".join(one for one, is_lit in both if is_lit == lit))
    )
