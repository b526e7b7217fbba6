"""The marks of the charts, and their legend. Each kind differs from the others in shape, and not only in colour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from presentation import svg
from presentation.figures import SMALL, WIDTH, rule
from presentation.lettering import width_of
from presentation.svg import Block, tag

# Colour, width and dashes.
STROKES = {
    "acceptable": ("#a8730a", 1.8, "5 3"),
    "tolerable": (svg.RED, 2.4, "15 3"),
    "own": (svg.INK, 1.2, None),
    "dotted": (svg.INK, 1.4, "1.5 3"),
    "line": (svg.ACCENT, 2.4, None),
    "before": (svg.WIRE, 1.8, "9 3 2 3"),
}
_THICKNESS = {"support": 3, "core": 11, "bar": 13, "negative": 13}
_SAMPLE = 26


@dataclass(frozen=True)
class Mark:
    kind: str
    at: Sequence[float]  # one place or two ends, in percent of the axis
    meaning: str = ""  # for the legend


def limit_marks(places: Mapping[str, float]) -> list[Mark]:
    return [Mark(name, [x], f"{name.capitalize()} limit") for name, x in places.items()]


def drawn(kind: str, xs: Sequence[float], y: float, reach: float) -> str:
    """An upright line goes `reach` above and below `y`."""
    left, right = min(xs), max(xs)
    if kind in STROKES:
        return rule(left, y - reach, left, y + reach, *STROKES[kind])
    if thickness := _THICKNESS.get(kind):
        fill = {"bar": svg.ACCENT, "negative": svg.PAPER}.get(kind, svg.ACCENT_MID)
        edge = svg.ACCENT if kind == "negative" else None
        return tag(
            "rect", x=left, y=y - thickness / 2, width=max(right - left, 1), height=thickness, fill=fill, stroke=edge
        )
    if kind == "bounds":
        return rule(left, y, right, y, svg.INK, 1.6) + "".join(rule(x, y - 6, x, y + 6, svg.INK, 1.6) for x in xs)
    if kind == "point":
        return tag("circle", cx=left, cy=y, r=3.8, fill=svg.INK)
    diamond = svg.route((left - 7, y), (left, y - 7), (left + 7, y), (left, y + 7)) + "Z"
    return tag("path", d=diamond, fill=svg.PAPER, stroke=svg.ACCENT, stroke_width=1.6)


def legend(marks: Sequence[Mark], *, is_level: bool = False) -> Block:
    """With `is_level` the limits lie, as they do in a chart over time."""
    parts, x, y = [], 0.0, 9.0
    for kind, meaning in dict.fromkeys((mark.kind, mark.meaning) for mark in marks if mark.meaning):
        lies = is_level and kind in STROKES and kind != "dotted"
        sample = _SAMPLE if lies or kind in _THICKNESS or kind == "bounds" else 14
        width = sample + 5 + width_of(meaning, SMALL)
        if x and x + width > WIDTH:
            x, y = 0, y + 20
        if lies:
            parts.append(rule(x, y, x + sample, y, *STROKES[kind]))
        else:
            parts.append(drawn(kind, [x, x + sample] if sample == _SAMPLE else [x + sample / 2], y, 8))
        parts.append(svg.text(meaning, x + sample + 5, y, SMALL, svg.QUIET, anchor="start"))
        x += width + 12
    return Block("".join(parts), WIDTH, y + 9 if parts else 0)
