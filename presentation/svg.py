"""SVG markup. Everything is in presentation attributes, so that a drawing needs no stylesheet."""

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


def tag(name: str, content: str = "", /, **attributes: str | float | None) -> str:
    """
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
    """One line, with `y` at its middle."""
    weight = "600" if bold else None
    baseline = y + 0.35 * size
    return tag(
        "text", escaped(words), x=x, y=baseline, font_size=size, fill=fill, font_weight=weight, text_anchor=anchor
    )


def route(*points: tuple[float, float]) -> str:
    return "M" + "L".join(f"{number(x)} {number(y)}" for x, y in points)


def wires(routes: Iterable[tuple[str, bool]]) -> str:
    """Connecting lines, each with whether it is highlighted. Those lie on top, and are thicker."""
    both = list(routes)
    return "".join(
        tag("path", class_=name, d=d, fill="none", stroke=colour, stroke_width=width, stroke_linejoin="round")
        for name, lit, colour, width in (("wires", False, WIRE, 1.2), ("wires lit", True, ACCENT, 3))
        if (d := "".join(one for one, is_lit in both if is_lit == lit))
    )
