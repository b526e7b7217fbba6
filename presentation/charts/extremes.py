"""The strips that show how far a result would move: with the panel's outermost answers, or with one barrier."""

from collections.abc import Sequence

from engine.results import Worth
from presentation.charts.axes import axis_over, quantity
from presentation.charts.chart import Strips
from presentation.charts.marks import Key, Limits, dot, level, limit_keys, limit_marks, log_note, upright

# A row's own limits stop short of its edges, so that they do not seem to hold for the next row.
_INSET = 8


def panel_spans(spans: Sequence[tuple[Sequence[float], float, Limits]]) -> Strips:
    """Draw each span, with the point that pooling gave and the result's limits."""
    axis = axis_over(value for ends, point, limits in spans for value in (*ends, point, *limits.values()))
    rows = [
        [
            level("core", *map(axis.at, ends)),
            *(upright("end", axis.at(end), 25, 75) for end in ends),
            *limit_marks(limits, axis, _INSET),
            dot("point", axis.at(point)),
        ]
        for ends, point, limits in spans
    ]
    names = sorted({name for _, _, limits in spans for name in axis.reached(limits)})
    keys = [Key("point", "Point"), Key("core", "The panel's span")]
    keys += [Key(f"limit {name}", f"{name.capitalize()} limit") for name in names]
    return Strips(axis.ruler("In each row's unit"), rows, [*keys, *log_note(axis)])


def barrier_worths(worths: Sequence[Worth], today: float, limits: Limits, unit: str | None) -> Strips:
    """Draw a result with each barrier perfect and with it failed, on either side of its value today."""
    values = [value for one in worths for value in (one["perfect"], one["failed"])]
    drawn = [value for value in (today, *limits.values(), *values) if value]
    if (axis := axis_over(drawn)).is_log and 0 in values:
        # A further decade keeps 0, at the left end, clear of the least value.
        axis = axis_over([*drawn, axis.low / 10])
    lines, rows = [upright("own", axis.at(today)), *limit_marks(limits, axis)], []
    for one in worths:
        perfect, failed = axis.at(one["perfect"]), axis.at(one["failed"])
        rows.append([*lines, level("support", perfect, failed), dot("value", perfect), dot("point", failed)])
    keys = [Key("value", "If perfect"), Key("own", "Today"), Key("point", "If failed")]
    keys += [*limit_keys(axis.reached(limits)), *log_note(axis)]
    remark = "A value of 0 stands at the left end." if axis.is_log and 0 in values else ""
    return Strips(axis.ruler(quantity(unit)), rows, keys, remark)
