"""Bar charts: importance, cut sets, a scenario's causes, and the panel."""

import math
from collections.abc import Sequence

from engine.notation import figure
from engine.study.parts import Element
from presentation.figures import Figure
from reports.figures.axes import quantity
from reports.figures.marks import Mark
from reports.figures.rows import Row, row_chart
from studies.dashboard.charts import LEAST_DRAWN, Axis, linear_axis
from studies.dashboard.sections import Section

Bar = tuple[Element | str, float | None, str]  # its label, its value, and that in words
_MOST_CUT_SETS = 10


def _bar_chart(name: str, caption: str, title: str, head: str, bars: Sequence[Bar], hidden: int = 0) -> list[Figure]:
    """A bar is as long as its value is far from 0. Nothing where none has a length."""
    greatest = max((abs(value) for _, value, _ in bars if value and math.isfinite(value)), default=0)
    if greatest <= LEAST_DRAWN:
        return []
    axis = _axis_up_to(greatest)
    rows = [Row(label, [_bar(axis, value)] if value else [], [words]) for label, value, words in bars]
    return row_chart(name, caption, axis, title, [head], rows, hidden=hidden)


def _bar(axis: Axis, value: float) -> Mark:
    ends = [0, axis.at(abs(value))]
    return Mark("bar", ends) if value > 0 else Mark("negative", ends, "Below 0")


def _axis_up_to(greatest: float) -> Axis:
    axis = linear_axis(greatest)
    if greatest >= 0.01:
        return axis
    return Axis(0, axis.high, False, tuple((value, figure(value)) for value, _ in axis.ticks))


def importance_chart(drivers: Section) -> list[Figure]:
    element, measure, unit = drivers["chosen"]["element"], drivers["measure"], drivers["chosen"]["unit"]
    bars = [
        (row["element"], row["value"], "∞" if row["value"] == math.inf else figure(row["value"]))
        for row in drivers["rows"]
    ]
    title = f"{measure.name}, {unit}" if unit and measure.key in ("fwi", "reduction") else measure.name
    caption = f"{element.name}: the events that matter most, by {measure.name.lower()}. {measure.meaning}"
    return _bar_chart(f"importance-{element.id}", caption, title, "Value", bars, drivers["hidden"])


def cut_set_chart(drivers: Section) -> list[Figure]:
    element, rows = drivers["chosen"]["element"], (drivers["cut_sets"] or {}).get("rows", [])[:_MOST_CUT_SETS]
    if len(rows) < 2:
        return []
    bars = [
        # Several labels would be cut short, and then two sets could not be told apart.
        (row["elements"][0].name if len(row["events"]) == 1 else " AND ".join(row["events"]), value, figure(value))
        for row, value in ((row, row["probability"]) for row in rows)
    ]
    caption = f"{element.name}: the likeliest minimal cut sets, of {drivers['cut_sets']['count']} in all."
    return _bar_chart(f"cut-sets-{element.id}", caption, quantity(drivers["chosen"]["unit"]), "Value", bars)


def cause_chart(name: str, scenario: str, causes: Section) -> list[Figure]:
    bars = [(row["element"], row["variation"], row["change"]) for row in causes["rows"]]
    caption, title = f"Scenario “{scenario}”: the events that it moves most.", "Variation: (with − without) / without"
    return _bar_chart(name, caption, title, "Change", bars, causes["hidden"]) if len(bars) > 1 else []


def weight_chart(panel: Section) -> list[Figure]:
    bars = [(one["name"], 100 * one["weight"], f"{one['weight']:.1%}") for one in panel.get("experts", ())]
    return _bar_chart("weights", "The panel's weights.", "Weight, %", "Weight", bars) if len(bars) > 1 else []


def disagreement_chart(panel: Section) -> list[Figure]:
    bars = [(row["element"], 100 * row["distance"], f"{row['distance']:.1%}") for row in panel["agreement"]]
    caption, title = "Where the experts differ most.", "Mean distance between two experts' ratings, % of the scale"
    return _bar_chart("disagreement", caption, title, "Distance", bars, panel["agreement_hidden"])
