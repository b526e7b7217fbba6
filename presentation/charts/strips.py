"""The charts that set values side by side, with a strip for each row of a table."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from engine.notation import figure
from engine.results import Value
from presentation.charts import axes
from presentation.charts.axes import LEAST_DRAWN, Axis, Ruler, quantity
from presentation.charts.chart import Strips
from presentation.charts.marks import (
    Key,
    Limits,
    Mark,
    dot,
    is_fuzzy,
    level,
    limit_keys,
    limit_marks,
    log_note,
    result_axis,
    result_marks,
    trapezoid,
    upright,
)

Ends = Sequence[float]  # the least and the greatest

# A row's own limits stop short of its edges, so that they do not seem to hold for the next row.
_INSET = 8
# In percent of a waterfall's axis, so that the least effect can still be seen.
_THINNEST = 0.4


def ranges(results: Sequence[tuple[Value, Limits]], title: str = "") -> Strips:
    """Draw each result's range, its point and its limits. `title` stands for that of their unit."""
    axis, rows = result_axis(results), []
    for result, limits in results:
        marks = limit_marks(limits, axis, _INSET)
        if is_fuzzy(result):
            marks += [_span("support", result["fuzzy"]["support"], axis), _span("core", result["fuzzy"]["core"], axis)]
        rows.append(marks + result_marks(result, axis))
    keys = [Key("point", "Point")]
    if any("point_bounds" in result for result, _ in results):
        keys.append(Key("bounds", "Bounds of the point"))
    if any(is_fuzzy(result) for result, _ in results):
        keys += [Key("value", "Fuzzy value"), Key("core", "Most possible"), Key("support", "Possible")]
    keys += _own_limit_keys((limits for _, limits in results), axis)
    return Strips(axis.ruler(title or _quantities({result.get("unit") for result, _ in results})), rows, keys)


def changes(points: Sequence[tuple[float, float, Limits]], units: Collection[str | None]) -> Strips:
    """Draw each result's point before a scenario and after it, with its limits."""
    axis = axes.axis_over(value for before, after, limits in points for value in (before, after, *limits.values()))
    rows = [
        [
            *limit_marks(limits, axis, _INSET),
            _span("support", (before, after), axis),
            dot("value", axis.at(before)),
            dot("point", axis.at(after)),
        ]
        for before, after, limits in points
    ]
    keys = [Key("value", "Before", "(without the scenario)"), Key("point", "After", "(with it)")]
    keys += _own_limit_keys((limits for _, _, limits in points), axis)
    has_zero = axis.is_log and any(0 in (before, after) for before, after, _ in points)
    remark = "A value of 0 stands at the left end." if has_zero else ""
    return Strips(axis.ruler(_quantities(set(units))), rows, keys, remark)


def variations(
    spans: Sequence[tuple[Ends | None, Ends | None]], limits: Limits, unit: str | None, *, fuzzy_first: bool
) -> Strips:
    """Draw the span of the point and that of the fuzzy value under each variation. The first row is as analysed."""
    ends = [(sorted(set(point or ())), sorted(set(fuzzy or ()))) for point, fuzzy in spans]
    axis = axes.axis_over([*limits.values(), *(value for point, fuzzy in ends for value in (*point, *fuzzy))])
    own_point, own_fuzzy = ends[0]
    lines = [upright("own", axis.at((own_fuzzy if fuzzy_first else own_point)[0])), *limit_marks(limits, axis)]
    rows = []
    for point, fuzzy in ends:
        marks = list(lines)
        # Two spans on one level would hide each other.
        apart = 18 if max(len(point), len(fuzzy)) > 1 else 0
        for kind, values, y in (("value", fuzzy, 50 + apart), ("point", point, 50 - apart)):
            marks += [_span("support", values, axis, y)] if len(values) > 1 else []
            marks += [dot(kind, axis.at(value), y) for value in values]
        rows.append(marks)
    keys = [
        Key("point", "Point"),
        Key("value", "Fuzzy value"),
        Key("support", "", "From the least to the greatest"),
        Key("own", f"{'Fuzzy value' if fuzzy_first else 'Point'} as analysed"),
    ]
    return Strips(axis.ruler(quantity(unit)), rows, [*keys, *limit_keys(axis.reached(limits)), *log_note(axis)])


def swings(spans: Sequence[Ends], own: float, unit: str | None) -> Strips:
    """Draw how far a result moves from its `own` value between the lowest answer on each event and the highest."""
    axis = axes.axis_over([own, *(end for span in spans for end in span)])
    rows = [[*_interval(span, axis), upright("own", axis.at(own))] for span in spans]
    keys = [Key("core", "From the lowest answer to the highest"), Key("own", "As analysed"), *log_note(axis)]
    return Strips(axis.ruler(quantity(unit)), rows, keys)


def beliefs(spans: Sequence[Ends]) -> Strips:
    """Draw each event's interval from belief to plausibility."""
    axis = Axis(0, 1, False, [(0, "0"), (0.5, "0.5"), (1, "1")])
    rows = [_interval(span, axis) for span in spans]
    return Strips(axis.ruler("Probability"), rows, [Key("core", "From belief to plausibility")])


def bars(values: Sequence[float | None], title: str = "", up_to: float | None = None) -> Strips:
    """Draw each value as a bar as long as it is far from 0. On the page, the longest or `up_to` fills its cell."""
    greatest = max((abs(value) for value in values if value and math.isfinite(value)), default=0)
    # An infinite value stands well clear of the others.
    end = up_to or (2 * max(greatest, 1) if math.inf in values else greatest)
    axis = axes.linear_axis(end) if greatest > LEAST_DRAWN else Axis(0, end or 1, False, [])
    if end < 0.01:
        axis = replace(axis, labels=[(value, figure(value)) for value, _ in axis.labels])
    rows = [
        [Mark("positive" if value > 0 else "negative", [(0, 0), (axis.at(abs(value)), 100)])] if value else []
        for value in values
    ]
    return Strips(
        axis.ruler(title), rows, [Key("negative", "", "Below 0")], are_bars=True, full_bar=axis.at(end) or 100
    )


def shapes(terms: Sequence[Sequence[float]]) -> Strips:
    """Draw each term of a scale over the outlines of all of them. A term is given by its four corners."""
    axis = axes.shape_axis(terms)
    others = [trapezoid("faint", corners, axis, top=15) for corners in terms]
    rows = [[*others, trapezoid("shape", corners, axis, top=15)] for corners in terms]
    return Strips(axis.ruler("Place on the scale"), rows)


def waterfall(steps: Sequence[tuple[str, float]]) -> Strips:
    """Draw a figure's way from one total, through effects, to another. A step is a kind of mark and an amount."""
    starts = [*accumulate((amount for _, amount in steps[:-2]), initial=0.0), 0.0]
    levels = [0, *(start + amount for start, (_, amount) in zip(starts, steps, strict=True))]
    low, high = min(levels), max(levels)

    def at(value: float) -> float:
        return (100 - _THINNEST) * (value - low) / ((high - low) or 1)

    rows = []
    for index, (start, (kind, amount)) in enumerate(zip(starts, steps, strict=True)):
        first, last = at(start), at(start + amount)
        # A line joins the end of each bar to the start of the next, and the last one to the end of the total.
        if index == len(steps) - 1:
            joins = [upright("axis", last, bottom=75)]
        else:
            joins = [*([upright("axis", first, bottom=75)] if index else []), upright("axis", last, top=25)]
        left, width = min(first, last), max(abs(last - first), _THINNEST) if amount else 0
        rows.append([upright("grid", at(0)), *joins, Mark(kind, [(left, 25), (left + width, 75)])])
    keys = [Key("rise", "Raises it"), Key("fall", "Lowers it"), Key("interaction", "Interaction")]
    return Strips(Ruler("Effect", []), rows, [*keys, Key("", "Linear axis, so that the bars add up")])


def _span(kind: str, ends: Ends, axis: Axis, y: float = 50) -> Mark:
    return level(kind, axis.at(ends[0]), axis.at(ends[1]), y)


def _interval(ends: Ends, axis: Axis) -> list[Mark]:
    """Mark a span and both its ends, which show even where it has no width."""
    return [_span("core", ends, axis), *(upright("end", axis.at(end), 25, 75) for end in ends)]


def _own_limit_keys(rows: Iterable[Limits], axis: Axis) -> list[Key]:
    """Name the limits without their figures, which differ from row to row."""
    names = sorted({name for limits in rows for name in axis.reached(limits)})
    return [Key(f"limit {name}", f"{name.capitalize()} limit") for name in names]


def _quantities(units: set[str | None]) -> str:
    if len(units) == 1:
        return quantity(*units)
    only, *others = units - {None} or {None}
    return "Probability, or frequency in the row's unit" if others or not only else f"Probability, or frequency, {only}"
