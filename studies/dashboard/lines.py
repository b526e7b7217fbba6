"""Geometry for line charts. Positions are percentages of the plot, and y runs downwards."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from studies.dashboard import charts

_BUCKETS = 120
_MOST_TABLE_ROWS = 25
_ROOM_FOR_ZERO = 14


@dataclass(frozen=True)
class Height:
    """The upright axis. Where it is logarithmic and a line touches 0, that gets a level of its own below it."""

    axis: charts.Axis
    has_zero: bool

    def at(self, value: float) -> float:
        if self.has_zero and value <= charts.LEAST_DRAWN:
            return 100
        return round((100 - self.axis.at(value)) * (100 - _ROOM_FOR_ZERO * self.has_zero) / 100, 2)

    @property
    def marks(self) -> list[dict[str, Any]]:
        ticks = [*self.axis.ticks, *([(0, "0")] if self.has_zero else [])]
        if self.axis.is_log and self.axis.high < 1000 * self.axis.low * (1 - 1e-9):
            # One or two decades alone would leave nothing to read a value against.
            factors = (2, 5) if len(self.axis.ticks) == 2 else (3,)
            between = ((factor, *tick) for tick in self.axis.ticks[:-1] for factor in factors)
            ticks += [(factor * power, f"{factor}×{label}".removesuffix("×1")) for factor, power, label in between]
        return [{"y": self.at(value), "label": label} for value, label in ticks]

    def points(self, places: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{x:.2f},{self.at(value)}" for x, value in places)

    def limits(self, limits: Mapping[str, float]) -> list[dict[str, Any]]:
        return [{"name": name, "value": limit, "y": self.at(limit)} for name, limit in limits.items()]


def height_for(lines: Sequence[Sequence[float]], limits: Mapping[str, float]) -> Height:
    # A line that rises from 0 spans many decades, so its peak and its end say whether it is rare.
    axis = charts.axis_over([*(value for line in lines for value in (max(line), line[-1])), *limits.values()])
    values = [*(value for line in lines for value in line), *limits.values()]
    if not axis.is_log:
        return Height(axis, has_zero=False)
    return Height(charts.axis_over(values), has_zero=min(values) <= charts.LEAST_DRAWN)


def thinned(values: Sequence[float]) -> list[int]:
    """The places to draw: both ends, and the least and greatest of each stretch, so that no spike is lost.

    >>> spiked = [0.0] * 10_001
    >>> spiked[4321] = 1
    >>> 4321 in thinned(spiked), len(thinned(spiked)) < 250
    (True, True)
    """
    size = math.ceil(len(values) / _BUCKETS)
    kept = {0, len(values) - 1}
    for start in range(0, len(values), size):
        stretch = values[start : start + size]
        kept |= {start + stretch.index(min(stretch)), start + stretch.index(max(stretch))}
    return sorted(kept)


def tabled(count: int, wanted: Iterable[int]) -> list[int]:
    """The places that a chart's table lists: evenly spaced ones, the last, and those that are `wanted`.

    >>> tabled(101, [42])[8:12]
    [40, 42, 45, 50]
    """
    strides = (factor * 10**power for power in range(9) for factor in (1, 2, 5))
    stride = next(stride for stride in strides if count <= stride * _MOST_TABLE_ROWS)
    return sorted({*range(0, count, stride), count - 1, *wanted})
