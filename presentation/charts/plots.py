"""The charts with two axes: membership curves, pooled shapes, histograms, and lines over time."""

import math
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from itertools import pairwise

from engine.notation import figure
from engine.results import SampleSummary, Value
from presentation.charts import axes
from presentation.charts.axes import Height, Ruler, Tick, quantity
from presentation.charts.chart import Plot
from presentation.charts.marks import (
    Key,
    Limits,
    Mark,
    Point,
    dot,
    is_interval,
    level,
    limit_keys,
    limit_marks,
    log_note,
    result_axis,
    result_marks,
    trapezoid,
    upright,
)

_POSSIBILITY = Ruler("Possibility, α", [Tick(100, "0"), Tick(50, "0.5"), Tick(0, "1")])
_BUCKETS = 120
_MOST_DOTS = 30
# The stretches to the left and the right of the stairs show the value before the first date and after the last.
_FIRST_DATE, _LAST_DATE = 12, 94


def membership_curve(result: Value, limits: Limits, title: str = "") -> Plot:
    """Draw how possible each value of a fuzzy result is. `title` stands for that of its unit."""
    fuzzy, axis = result["fuzzy"], result_axis([(result, limits)])
    outline = [(low, alpha) for alpha, low, _ in fuzzy["cuts"]]
    outline += [(high, alpha) for alpha, _, high in reversed(fuzzy["cuts"])]
    shape = Mark("shape", [(axis.at(value), 100 - 100 * alpha) for value, alpha in outline])
    point, value = (figure(one, limits=limits.values()) for one in (result["point"], fuzzy["value"]))
    keys = [Key("point", "Point", point), Key("value", "Fuzzy value", value)]
    if "point_bounds" in result:
        keys = [Key("bounds", "Bounds of the point")]
    what, note = "How possible each value is", "Height: how possible"
    if is_interval(result):
        what, note = "An interval", "An interval: no value in it is favoured"
    return Plot(
        f"{what}, from {figure(fuzzy['support'][0])} to {figure(fuzzy['support'][1])}",
        axis.ruler(title or quantity(result.get("unit"))),
        _POSSIBILITY,
        [shape, *limit_marks(limits, axis), *result_marks(result, axis, y=100)],
        [*keys, *limit_keys(limits), Key("", note), *log_note(axis)],
    )


def pooled_shape(pooled: Sequence[float], ratings: Sequence[Sequence[float]] = ()) -> Plot:
    """Draw the panel's shape for an event over the experts' own, each given by its corners."""
    axis = axes.shape_axis(ratings or [pooled])
    marks = [*(trapezoid("rating", corners, axis) for corners in ratings), trapezoid("shape", pooled, axis)]
    description = "Each expert's shape, and the pooled shape" if ratings else "The pooled shape"
    return Plot(description, axis.ruler("Place on the scale"), _POSSIBILITY, marks)


def histogram(sampled: SampleSummary, samples: int, unit: str | None) -> Plot:
    """Draw a result's Monte Carlo samples, which must fill two bins or more."""
    edges, mean = sampled["histogram"]["edges"], sampled["mean"]
    shares = [100 * count / samples for count in sampled["histogram"]["counts"]]
    axis = axes.bin_axis(edges[0], edges[-1], is_log=sampled["histogram"]["scale"] == "log")
    height = Height(axes.linear_axis(max(shares)))
    percentiles = [sampled["percentiles"][rank] for rank in ("5", "50", "95")]
    marks = [
        Mark("bin", [(axis.at(low), height.at(share)), (axis.at(high), 100)])
        for (low, high), share in zip(pairwise(edges), shares, strict=True)
        if share
    ]
    marks += [upright("observed", axis.at(value)) for value in percentiles]
    has_mean = axis.low <= mean <= axis.high
    return Plot(
        f"Histogram of the samples. Nine in ten lie between {figure(percentiles[0])} and {figure(percentiles[2])}",
        axis.ruler(quantity(unit)),
        height.ruler("Share of samples, %"),
        [*marks, upright("own", axis.at(mean))] if has_mean else marks,
        [
            Key("own", "Mean", figure(mean)) if has_mean else Key("", "The mean lies beyond the chart"),
            Key("observed", "5th, 50th and 95th percentiles", f"({', '.join(map(figure, percentiles))})"),
            Key("", "Height: how many samples"),
            *log_note(axis),
        ],
        remark="" if has_mean else f"The mean, {figure(mean)}, lies beyond the chart.",
    )


def over_time(
    name: str,
    values: Sequence[float],
    unit: str | None,
    limits: Limits,
    *,
    end: float,
    units: str,
    before: Sequence[float] = (),
    crossings: Collection[int] = (),
    observed: Collection[int] = (),
) -> Plot:
    """Draw a result at even steps of time from 0 to `end`, which is in `units`.

    For a scenario, `before` has the values without it. `crossings` and `observed` are indices of steps.
    """

    def across(index: int) -> float:
        return round(100 * index / (len(values) - 1), 2)

    lines = {
        kind: [(across(index), line[index]) for index in sorted({*_thinned(line), *crossings, *observed})]
        for kind, line in (("line before", before), ("line", values))
        if line
    }
    height = axes.height_over([[value for _, value in line] for line in lines.values()], limits)
    marks = [
        *(upright("observed", across(index)) for index in observed),
        *_lines(lines.items(), limits, height),
        *(dot("crossing", across(index), height.at(values[index])) for index in crossings),
    ]
    title = f"Time in {units}"
    scenario = [Key("line", "Scenario"), Key("line before", "Without it"), Key("observed", "Observed")]
    legend = [Key("", title), *_height_note(height), *(scenario if before else []), *_level_limit_keys(limits)]
    legend += [Key("crossing", "First crossing")] if crossings else []
    return _time_plot(f"{name}, over time", axes.axis_ending_at(end).ruler(title), height, unit, marks, legend)


def stairs(name: str, values: Sequence[float], moments: Sequence[datetime], unit: str | None, limits: Limits) -> Plot:
    """Draw a result as records came in: its value before them, and from each of their `moments` on."""
    seconds = [moment.timestamp() - moments[0].timestamp() for moment in moments]
    places = [_FIRST_DATE + (_LAST_DATE - _FIRST_DATE) * one / seconds[-1] if seconds[-1] else 50 for one in seconds]
    height = axes.height_over([values], limits)
    line = [(x, value) for ends, value in zip(pairwise([0, *places, 100]), values, strict=True) for x in ends]
    marks, legend = _lines([("line", line)], limits, height), [*_height_note(height), *_level_limit_keys(limits)]
    if len(places) <= _MOST_DOTS:
        marks += [dot("dot", x, height.at(value)) for x, value in zip(places, values[1:], strict=True)]
        legend.append(Key("dot", "", "Date of a record"))
    ends = [(0, "start"), (-1, "end")] if len(moments) > 1 else [(0, "middle")]
    ticks = [Tick(places[end], f"{moments[end].day} {moments[end]:%b %Y}", anchor) for end, anchor in ends]
    return _time_plot(f"{name}, as records came in", Ruler("Date", ticks), height, unit, marks, legend)


def _time_plot(
    subject: str, across: Ruler, height: Height, unit: str | None, marks: list[Mark], legend: list[Key]
) -> Plot:
    description = f"{subject}. The table below has the values."
    remark = "The value 0 has a level of its own below the axis." if height.has_zero else ""
    return Plot(description, across, height.ruler(quantity(unit)), marks, legend, remark, is_over_time=True)


def _lines(lines: Iterable[tuple[str, list[Point]]], limits: Limits, height: Height) -> list[Mark]:
    marks = [level(f"limit {name}", y=height.at(limit)) for name, limit in limits.items()]
    return marks + [Mark(kind, [(x, height.at(value)) for x, value in line]) for kind, line in lines]


def _height_note(height: Height) -> list[Key]:
    return [Key("", "Logarithmic axis, with 0 below it")] if height.has_zero else log_note(height.axis)


def _level_limit_keys(limits: Limits) -> list[Key]:
    return [Key(f"limit {name}", f"{name.capitalize()} limit", figure(limit)) for name, limit in limits.items()]


def _thinned(values: Sequence[float]) -> set[int]:
    """Pick the steps to draw: both ends, and the least and greatest of each stretch, so that no spike is lost.

    >>> spiked = [0.0] * 10_001
    >>> spiked[4321] = 1
    >>> 4321 in _thinned(spiked), len(_thinned(spiked)) < 250
    (True, True)
    """
    size = math.ceil(len(values) / _BUCKETS)
    kept = {0, len(values) - 1}
    for start in range(0, len(values), size):
        stretch = values[start : start + size]
        kept |= {start + stretch.index(min(stretch)), start + stretch.index(max(stretch))}
    return kept
