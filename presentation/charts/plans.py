"""The chart of plans: what each costs, against what remains with it."""

import math
from collections.abc import Iterator, Sequence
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
# The width of a plot on a phone, and of a label's letter. Within so many percent of height, two labels would meet.
_NARROWEST, _LETTER, _NEAR = 250, 7, 12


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
        labels=list(_labels(labelled)),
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


def _labels(labelled: Sequence[tuple[Point, str]]) -> Iterator[Label]:
    """Set each label above and to the right of its point, where there are no better plans, if it has room there."""
    before = -math.inf
    for (x, y), words in labelled:
        has_room = _NARROWEST * x / 100 + _LETTER * len(words) <= _NARROWEST
        if y < _NEAR:
            aside, down = 15, 16 if abs(y - before) < _NEAR else 0
        elif abs(y - before) < _NEAR:
            aside, down = 8, 19 if y < 100 - _NEAR else -32
        else:
            aside, down = 8, -17
        yield Label(words, (x, y), (aside if has_room else -aside, down))
        before = y
