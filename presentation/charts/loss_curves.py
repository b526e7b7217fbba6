"""The F-N curve: how often each loss is reached, as steps on logarithmic axes."""

import math
from collections.abc import Iterator, Sequence

from engine.results import Curves
from engine.study.criteria import CurveLimits, CurveLine
from presentation.charts import axes
from presentation.charts.axes import LEAST_DRAWN, Axis, Height, quantity
from presentation.charts.chart import Plot
from presentation.charts.marks import Key, Mark, Point, dot

_MOST_DECADES = 16


def curve_plot(
    curves: Curves, lines: CurveLimits | None, loss_unit: str, per: str | None, deciding: Point | None = None
) -> Plot:
    """Draw a total's curves, which are in the unit of the lines, with a ring at the step that decides."""
    steps = [step for curve in (curves["point"], curves["fuzzy"], curves["worst"]) for step in curve]
    losses = [loss for loss, _ in steps]
    named = {"acceptable": lines.acceptable, "tolerable": lines.tolerable} if lines else {}
    own = {name: line for name, line in named.items() if line}
    # Room at both ends, so that the first step has a tread and the last a riser.
    across = _axis([min(losses) / 1.5, max(losses) * 1.05])
    allowed = (line.allows(loss) for line in own.values() for loss in (min(losses), max(losses)))
    height = Height(_axis([*(value * by for _, value in steps for by in (1 / 1.5, 1.05)), *allowed]))

    def stairs(curve: Sequence[Sequence[float]]) -> list[Point]:
        places = [0.0, *(across.at(loss) for loss, _ in curve)]
        levels = [*(height.at(value) for _, value in curve), 100.0]
        return [(x, y) for step, y in enumerate(levels) for x in places[step : step + 2]]

    marks, keys = list[Mark](), [Key("steps-line", "Point")]
    if curves["worst"] != curves["point"]:
        marks += [Mark("band", [*stairs(curves["worst"]), *reversed(stairs(curves["point"]))])]
        marks += [Mark("line", stairs(curves["fuzzy"]))]
        keys += [Key("line", "Fuzzy value"), Key("band", "From the point to the top of the range")]
    marks.append(Mark("steps-line", stairs(curves["point"])))
    for name, line in own.items():
        marks += _clipped(f"limit {name}", line, lines.from_ if lines else 0, across, height.axis)
        keys.append(Key(f"limit {name}", f"{name.capitalize()} line"))
    if deciding:
        marks.append(dot("crossing", across.at(deciding[0]), height.at(deciding[1])))
        keys.append(Key("crossing", "Decides the verdict"))
    rulers = across.ruler(f"Loss of at least, {loss_unit}"), height.ruler(quantity(per))
    keys.append(Key("", f"Across: {loss_unit}, at least. Up: {quantity(per).lower()}. Both are logarithmic."))
    description = f"How often each loss of {loss_unit} is reached. The table below has the values."
    return Plot(description, *rulers, marks, keys, is_over_time=True)


def _axis(values: Sequence[float]) -> Axis:
    high = min(max([*values, LEAST_DRAWN]), 1 / LEAST_DRAWN) if any(one > LEAST_DRAWN for one in values) else 1.0
    low = min((one for one in values if one > LEAST_DRAWN), default=high)
    return axes.bin_axis(min(max(low, high / 10**_MOST_DECADES), high / 1.5), high, is_log=True)


def _clipped(kind: str, line: CurveLine, start: float, across: Axis, up: Axis) -> Iterator[Mark]:
    """Draw the part of a line that applies and lies within the axes. In logarithms it is straight."""
    left, right = math.log10(max(start, across.low)), math.log10(across.high)
    if line.slope:
        top, bottom = (
            math.log10(line.loss) + (math.log10(line.frequency) - math.log10(end)) / line.slope
            for end in (up.high, up.low)
        )
        left, right = max(left, top), min(right, bottom)
    if left < right:
        yield Mark(kind, [(across.at(10**x), Height(up).at(line.allows(10**x))) for x in (left, right)])
