"""The chart of plans: what each costs, against what remains with it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.notation import figure
from engine.study.criteria import VERDICTS
from presentation.charts import axes
from presentation.charts.axes import Axis, Height, Ruler, Tick
from presentation.charts.chart import Plot
from presentation.charts.marks import Key, Label, Point, dot

_PREFIXES = (("tn", 1e12), ("bn", 1e9), ("m", 1e6), ("k", 1e3), ("", 1))
_INSET, _ROOM_FOR_ZERO, _WIDEST_LINEAR = 5, 14, 20
# In pixels: a plot on a phone, on paper and on a desk, and then a label's letter, its line and a plan's radius.
_WIDTHS, _HEIGHT = (250, 600, 1000), 200
_LETTER, _LINE, _DOT = 7.5, 13, 5
# Plans run from the top left to the bottom right, so the other two corners come first.
_OFFSETS = ((8, -17), (-8, 17), (15, 0), (-15, 0), (8, 17), (-8, -17), (8, -32), (-8, 32), (8, 32), (-8, -32))
_GRAVE = 1000


class Placed(NamedTuple):
    cost: float
    remaining: float
    verdict: str | None
    labels: Sequence[str] = ()


def plans_plot(plans: Sequence[Placed], cost_title: str, title: str, *, is_money: bool) -> Plot:
    """Draw plans, each in the shape of its verdict. `title` says what remains, which `is_money` or not."""
    costs, left = [one.cost for one in plans], [one.remaining for one in plans]
    across, up = _in_short(_axis(costs)), _axis(left)
    if is_money or not up.is_log:
        up = _in_short(up)
    height = Height(up, has_zero=up.is_log and min(left) <= axes.LEAST_DRAWN)
    # A plan that costs nothing has a place of its own before a logarithmic axis.
    has_zero = across.is_log and min(costs) == 0
    start = _INSET + _ROOM_FOR_ZERO * has_zero

    def x(cost: float) -> float:
        return round(start + across.at(cost) * (100 - start) / 100, 2) if cost else _INSET

    places = [(x(one.cost), height.at(one.remaining)) for one in plans]
    marks = [dot(_kind(one.verdict), *place) for one, place in zip(plans, places, strict=True)]
    labelled = sorted((place, words) for one, place in zip(plans, places, strict=True) for words in one.labels)
    ticks = [Tick(x(value), label, "middle") for value, label in [*[(0, "0")] * has_zero, *across.labels]]
    ticks[-1] = replace(ticks[-1], anchor="end")
    ruler = Ruler(cost_title, ticks, across.is_log)
    levels = Ruler(title, [Tick(height.at(value), label) for value, label in _levels(height)], up.is_log)
    verdicts = [word for word in (*reversed(VERDICTS), None) if any(one.verdict == word for one in plans)]
    keys = [Key(_kind(word), (word or "no verdict").capitalize()) for word in verdicts]
    return Plot(
        "Each plan's cost against what remains with it. The table below has the values.",
        ruler,
        levels,
        [*marks, *(dot("ring", *place) for place in dict(labelled))],
        [*keys, Key("", f"Across: {ruler.full_title}"), Key("", f"Up: {levels.full_title}")],
        is_over_time=True,
        labels=_labels(labelled, places),
    )


def _kind(verdict: str | None) -> str:
    return f"plan {verdict or 'unjudged'}"


def _axis(values: Sequence[float]) -> Axis:
    drawn = [value for value in values if value > axes.LEAST_DRAWN] or [1.0]
    return axes.axis_over(drawn) if max(drawn) > _WIDEST_LINEAR * min(drawn) else axes.linear_axis(max(drawn))


def _levels(height: Height) -> list[tuple[float, str]]:
    return [*height.axis.labels, *[(0.0, "0")] * height.has_zero]


def _in_short(axis: Axis) -> Axis:
    """Label an axis of money as money is spoken of.

    >>> [label for _, label in _in_short(axes.linear_axis(1e6)).labels]
    ['0', '250k', '500k', '750k', '1m']
    """

    def short(value: float) -> str:
        if not 1 <= value < 1e15:
            is_plain = 0.01 <= value < 1
            return f"{value:g}" if is_plain else figure(value, digits=2).replace(".0 ", " ").replace(" ", "")
        prefix, size = next(one for one in _PREFIXES if value >= one[1] or math.isclose(value, one[1]))
        return f"{value / size:g}{prefix}"

    return replace(axis, labels=[(value, short(value)) for value, _ in axis.labels])


def _labels(labelled: Sequence[tuple[Point, str]], places: Sequence[Point]) -> list[Label]:
    """Set each label where it covers the fewest plans, and no other label, at any width of the plot."""
    labels: list[Label] = []

    def faults(label: Label) -> int:
        count = 0
        for width in _WIDTHS:
            left, right, y = _extent(label, width)
            count += _GRAVE * (left < 0 or right > width or not -_LINE / 2 <= y <= _HEIGHT - _LINE / 2)
            others = [(_GRAVE, *_extent(one, width)) for one in labels]
            others += [(1, width * x / 100 - _DOT, width * x / 100 + _DOT, _HEIGHT * up / 100) for x, up in places]
            count += sum(
                weight for weight, start, end, at in others if start < right and left < end and abs(at - y) < _LINE
            )
        return count

    for place, words in labelled:
        labels.append(min((Label(words, place, by) for by in _OFFSETS), key=faults))
    return labels


def _extent(label: Label, width: float) -> tuple[float, float, float]:
    """Give where a label starts and ends, and its height, in a plot of this width."""
    (x, y), (aside, down), length = label.point, label.by, _LETTER * len(label.words)
    left = width * x / 100 + aside - length * (aside < 0)
    return left, left + length, _HEIGHT * y / 100 + down
