"""What each scenario supposes, and what follows from it: the results before and after, and the causes that it moves."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from engine.evaluation.ranking import ranks
from engine.notation import counted, figure
from engine.results import ScenarioResult
from engine.results.rule import worst
from engine.results.verdicts import limits_of
from engine.study.events import Event
from engine.study.parts import Element
from engine.study.problems import listed, shown
from engine.study.schema import Scenario
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal
from presentation.analysis import Analysis
from presentation.blocks import (
    Box,
    ChartsLeftOut,
    Field,
    Legend,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Rank,
    Subheading,
)
from presentation.charts import strips
from presentation.charts.axes import LEAST_DRAWN
from presentation.charts.chart import Chart, Row, Strips
from presentation.clock import clock_of
from presentation.sections import View, section, table
from presentation.sections.timeline import MOST_PROFILES, leading_profiles, plain_timeline, profile_listing, profiles
from presentation.spans import Link, Piece, Span, Text, phrase, spaced, trace
from presentation.values import bar_chart, leading_ids, unit_of
from presentation.words import badge, clipped, in_export, joined, left_out, number, sentences, titled, under

_MOST_SCENARIOS, _MOST_DRAWN, _MOST_LINES = 8, 20, 2
_MOST_RESULTS, _MOST_CAUSES, _MOST_IN_REPORT, _MOST_IN_TERMINAL = 40, 25, 15, 10
# Less than this is rounding: the scenario says nothing of such an event.
_UNMOVED = 1e-9


class Premise(NamedTuple):
    name: str
    state: str


def premises(file: StudyFile, scenario: Scenario) -> list[Premise]:
    """Say what a scenario supposes, a line each. In a draft it may name what does not exist."""
    clock = clock_of(file)

    def name_of(id: str) -> str:
        return file.elements[id].name if id in file.elements else id

    def observed(step: str, when: str = "") -> Premise:
        id, negated = split_literal(step)
        return Premise(name_of(id), f"{'did not occur' if negated else 'occurred'}{when}")

    def changed(id: str, value: float) -> Premise:
        event = file.elements.get(id)
        unit = f" {event.unit}" if isinstance(event, Event) and event.unit else ""
        return Premise(name_of(id), f"set to {value:.12g}{unit}".replace("e-0", "e-"))

    timed = [(step, clock.said(one.at) if clock else one.at) for one in scenario.observed_at for step in one.observed]
    return [
        *(observed(step) for step in scenario.observed),
        *(observed(step, f" at {time}") for step, time in timed),
        *(changed(id, value) for id, value in scenario.set.items()),
    ]


class Change(NamedTuple):
    """A point without a scenario and with it."""

    element: Element
    unit: str | None
    before: float
    after: float
    verdict_before: str | None = None
    verdict_after: str | None = None
    variation: float | None = None

    @property
    def in_words(self) -> str:
        return change_in_words(self.before, self.after)


def change_in_words(before: float, after: float) -> str:
    """Put a change as a percentage or, where it is great, as a factor.

    >>> [change_in_words(0.01, after) for after in (0.01, 0.0125, 0.004, 0.5, 1e-5, 0)]
    ['no change', '+25%', '−60%', '× 50', '÷ 1,000', 'to 0']
    """
    if abs(after - before) <= _UNMOVED * before:
        return "no change"
    if min(before, after) <= LEAST_DRAWN:
        return "from 0" if after > before else "to 0"
    ratio = after / before
    if 0.1 < ratio < 2:
        percent = 100 * abs(ratio - 1)
        return "under 0.1%" if percent < 0.1 else f"{'+' if ratio > 1 else '−'}{percent:.{int(percent < 10)}f}%"
    times = float(f"{max(ratio, 1 / ratio):.3g}")
    return f"{'×' if ratio > 1 else '÷'} {f'{times:,g}' if times < 1e5 else figure(times)}"


class Findings(NamedTuple):
    """A scenario as it was analysed, with its results."""

    analysis: Analysis
    scenario: Scenario
    result: ScenarioResult

    @property
    def is_timed(self) -> bool:
        return "timeline" in self.result

    @property
    def premises(self) -> list[Premise]:
        return premises(self.analysis.file, self.scenario)

    @property
    def evidence(self) -> float | None:
        """The probability of what is observed, if anything is."""
        return self.result["evidence_probability"] if self.scenario.observed or self.scenario.observed_at else None

    @property
    def verdict_before(self) -> str | None:
        return worst(one.verdict_before for one in self.changes(self.result.get("verdicts", ())))

    @property
    def verdict_after(self) -> str | None:
        return worst(self.result.get("verdicts", {}).values())

    def changes(self, ids: Iterable[str]) -> list[Change]:
        """Compare those of these results that the study and the scenario both have."""
        by_id, result, changes = self.analysis.by_id, self.result, []
        values, verdicts, variation = result.get("values", {}), result.get("verdicts", {}), result.get("variation", {})
        for id in ids:
            if id in values and (own := by_id.get(id)):
                before = own["verdict"]["point"] if "verdict" in own else None
                element, unit = self.analysis.element(id), own.get("unit")
                changes.append(
                    Change(element, unit, own["point"], values[id], before, verdicts.get(id), variation.get(id))
                )
        return changes

    def compared(self) -> list[Change]:
        """Compare the leading results, first those whose verdict changes."""
        return sorted(self.changes(leading_ids(self.analysis)), key=lambda one: one.verdict_before == one.verdict_after)

    def causes(self) -> dict[str, int | None]:
        """Rank the events that it moves, from the one that rises most."""
        variation = self.result["variation"]
        moved = {id: value for id, value in variation.items() if value is not None and abs(value) > _UNMOVED}
        ranked = sorted(zip(moved, ranks(list(moved.values())), strict=True), key=lambda pair: pair[1])
        # An event whose point is 0 has no variation, and yet a scenario may set it.
        return dict(ranked) | {
            id: None for id, value in variation.items() if value is None and self.result["values"][id]
        }

    def given(self, id: str) -> str:
        """Say whether the scenario itself fixes an event."""
        is_observed = any(split_literal(step)[0] == id for step in self.scenario.observed)
        return "Set by the scenario" if id in self.scenario.set else "Observed" * is_observed


def findings_of(analysis: Analysis) -> list[Findings]:
    results = analysis.results.get("scenarios", {})
    return [Findings(analysis, one, results[one.id]) for one in analysis.file.scenarios if one.id in results]


@section("Scenarios", question="What if?", anchor="scenarios")
def scenarios(view: View) -> Iterator[Part]:
    every = findings_of(view.analysis)
    if view.is_page:
        yield from [Box("card", "", [_summaries(every)])] if every else []
    elif view.is_terminal:
        yield from (part for found in every for part in _in_terminal(view, found))
    elif view.is_report:
        yield from (part for found in every[:_MOST_SCENARIOS] for part in (*_in_report(found), *_charts(found)))
        if hidden := left_out(len(every) - _MOST_SCENARIOS, "scenario"):
            yield Paragraph(hidden, "note")
    else:
        yield from (part for found in every[:_MOST_DRAWN] for part in _charts(found))
        yield ChartsLeftOut(_MOST_DRAWN, len(every), "scenarios")


def _first_change(found: Findings) -> Change:
    """Compare the first result that the scenario does not observe: that it is then certain would be no news."""
    analysis, scenario = found.analysis, found.scenario
    steps = (*scenario.observed, *(step for one in scenario.observed_at for step in one.observed))
    given, ids = {split_literal(step)[0] for step in steps}, leading_ids(analysis) or list(analysis.by_id)
    id = next((id for id in ids if id not in given), ids[0])
    if not found.is_timed:
        return found.changes([id])[0]
    before, after = (max(one["values"][id]) for one in (analysis.results["timeline"], found.result["timeline"]))
    return Change(analysis.element(id), unit_of(analysis, id), before, after)


def _summaries(every: list[Findings]) -> Listing[tuple[Findings, Change]]:
    """Sum each scenario up by one result, for the dashboard."""

    def scenario(found: Findings) -> Text:
        evidence = under(f"Probability of the evidence: {number(found.evidence)}") if found.evidence else None
        link = Link(page="scenarios", query={"id": found.scenario.id})
        return spaced(Span(found.scenario.name, link=link), badge(found.verdict_after), evidence)

    def result(found: Findings, change: Change) -> Text:
        peak = found.is_timed and under("At its peak over time")
        return spaced(change.element.name, change.unit and Span(change.unit, "muted"), peak)

    fields: list[Field[tuple[Findings, Change]]] = [
        Field("Scenario", lambda row: scenario(row[0])),
        Field("Result", lambda row: result(*row)),
        Number("Before", lambda row: row[1].before),
        Number(
            "After",
            lambda row: row[1].after,
            look="strong",
            link=lambda row: trace(id=row[1].element.id, scenario=row[0].scenario.id),
        ),
        Number("Change", lambda row: row[1].in_words),
    ]
    hidden = len(every) - _MOST_SCENARIOS
    note = phrase(
        "Point values, for the first result that was not itself observed. A verdict is the worst in its scenario. The ",
        Span("Scenarios page", link=Link(page="scenarios")),
        " has every result and the causes",
        f", and {counted(hidden, 'more scenario')}." if hidden > 0 else ".",
    )
    return Listing("", fields, [(found, _first_change(found)) for found in every[:_MOST_SCENARIOS]], note)


def _ranges(changes: list[Change]) -> Strips:
    return strips.changes(
        [(one.before, one.after, limits_of(one.element)) for one in changes], {one.unit for one in changes}
    )


def scenario_cards(found: Findings) -> Iterator[Part]:
    """Show the results and the causes of a scenario without times, for its own page."""

    def beside(row: Change) -> list[Piece]:
        return [row.unit and Span(f"· {row.unit}", "muted")]

    if compared := found.compared():
        drawing = _ranges(compared[:_MOST_RESULTS])
        fields: list[Field[Change]] = [
            Named("Result", lambda row: row.element, beside),
            Number("Before", lambda row: row.before, key="before", beside=lambda row: [badge(row.verdict_before)]),
            Number(
                "After",
                lambda row: row.after,
                key="after",
                look="strong",
                beside=lambda row: [badge(row.verdict_after)],
            ),
            Number("Change", lambda row: row.in_words),
        ]
        zero = ", and 0 is drawn at its left end" if drawing.remark else ""
        note = sentences(
            "Point values; a scenario has no fuzzy range.", drawing.across.is_log and f"The axis is logarithmic{zero}."
        )
        listing = Listing("", fields, compared, note, most=_MOST_RESULTS, strips=drawing, hook="result-of")
        yield Box("card", "Before and after", [Legend(drawing), listing])

    causes = found.causes()
    rows, unmoved = found.changes(list(causes)[:_MOST_CAUSES]), len(found.result["variation"]) - len(causes)
    fields = [
        Rank("", lambda row: causes[row.element.id]),
        Named(
            "Event, by rank", lambda row: row.element, lambda row: [*beside(row), under(found.given(row.element.id))]
        ),
        Number("Variation", lambda row: row.variation, key="variation", look="strong"),
        Number("Before", lambda row: row.before, key="before"),
        Number("After", lambda row: row.after, key="after"),
    ]
    opening = spaced(
        "How far the scenario moves each event, against its own value.",
        found.evidence is not None and "Those at the top gain most from the evidence, so look there first.",
        Span("(after − before) / before", "code"),
    )
    closing = sentences(
        any((row.variation or 0) < 0 for row in rows) and "A hollow bar is negative: that event becomes less likely.",
        unmoved and f"{counted(unmoved, 'event does', 'events do')} not move.",
        in_export(len(causes) - len(rows)),
    )
    listing = Listing(
        "", fields, rows, strips=strips.bars([row.variation for row in rows]), look="ranges causes", hook="cause"
    )
    yield Box("card", "Causes, by their variation", [Paragraph(opening), listing, Paragraph(closing, "note")])


def _in_report(found: Findings) -> Iterator[Part]:
    scenario, title = found.scenario, clipped(found.scenario.name, 100)
    supposed = joined((f"“{clipped(one.name, 100)}” {one.state}" for one in found.premises), most=20)
    yield Subheading(titled(scenario))
    yield Paragraph(
        sentences(
            scenario.description,
            f"Supposed: {supposed}." if supposed else "It supposes nothing.",
            found.evidence is not None and f"The evidence has a probability of {number(found.evidence)}.",
            found.verdict_after
            and f"By the points, the worst verdict is {found.verdict_before} without it and "
            f"{found.verdict_after} with it.",
        )
    )
    if found.is_timed:
        leading = leading_profiles(found.analysis, profiles(found.analysis, scenario))
        yield profile_listing(f"The results over time: {title}", leading)
        return
    yield _changes(f"The results: {title}", "Result", found.compared(), lambda _: "")
    causes = found.changes(found.causes())
    yield _changes(f"The events that rise most, or fall least: {title}", "Event", causes, found.given)


def _changes(caption: str, kind: str, rows: list[Change], given: Callable[[str], str]) -> Listing[Change]:
    is_judged = any(row.verdict_after for row in rows[:_MOST_IN_REPORT])
    fields: list[Field[Change]] = [
        Named(kind, lambda row: row.element, lambda row: [under(row.unit), under(given(row.element.id))], share=4),
        Number("Without it", lambda row: row.before, share=1.4),
        Number("With it", lambda row: row.after, share=1.4),
        Number("Change", lambda row: row.in_words, share=1.4),
        Field("Verdict with it, by the point", lambda row: badge(row.verdict_after), shown=is_judged, share=1.6),
    ]
    return Listing(caption, fields, rows, most=_MOST_IN_REPORT, noun=kind.lower())


def _charts(found: Findings) -> Iterator[Part]:
    name, opening = f"scenario-{found.scenario.id}", f"Scenario “{found.scenario.name}”:"
    if found.is_timed:
        leading = leading_profiles(found.analysis, profiles(found.analysis, found.scenario))[:MOST_PROFILES]
        for one in leading[:_MOST_LINES]:
            yield Chart(f"{name}-{one.element.id}", f"{opening} {one.element.name} over time.", one.drawing)
        yield ChartsLeftOut(_MOST_LINES, len(leading), "results over time")
        return
    if compared := found.compared():
        first = compared[:_MOST_RESULTS]
        says_unit, rows = len({one.unit for one in first}) > 1, []
        for row in first:
            verdicts = ", then ".join(dict.fromkeys(filter(None, [row.verdict_before, row.verdict_after])))
            note = " · ".join(filter(None, [verdicts.capitalize(), row.unit if says_unit else ""]))
            rows.append(Row(row.element, [figure(row.before), figure(row.after), row.in_words], note))
        caption = sentences(
            f"{opening} the point of each result, without it and with it.",
            any(row.verdict_after for row in first) and "Verdicts go by the point alone.",
        )
        yield Chart(name, caption, _ranges(first), ["Without", "With", "Change"], rows, len(compared) - len(first))
    if len(causes := list(found.causes())) > 1:
        first = found.changes(causes[:_MOST_CAUSES])
        bars, hidden = [(row.element, row.variation, row.in_words) for row in first], len(causes) - len(first)
        caption, axis = f"{opening} the events that it moves most.", "Variation: (with − without) / without"
        yield bar_chart(f"{name}-causes", caption, axis, "Change", bars, hidden)


def _in_terminal(view: View, found: Findings) -> Iterator[Part]:
    scenario, result = found.scenario, found.result
    supposed = [f"{id} set to {shown(value)}" for id, value in scenario.set.items()]
    supposed += [f"{step} observed" for step in scenario.observed]
    supposed += [f"{step} at {shown(one.at)}" for one in scenario.observed_at for step in one.observed]
    title = f"Scenario {shown(scenario.name)}: {listed(supposed, most=6) or 'no change'}"
    if found.evidence is not None:
        title += f"; probability of the evidence {figure(found.evidence, plain=True)}"
    if found.is_timed:
        yield from plain_timeline(view, title, result["timeline"])
        return
    fields: list[Field[Change]] = [
        Named("", lambda row: row.element),
        Number("Before", lambda row: row.before),
        Number("After", lambda row: row.after),
    ]
    events = found.changes(result["variation"])
    rows = found.changes(dict.fromkeys([*view.file.reported_ids, *result["verdicts"]])) or events
    yield Listing(title, [*fields, Field("", lambda row: row.verdict_after)], rows)
    moved = [row for row in events if row.after != row.before]
    moved.sort(key=lambda row: -math.inf if row.variation is None else -row.variation)
    fields.append(Number("Variation", lambda row: row.variation))
    yield Listing("Its events, by variation", fields, moved, most=_MOST_IN_TERMINAL)


@table(
    "scenarios",
    "scenario scenario_label evidence_probability id label before after variation unit verdict_before verdict_after",
    is_offered=lambda results: results.get("scenarios"),
)
def scenario_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    for found in findings_of(analysis):
        scenario, evidence = found.scenario, found.result["evidence_probability"]
        about = {"scenario": scenario.id, "scenario_label": scenario.label, "evidence_probability": evidence}
        if found.is_timed:
            yield about
        for change in found.changes(found.result.get("values", ())):
            yield {**about, **change._asdict(), "id": change.element.id, "label": change.element.label}
