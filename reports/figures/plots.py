"""Charts with two axes: membership curves, histograms, and lines over time."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.notation import figure
from presentation import svg
from presentation.figures import SMALL, WIDTH, Figure, figure_of, rule, stacked, turned
from presentation.svg import Block, tag
from reports.figures.axes import Ticks, level_axis, quantity, ticks_of, titled
from reports.figures.marks import STROKES, Mark, drawn, legend
from reports.figures.ranges import point_marks
from studies.dashboard.charts import linear_axis
from studies.dashboard.sections import Section

_LEFT, _ACROSS, _TOP = 90, WIDTH - 90 - 40, 10


@dataclass(frozen=True)
class _Plot:
    """It turns the dashboard's percentages into places."""

    height: float

    def x(self, percent: float) -> float:
        return _LEFT + _ACROSS * percent / 100

    def y(self, percent: float) -> float:
        return _TOP + self.height * percent / 100

    def path(self, points: str) -> str:
        pairs = (point.split(",") for point in points.split())
        return svg.route(*((self.x(float(x)), self.y(float(y))) for x, y in pairs))

    def standing(self, marks: Sequence[Mark]) -> str:
        """Lines go through the whole plot, and other marks lie on its axis."""
        return "".join(
            drawn(one.kind, [self.x(x) for x in one.at], self.y(50 if one.kind in STROKES else 100), self.height / 2)
            for one in marks
        )

    def framed(self, content: str, ticks: Ticks, across: str, levels: Ticks, up: str) -> Block:
        parts = [turned(up, 14, 0, self.height + 2 * _TOP)]
        for level in levels:
            y = self.y(level["y"])
            parts.append(rule(_LEFT, y, self.x(100), y, svg.RULE))
            parts.append(svg.text(level["label"], _LEFT - 9, y, SMALL, svg.QUIET, anchor="end"))
        axis = level_axis(ticks, across, _LEFT, _ACROSS)
        return Block("".join(parts) + axis.at(0, self.y(100)) + content, WIDTH, self.y(100) + axis.height)


def curve_chart(name: str, subject: str, card: Section, title: str = "") -> list[Figure]:
    if not card["is_fuzzy"]:
        return []
    plot, curve = _Plot(140), card["curve"]
    marks = [
        Mark(limit, [x], f"{limit.capitalize()} up to {figure(card['limits'][limit])}")
        for limit, x in curve["limits"].items()
    ]
    values = {"point": card["point"], "value": card["fuzzy"]["value"]}
    marks += [
        Mark(one.kind, one.at, f"{one.meaning} {figure(values[one.kind])}") if one.kind in values else one
        for one in point_marks(curve)
    ]
    shape = tag("path", d=plot.path(curve["points"]), fill=svg.ACCENT_PALE, stroke=svg.ACCENT, stroke_width=2)
    levels = [{"y": 100 - 100 * alpha, "label": f"{alpha:g}"} for alpha in (0, 0.5, 1)]
    across = titled(title or quantity(card["unit"]), curve["axis"])
    chart = plot.framed(shape + plot.standing(marks), ticks_of(curve["axis"]), across, levels, "Possibility, α")
    what = "an interval, in which no value is favoured" if card["is_interval"] else "how possible each value is"
    outer = "" if card["fuzzy"]["exact"] and not card["bounds"] else " The curve is an outer bound."
    return [figure_of(name, f"{subject}: {what}.{outer}", stacked([chart, legend(marks)]))]


def histogram_chart(card: Section, samples: str) -> list[Figure]:
    if not (chart := card["chart"]):
        return []
    plot, shares = _Plot(170), linear_axis(100 * max(one["share"] for one in chart["bins"]))
    bars = []
    for one in chart["bins"]:
        if height := shares.at(100 * one["share"]):
            place = {"x": plot.x(one["x"]), "y": plot.y(100 - height), "width": _ACROSS * one["width"] / 100}
            look: dict[str, str | float] = {"fill": svg.ACCENT_MID, "stroke": svg.PAPER, "stroke_width": 0.6}
            bars.append(tag("rect", height=plot.height * height / 100, **place, **look))
    percentiles = ", ".join(figure(value) for _, value in card["percentiles"])
    marks = [Mark("dotted", [x], f"5th, 50th and 95th percentiles: {percentiles}") for _, x in chart["percentiles"]]
    caption = f"{card['element'].name}: {samples} Monte Carlo samples. The outer bars also count those beyond them."
    if chart["mean"] is None:
        caption += f" The mean, {figure(card['mean'])}, lies beyond the chart."
    else:
        marks.insert(0, Mark("own", [chart["mean"]], f"Mean {figure(card['mean'])}"))
    levels = [{"y": 100 - shares.at(value), "label": label} for value, label in shares.ticks]
    across = titled(quantity(card["own"].get("unit")), chart["axis"])
    framed = plot.framed(
        "".join(bars) + plot.standing(marks), ticks_of(chart["axis"]), across, levels, "Share of samples, %"
    )
    return [figure_of(f"monte-carlo-{card['element'].id}", caption, stacked([framed, legend(marks)]))]


def line_chart(name: str, caption: str, chart: Section) -> Figure:
    plot, height = _Plot(200), chart["height"]
    marks = [Mark("dotted", [x], "Observed") for x in chart.get("evidence", ())]
    parts = [plot.standing(marks)]
    for limit in chart["limits"]:
        parts.append(rule(plot.x(0), plot.y(limit["y"]), plot.x(100), plot.y(limit["y"]), *STROKES[limit["name"]]))
        marks.append(Mark(limit["name"], [], f"{limit['name'].capitalize()} up to {figure(limit['value'])}"))
    for kind, meaning in (("before", "Without the scenario"), ("line", "With it" if chart.get("before") else "")):
        if points := chart.get(kind):
            colour, width, dashes = STROKES[kind]
            look = {"stroke": colour, "stroke_dasharray": dashes, "stroke_linejoin": "round"}
            parts.append(tag("path", d=plot.path(points), fill="none", stroke_width=width, **look))
            marks.append(Mark(kind, [], meaning))
    for key, kind, meaning in (("dots", "point", "Date of a record"), ("crossings", "value", "First crossing")):
        for dot in chart.get(key, ()):
            parts.append(drawn(kind, [plot.x(dot["x"])], plot.y(dot["y"]), 0))
            marks.append(Mark(kind, [], meaning))
    up = titled(quantity(chart["unit"]), height.axis)
    framed = plot.framed("".join(parts), chart["marks"], chart.get("across", "Date"), height.marks, up)
    caption += " The value 0 has a level of its own below the axis." if height.has_zero else ""
    return figure_of(name, caption, stacked([framed, legend(marks, is_level=True)]))
