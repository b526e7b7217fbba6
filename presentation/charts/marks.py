"""The marks that charts are made of: how each kind looks, and how a legend names it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from engine.notation import figure
from engine.results import Value
from presentation.charts.axes import Axis, axis_over
from presentation.svg import ACCENT, ACCENT_MID, ACCENT_PALE, AMBER, INK, PAPER, QUIET, RED, RULE, WIRE, moved

Point = tuple[float, float]  # in percent of the drawing, from its top left corner
Limits = Mapping[str, float]  # by name: acceptable, tolerable
Shape = Literal["line", "rect", "circle", "path", "polyline", "polygon"]


class Look:
    """A mark's SVG element and its attributes. A line and a rect take two points, and a circle or a path one."""

    def __init__(self, shape: Shape, **attributes: str | float) -> None:
        self.shape = shape
        self.attributes = "".join(f' {name.replace("_", "-")}="{value}"' for name, value in attributes.items())


# Kinds that share a chart differ in shape and not only in colour, so that they can be told apart in grey.
LOOKS = {
    "grid": Look("line", stroke=RULE),
    "axis": Look("line", stroke=WIRE),
    "point": Look("circle", r=4, fill=INK),
    "value": Look("circle", r=4.5, fill=PAPER, stroke=ACCENT, stroke_width=2),
    "bounds": Look("line", stroke=INK, stroke_width=4, stroke_linecap="square"),
    "support": Look("line", stroke=ACCENT_MID, stroke_width=2),
    "core": Look("line", stroke=ACCENT_MID, stroke_width=8),
    "end": Look("line", stroke=ACCENT, stroke_width=2),
    "own": Look("line", stroke=INK),
    "limit acceptable": Look("line", stroke=AMBER, stroke_width=2, stroke_dasharray="3 2"),
    "limit tolerable": Look("line", stroke=RED, stroke_width=2),
    "shape": Look("polygon", fill=ACCENT, fill_opacity=0.15, stroke=ACCENT, stroke_width=1.5),
    "rating": Look("polyline", fill="none", stroke=WIRE),
    "faint": Look("polygon", fill="none", stroke=RULE),
    "bin": Look("rect", fill="#a9b6bb", stroke=PAPER, stroke_width=0.5),
    "observed": Look("line", stroke=INK, stroke_width=1.5, stroke_dasharray="1.5 2.5"),
    "line": Look("polyline", fill="none", stroke=ACCENT, stroke_width=2.25),
    "line before": Look("polyline", fill="none", stroke=WIRE, stroke_width=1.5, stroke_dasharray="7 4"),
    "steps-line": Look("polyline", fill="none", stroke=INK, stroke_width=1.25),
    "band": Look("polygon", fill=ACCENT, fill_opacity=0.14),
    "dot": Look("circle", r=3, fill=ACCENT),
    "crossing": Look("circle", r=4.5, fill=PAPER, stroke=INK, stroke_width=2.5),
    "plan acceptable": Look("circle", r=5, fill=ACCENT, stroke=PAPER),
    "plan tolerable": Look("path", d="M0 -6.5 6.5 0 0 6.5 -6.5 0Z", fill=AMBER, stroke=PAPER),
    "plan intolerable": Look("path", d="M0 -7 6.5 5 -6.5 5Z", fill=RED, stroke=PAPER),
    "plan unjudged": Look("path", d="M-4 -4H4V4H-4Z", fill=PAPER, stroke=QUIET, stroke_width=2),
    "ring": Look("circle", r=10, fill="none", stroke=INK, stroke_width=1.5),
    "positive": Look("rect", rx=2, fill=ACCENT),
    "negative": Look("rect", rx=2, fill=PAPER, stroke=ACCENT),
    "total": Look("rect", fill=QUIET),
    "rise": Look("rect", fill=ACCENT),
    "fall": Look("rect", fill=ACCENT_PALE, stroke=ACCENT),
    "interaction": Look("rect", fill=PAPER, stroke=INK, stroke_dasharray="3 2"),
}


@dataclass(frozen=True)
class Mark:
    kind: str  # in LOOKS
    points: Sequence[Point]


@dataclass(frozen=True)
class Label:
    """A few words at a point of a plot, moved from it by lengths that do not grow with the plot."""

    words: str
    point: Point
    by: tuple[float, float]  # to the left, it ends there

    @property
    def anchor(self) -> str:
        return "end" if self.by[0] < 0 else "start"


@dataclass(frozen=True)
class Key:
    """An entry of a legend. One with no kind is a note for the page, since paper titles its axes."""

    kind: str
    words: str
    on_paper: str = ""  # what paper adds, which has no table to unfold


def element(kind: str, points: Sequence[Point], unit: str = "") -> str:
    """Write a mark as SVG, at places in the `unit` of the medium.

    >>> element("own", [(12.5, 0), (12.5, 100)], "%")
    '<line class="own" x1="12.5%" y1="0%" x2="12.5%" y2="100%" stroke="#17242a"/>'
    """
    look, (x, y), (x2, y2) = LOOKS[kind], points[0], points[-1]
    if look.shape == "path":
        # Its outline keeps its size, so only its place is in the unit.
        outline = f'<path class="{kind}"{look.attributes}/>'
        return (
            f'<svg x="{round(x, 2):g}{unit}" y="{round(y, 2):g}{unit}" overflow="visible">{outline}</svg>'
            if unit
            else moved(outline, x, y)
        )
    if look.shape in ("polyline", "polygon"):
        path = " ".join(f"{round(x, 2):g},{round(y, 2):g}" for x, y in points)
        place = f' points="{path}" stroke-linejoin="round" vector-effect="non-scaling-stroke"'
    else:
        lengths = {
            "circle": {"cx": x, "cy": y},
            "line": {"x1": x, "y1": y, "x2": x2, "y2": y2},
            "rect": {"x": x, "y": y, "width": x2 - x, "height": y2 - y},
        }[look.shape]
        place = "".join(f' {name}="{round(length, 2):g}{unit}"' for name, length in lengths.items())
    return f'<{look.shape} class="{kind}"{place}{look.attributes}/>'


def dot(kind: str, x: float, y: float = 50) -> Mark:
    return Mark(kind, [(x, y)])


def level(kind: str, left: float = 0, right: float = 100, y: float = 50) -> Mark:
    return Mark(kind, [(left, y), (right, y)])


def upright(kind: str, x: float, top: float = 0, bottom: float = 100) -> Mark:
    return Mark(kind, [(x, top), (x, bottom)])


def trapezoid(kind: str, corners: Iterable[float], axis: Axis, top: float = 0) -> Mark:
    return Mark(kind, list(zip(map(axis.at, corners), (100, top, top, 100), strict=True)))


def limit_marks(limits: Limits, axis: Axis, inset: float = 0) -> list[Mark]:
    return [
        upright(f"limit {name}", axis.at(limit), inset, 100 - inset) for name, limit in axis.reached(limits).items()
    ]


def limit_keys(limits: Limits) -> list[Key]:
    return [Key(f"limit {name}", f"{name.capitalize()} up to {figure(limit)}") for name, limit in limits.items()]


def log_note(axis: Axis) -> list[Key]:
    return [Key("", "Logarithmic axis")] if axis.is_log else []


def result_axis(results: Iterable[tuple[Value, Limits]]) -> Axis:
    """Choose an axis that takes in the results' ranges and their limits."""
    return axis_over(
        value
        for one, limits in results
        for value in (one["point"], *one["fuzzy"]["support"], *one["fuzzy"]["core"], *limits.values())
    )


def result_marks(result: Value, axis: Axis, y: float = 50) -> list[Mark]:
    """Mark a result's point and its fuzzy value, or else the bounds of its point."""
    if "point_bounds" in result:
        low, high = result["point_bounds"]
        return [level("bounds", axis.at(low), axis.at(high), y)]
    fuzzy = [dot("value", axis.at(result["fuzzy"]["value"]), y)] if is_fuzzy(result) else []
    return [*fuzzy, dot("point", axis.at(result["point"]), y)]


def is_fuzzy(result: Value) -> bool:
    """Tell whether fuzzy events give a result a range. One that has only bounds has a width even without them."""
    low, high = result["fuzzy"]["support"]
    if "point_bounds" in result:
        ends = zip((low, high), result["point_bounds"], strict=True)
        return not all(math.isclose(end, bound, rel_tol=1e-9) for end, bound in ends)
    return bool(low != high)


def is_interval(result: Value) -> bool:
    """Tell whether a result has a range in which no value is more possible than another, as belief masses give."""
    return is_fuzzy(result) and result["fuzzy"]["core"] == result["fuzzy"]["support"]
