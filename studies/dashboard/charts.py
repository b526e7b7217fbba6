"""Geometry for the charts. Positions are percentages of the width, so text keeps its size on any screen."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from engine.notation import figure, power_of_ten
from presentation.analysis import Result
from studies.dashboard import bounds

_MOST_TICKS = 5
_MOST_DECADES = 24
LEAST_DRAWN = 1e-280


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    is_log: bool
    ticks: tuple[tuple[float, str], ...]

    def at(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        scaled = math.log10 if self.is_log else float
        return round(100 * (scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low)), 2)

    def limits_at(self, limits: Mapping[str, float]) -> dict[str, float]:
        # A limit of 0 has no place on a logarithmic axis.
        return {name: self.at(limit) for name, limit in limits.items() if limit >= self.low * (1 - 1e-9)}

    @cached_property
    def marks(self) -> list[dict[str, float | str]]:
        anchors = {0: "start", 100: "end"}
        return [
            {"x": self.at(value), "label": label, "anchor": anchors.get(round(self.at(value)), "middle")}
            for value, label in self.ticks
        ]


def axis_for(results: Iterable[Result]) -> Axis:
    """It takes in the results' ranges and `limits`."""
    return axis_over(
        value
        for one in results
        for value in (one["point"], *one["fuzzy"]["support"], *one["fuzzy"]["core"], *one.get("limits", {}).values())
    )


def axis_over(drawn: Iterable[float]) -> Axis:
    """Logarithmic for rare events and for values far apart, else linear from 0."""
    values = [value for value in drawn if value > LEAST_DRAWN]
    least, greatest = min(values, default=1), max(values, default=1)
    if greatest >= 0.01 and greatest / least <= 20:
        return linear_axis(greatest)
    top = math.ceil(math.log10(greatest) - 1e-9)
    decades = min(max(top - math.floor(math.log10(least)), 1), _MOST_DECADES)
    step = math.ceil(decades / (_MOST_TICKS - 1))
    return _log_axis(range(top - step * math.ceil(decades / step), top + 1, step))


def histogram_axis(low: float, high: float, *, is_log: bool) -> Axis:
    """On the scale of the bins, so that they are equally wide and their areas are their shares."""
    if not is_log:
        return Axis(low, high, False, tuple((value, figure(value)) for value in (low, (low + high) / 2, high)))
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    step = math.ceil((last - first) / (_MOST_TICKS - 1))
    return _log_axis(range(first, last + step, step))


def _log_axis(powers: range) -> Axis:
    ticks = tuple((10.0**power, power_of_ten(power)) for power in powers)
    return Axis(ticks[0][0], ticks[-1][0], True, ticks)


def linear_axis(greatest: float) -> Axis:
    size = 10.0 ** math.floor(math.log10(greatest / (_MOST_TICKS - 1)))
    step = next(size * factor for factor in (1, 2, 2.5, 5, 10) if size * factor * (_MOST_TICKS - 1) >= greatest)
    ticks = [step * index for index in range(math.ceil(greatest / step - 1e-9) + 1)]
    return Axis(0, ticks[-1], False, tuple((tick, f"{tick:g}" if tick < 1e5 else figure(tick)) for tick in ticks))


def shape_axis(shapes: Iterable[Sequence[float]]) -> Axis:
    """For terms and ratings, each given by its corners."""
    return linear_axis(max([0.01, *(shape[-1] for shape in shapes)]))


def range_mark(result: Result, axis: Axis) -> dict[str, Any]:
    fuzzy = result["fuzzy"]
    return {
        "support": [axis.at(end) for end in fuzzy["support"]],
        "core": [axis.at(end) for end in fuzzy["core"]],
        "point": axis.at(result["point"]),
        "bounds": [axis.at(end) for end in result.get("point_bounds", ())],
        "value": axis.at(fuzzy["value"]),
        "is_fuzzy": is_fuzzy(result),
        "limits": axis.limits_at(result.get("limits", {})),
    }


def is_fuzzy(result: Result) -> bool:
    if bounds.is_bounded(result):
        return bounds.is_wider_than_its_bounds(result)
    low, high = result["fuzzy"]["support"]
    return bool(low != high)


def is_interval(result: Result) -> bool:
    """Whether it has a range in which no value is more possible than another, as belief masses give."""
    return is_fuzzy(result) and result["fuzzy"]["core"] == result["fuzzy"]["support"]


def membership_curve(result: Result) -> dict[str, object]:
    axis, cuts = axis_for([result]), result["fuzzy"]["cuts"]
    outline = [(low, alpha) for alpha, low, _ in cuts] + [(high, alpha) for alpha, _, high in reversed(cuts)]
    points = " ".join(f"{axis.at(value)},{100 - 100 * alpha:.1f}" for value, alpha in outline)
    return {"axis": axis, "points": points, **range_mark(result, axis)}


def trapezoid_points(corners: Iterable[float], axis: Axis) -> str:
    return " ".join(f"{axis.at(x)},{y}" for x, y in zip(corners, (100, 0, 0, 100), strict=True))


def bar_lengths(values: Sequence[float | None]) -> list[float]:
    """Each value's size against the greatest. None has no bar."""
    greatest = max((abs(value) for value in values if value), default=1)
    return [round(100 * abs(value or 0) / greatest, 2) for value in values]
