"""Axes, which place values in percent of a chart, so that a drawing fits any width."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from engine.notation import figure, power_of_ten

LEAST_DRAWN = 1e-280
_MOST_TICKS = 5
_MOST_DECADES = 24
_ROOM_FOR_ZERO = 14


@dataclass(frozen=True)
class Tick:
    at: float
    label: str  # without one it is a fine tick, which only paper shows
    anchor: str = ""  # which part of the label stands there; by default one that keeps it within the chart


@dataclass(frozen=True)
class Ruler:
    """What a reader sees of an axis."""

    title: str
    ticks: Sequence[Tick]
    is_log: bool = False

    @property
    def full_title(self) -> str:
        return f"{self.title} (logarithmic)" if self.is_log else self.title

    @property
    def labelled(self) -> list[Tick]:
        return [tick for tick in self.ticks if tick.label]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    is_log: bool
    labels: Sequence[tuple[float, str]]

    def at(self, value: float) -> float:
        """Place a value from 0 to 100. One beyond the axis stands at its end."""
        value = min(max(value, self.low), self.high)
        scaled = math.log10 if self.is_log else float
        return round(100 * (scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low)), 2)

    def reached(self, limits: Mapping[str, float]) -> dict[str, float]:
        """Keep the limits that have a place, which one of 0 lacks on a logarithmic axis."""
        return {name: limit for name, limit in limits.items() if limit >= self.low * (1 - 1e-9)}

    def ruler(self, title: str) -> Ruler:
        ticks = [Tick(self.at(value), label) for value, label in self.labels]
        if self.is_log:
            first, last = (round(math.log10(end)) for end in (self.low, self.high))
            factors = range(1, 10) if last - first < len(self.labels) else [1]
            ticks += [Tick(self.at(factor * 10.0**power), "") for power in range(first, last) for factor in factors]
        return Ruler(title, ticks, self.is_log)


@dataclass(frozen=True)
class Height:
    """An upright axis, with 0 percent at the top. With `has_zero`, the value 0 has a level of its own below it."""

    axis: Axis
    has_zero: bool = False

    def at(self, value: float) -> float:
        if self.has_zero and value <= LEAST_DRAWN:
            return 100
        return round((100 - self.axis.at(value)) * (100 - _ROOM_FOR_ZERO * self.has_zero) / 100, 2)

    def ruler(self, title: str) -> Ruler:
        axis = self.axis
        labels = [*axis.labels, *([(0, "0")] if self.has_zero else [])]
        if axis.is_log and axis.high < 1000 * axis.low * (1 - 1e-9):
            # One or two decades alone would leave nothing to read a value against.
            factors = (2, 5) if len(axis.labels) == 2 else (3,)
            between = ((factor, *tick) for tick in axis.labels[:-1] for factor in factors)
            labels += [(factor * power, f"{factor}×{label}".removesuffix("×1")) for factor, power, label in between]
        return Ruler(title, [Tick(self.at(value), label) for value, label in labels], axis.is_log)


def quantity(unit: str | None) -> str:
    """Title an axis of values in this unit."""
    return "Probability" if unit in (None, "probability") else f"Frequency, {unit}"


def axis_over(drawn: Iterable[float]) -> Axis:
    """Choose an axis for the values: logarithmic if they are rare or far apart, else linear from 0."""
    values = [value for value in drawn if value > LEAST_DRAWN]
    least, greatest = min(values, default=1), max(values, default=1)
    if greatest >= 0.01 and greatest / least <= 20:
        return linear_axis(greatest)
    top = math.ceil(math.log10(greatest) - 1e-9)
    decades = min(max(top - math.floor(math.log10(least)), 1), _MOST_DECADES)
    step = math.ceil(decades / (_MOST_TICKS - 1))
    return _log_axis(range(top - step * math.ceil(decades / step), top + 1, step))


def height_over(lines: Sequence[Sequence[float]], limits: Mapping[str, float]) -> Height:
    """Choose an upright axis for lines and their limits."""
    # A line that rises from 0 spans many decades, so its peak and its end say whether it is rare.
    axis = axis_over([*(value for line in lines for value in (max(line), line[-1])), *limits.values()])
    if not axis.is_log:
        return Height(axis)
    values = [*(value for line in lines for value in line), *limits.values()]
    return Height(axis_over(values), has_zero=min(values) <= LEAST_DRAWN)


def linear_axis(greatest: float) -> Axis:
    """Make an axis from 0 to the first round value that takes in `greatest`."""
    size = 10.0 ** math.floor(math.log10(greatest / (_MOST_TICKS - 1)))
    step = next(size * factor for factor in (1, 2, 2.5, 5, 10) if size * factor * (_MOST_TICKS - 1) >= greatest)
    values = [step * index for index in range(math.ceil(greatest / step - 1e-9) + 1)]
    return Axis(0, values[-1], False, [(value, f"{value:g}" if value < 1e5 else figure(value)) for value in values])


def axis_ending_at(end: float) -> Axis:
    """Make an axis from 0 to exactly `end`.

    >>> axis_ending_at(7).labels
    [(0.0, '0'), (2.0, '2'), (4.0, '4'), (6.0, '6')]
    """
    return Axis(0, end, False, [tick for tick in linear_axis(end).labels if tick[0] <= end * (1 + 1e-9)])


def bin_axis(low: float, high: float, *, is_log: bool) -> Axis:
    """Make an axis on the scale of a histogram's bins, so that their areas are their shares."""
    if not is_log:
        return Axis(low, high, False, [(value, figure(value)) for value in (low, (low + high) / 2, high)])
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    step = math.ceil((last - first) / (_MOST_TICKS - 1))
    return _log_axis(range(first, last + step, step))


def shape_axis(shapes: Iterable[Sequence[float]]) -> Axis:
    """Make an axis for terms or ratings, each given by its corners."""
    return linear_axis(max([0.01, *(shape[-1] for shape in shapes)]))


def _log_axis(powers: range) -> Axis:
    labels = [(10.0**power, power_of_ten(power)) for power in powers]
    return Axis(labels[0][0], labels[-1][0], True, labels)
