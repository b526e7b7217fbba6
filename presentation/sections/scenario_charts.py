"""A scenario's charts: its results before and after or over time, and the events that it moves."""

from collections.abc import Iterator
from dataclasses import replace

from engine.notation import figure
from engine.results.verdicts import limits_of
from presentation.blocks import ChartsLeftOut, Part
from presentation.charts import strips
from presentation.charts.chart import Chart, Row, Strips
from presentation.scales import scales_of
from presentation.sections.scenario_findings import MOST_CAUSES, MOST_RESULTS, Change, Findings
from presentation.sections.timeline import MOST_PROFILES
from presentation.values import bar_chart
from presentation.words import DECIDING_NAMES, sentences

_MOST_LINES = 2


def change_strips(changes: list[Change]) -> Strips:
    scales = scales_of(one.unit for one in changes)
    scaled = [(one, scales[one.unit]) for one in changes]
    points = [
        (one.before * by.factor, one.after * by.factor, by.of_limits(limits_of(one.element))) for one, by in scaled
    ]
    drawing = strips.changes(points, {scale.unit for scale in scales.values()})
    converted = next((f"Frequencies are drawn {by.unit}." for by in scales.values() if by.factor != 1), "")
    return replace(drawing, remark=sentences(converted, drawing.remark))


def scenario_charts(found: Findings) -> Iterator[Part]:
    name, opening = f"scenario-{found.scenario.id}", f"Scenario “{found.scenario.name}”:"
    if found.is_timed:
        leading = found.profiles()[:MOST_PROFILES]
        for one in leading[:_MOST_LINES]:
            yield Chart(f"{name}-{one.element.id}", f"{opening} {one.element.name} over time.", one.drawing)
        yield ChartsLeftOut(_MOST_LINES, len(leading), "results over time")
        return
    if compared := found.compared():
        first = compared[:MOST_RESULTS]
        says_unit, rows = len({one.unit for one in first}) > 1, []
        for row in first:
            standings = [row.own, row.new] if row.former_verdict else [row.new]
            judged = ", then ".join(sentences(one.verdict, one.ground) for one in standings).capitalize()
            note = " · ".join(filter(None, [judged, row.unit if says_unit else ""]))
            limits = row.thresholds
            cells = [figure(row.before, limits=limits), figure(row.after, limits=limits), row.in_words]
            rows.append(Row(row.element, cells, note))
        caption = sentences(
            f"{opening} the point of each result, without it and with it.",
            any(row.new.verdict for row in first) and f"Verdicts go by {DECIDING_NAMES[found.analysis.rule.judge_by]}.",
        )
        yield Chart(
            name, caption, change_strips(first), ["Without", "With", "Change"], rows, len(compared) - len(first)
        )
    if len(causes := list(found.causes())) > 1:
        first = found.changes(causes[:MOST_CAUSES])
        bars = [(one.element, one.variation, figure(one.variation) if one.variation else one.in_words) for one in first]
        caption, axis = f"{opening} the events that it moves most.", "Variation: (with − without) / without"
        yield bar_chart(f"{name}-causes", caption, axis, "Variation", bars, len(causes) - len(first))
