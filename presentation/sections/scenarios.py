"""What each scenario supposes, and what follows from it: the results before and after, and the causes that it moves."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from engine.evaluation.ranking import ranks
from engine.notation import counted, figure
from engine.results import Overall, ScenarioResult
from engine.results.rule import JudgedFigure, judged_figures
from engine.results.verdicts import gravity, limits_of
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
    Facts,
    Field,
    Legend,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Rank,
    Special,
    Subheading,
)
from presentation.charts import strips
from presentation.charts.axes import LEAST_DRAWN
from presentation.charts.chart import Chart, Row, Strips
from presentation.clock import clock_of
from presentation.sections import AnyEdition, View, section, table
from presentation.sections.cases import deciding_figure, figure_field, is_untold, only_points, setting_ids
from presentation.sections.timeline import MOST_PROFILES, leading_profiles, plain_timeline, profile_listing, profiles
from presentation.spans import Link, Piece, Span, Text, phrase, spaced, trace
from presentation.values import bar_chart, leading_ids, unit_of
from presentation.words import (
    DECIDING_NAMES,
    FIGURE_NAMES,
    badge,
    capitalised,
    clipped,
    in_export,
    joined,
    lead_in,
    left_out,
    number,
    overall_badges,
    overall_words,
    sentences,
    titled,
    under,
)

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


class Failure(NamedTuple):
    """A scenario that a run could not work out."""

    scenario: Scenario
    reason: str


def failures_of(analysis: AnyEdition) -> list[Failure]:
    warnings = {one["where"]: one for one in analysis.results["warnings"]}

    def reason(scenario: Scenario) -> str:
        warning = warnings.get(f"scenarios.{scenario.id}")
        if warning and warning["code"] != "impossible-evidence":
            return warning["message"]
        return sentences(
            warning and f"What it observes cannot happen{' with the values that it sets' * bool(scenario.set)}.",
            warning and "Take out an observation that contradicts the others or the model.",
            warning and scenario.observed_at and "Events that change with time have not occurred at the start.",
            "The other results do not depend on it.",
        )

    worked_out = analysis.results.get("scenarios", {})
    return [Failure(one, reason(one)) for one in analysis.file.scenarios if one.id not in worked_out]


class Standing(NamedTuple):
    """A result's figures and verdict, without a scenario or with it."""

    figures: Mapping[JudgedFigure, float]
    verdict: str | None
    deciding: JudgedFigure | None


class Change(NamedTuple):
    """A result without a scenario and with it."""

    element: Element
    unit: str | None
    own: Standing
    new: Standing
    variation: float | None = None

    @property
    def before(self) -> float:
        return self.own.figures["point"]

    @property
    def after(self) -> float:
        return self.new.figures["point"]

    @property
    def in_words(self) -> str:
        return change_in_words(self.before, self.after)

    @property
    def former_verdict(self) -> str | None:
        """The verdict without the scenario, if it has another with it."""
        return self.own.verdict if self.new.verdict not in (None, self.own.verdict) else None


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
    def own_verdict(self) -> Overall:
        return self.analysis.results["verdict"]

    @property
    def verdict(self) -> Overall:
        return self.result["verdict"]

    @property
    def is_judged(self) -> bool:
        """Whether the study has anything to judge, or says that it is not fully judged."""
        return bool(self.analysis.results["judged"]) or not self.own_verdict["complete"]

    @property
    def setting_ids(self) -> list[str]:
        return setting_ids(self.analysis, self.result)

    @property
    def remark(self) -> str:
        """Say which result sets a verdict that is not the study's, or why there is none."""
        if not self.is_judged:
            return ""
        is_timeless = self.analysis.file.timeline and not self.is_timed and "fuzzy" not in self.result
        if is_untold(self.verdict):
            if is_timeless:
                return "Only points are known, and they leave the timeline out."
            if self.is_timed and self.analysis.rule.judge_by == "point":
                return "Only its timeline is known."
            return "It is too large to judge." if "fuzzy" in self.result else only_points(self.analysis)
        reached, setter = self.verdict["overall"], ""
        if reached and self.verdict != self.own_verdict:
            name = f"“{clipped(self.analysis.name_of(self.setting_ids[0]), 100)}”"
            setter = f"{name} becomes acceptable." if reached == "acceptable" else f"{name} sets it."
        return sentences(setter, reached and is_timeless and "This leaves the timeline out.")

    @property
    def verdicts(self) -> list[tuple[str, Text]]:
        """Set the scenario's verdict beside the study's."""
        if not self.is_judged:
            return []
        return [
            ("Verdict without it", _badges(self.own_verdict)),
            ("Verdict with it", spaced(_badges(self.verdict), under(self.remark))),
        ]

    def changes(self, ids: Iterable[str]) -> list[Change]:
        """Compare those of these results that the study and the scenario both have."""
        values = self.result.get("values", {})
        return [self.change(id) for id in ids if id in values and id in self.analysis.by_id]

    def change(self, id: str) -> Change:
        """Compare a result or, in a scenario with times, its peaks."""
        analysis, result = self.analysis, self.result
        own: dict[JudgedFigure, float]
        new: dict[JudgedFigure, float]
        if self.is_timed:
            own = {"point": max(analysis.results["timeline"]["values"][id])}
            new = {"point": max(result["timeline"]["values"][id])}
        else:
            own, new = judged_figures(analysis.by_id[id]), {"point": result["values"][id]}
            if fuzzy := result.get("fuzzy", {}).get(id):
                new = judged_figures({"point": new["point"], "fuzzy": fuzzy})

        def standing(figures: Mapping[JudgedFigure, float], verdict: str | None) -> Standing:
            return Standing(figures, verdict, deciding_figure(analysis, id, figures, verdict))

        before, after = standing(own, analysis.results["judged"].get(id)), standing(new, result["judged"].get(id))
        return Change(analysis.element(id), unit_of(analysis, id), before, after, result.get("variation", {}).get(id))

    def compared(self) -> list[Change]:
        """Compare the leading results, first those whose verdict changes and then the gravest."""
        changes = self.changes(leading_ids(self.analysis))
        return sorted(changes, key=lambda one: (not one.former_verdict, -gravity(one.new.verdict)))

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


def _badges(verdict: Overall) -> Text:
    return overall_badges(verdict) or "No verdict"


@section("Scenarios", question="What if?", anchor="scenarios")
def scenarios(view: View) -> Iterator[Part]:
    every, failed = findings_of(view.analysis), failures_of(view.analysis)
    if view.is_page:
        yield from (Special("studies/scenarios/failed.html", {"failure": one}) for one in failed[:_MOST_SCENARIOS])
        if (hidden := len(failed) - _MOST_SCENARIOS) > 0:
            yield Paragraph(f"{counted(hidden, 'more scenario')} could not be worked out.", "warning")
        yield from [Box("card", "", _summaries(view, every))] if every else []
    elif view.is_terminal:
        yield from (part for found in every for part in _in_terminal(view, found))
    elif view.is_report:
        shown = _foremost(every)
        yield from (part for found in shown for part in (*_in_report(view, found), *_charts(found)))
        yield from (part for one in failed[:_MOST_SCENARIOS] for part in _failure_in_report(view, one))
        if left := left_out(len(every) - len(shown) + len(failed[_MOST_SCENARIOS:]), "scenario"):
            yield Paragraph(left, "note")
    else:
        yield from (part for found in every[:_MOST_DRAWN] for part in _charts(found))
        yield ChartsLeftOut(_MOST_DRAWN, len(every), "scenarios")


def _foremost(every: list[Findings]) -> list[Findings]:
    """Choose the scenarios that there is room for, in the study's order. Those with the worst verdicts stay."""
    gravest = sorted(every, key=lambda one: -gravity(one.verdict["overall"]))[:_MOST_SCENARIOS]
    kept = {one.scenario.id for one in gravest}
    return [one for one in every if one.scenario.id in kept]


class Summary(NamedTuple):
    """A scenario, by one figure of one result."""

    found: Findings
    change: Change

    @property
    def figure(self) -> JudgedFigure:
        return self.change.new.deciding or "point"

    @property
    def before(self) -> float:
        return self.change.own.figures[self.figure]

    @property
    def after(self) -> float:
        return self.change.new.figures[self.figure]


def _summary(found: Findings) -> Summary:
    """Choose the result that sets the verdict, or else the first, but none that is observed: that would be no news."""
    analysis, scenario = found.analysis, found.scenario
    steps = (*scenario.observed, *(step for one in scenario.observed_at for step in one.observed))
    given = {split_literal(step)[0] for step in steps}
    is_calm = found.verdict == found.own_verdict and found.verdict["overall"] == "acceptable"
    known = found.result["timeline"]["values"] if found.is_timed else found.result["values"]
    setting = [] if is_calm else [*found.setting_ids, *setting_ids(analysis, analysis.results)]
    ids = [*setting, *(leading_ids(analysis) or analysis.by_id)]
    ids = [id for id in ids if id in known and id in analysis.by_id]
    return Summary(found, found.change(next((id for id in ids if id not in given), ids[0])))


def _summaries(view: View, every: list[Findings]) -> Iterator[Part]:
    """Sum each scenario up by its verdict and one result, for the dashboard."""

    def scenario(found: Findings) -> Text:
        evidence = under(f"Probability of the evidence: {number(found.evidence)}") if found.evidence else None
        return spaced(Span(found.scenario.name, link=Link(page="scenarios", query={"id": found.scenario.id})), evidence)

    def result(row: Summary) -> Text:
        which = "Point, at its peak over time" if row.found.is_timed else capitalised(FIGURE_NAMES[row.figure])
        return spaced(row.change.element.name, under(", ".join(filter(None, [which, row.change.unit]))))

    def limits(row: Summary) -> list[float]:
        return view.analysis.thresholds(row.change.element.id)

    is_judged = every[0].is_judged
    fields: list[Field[Summary]] = [
        Field("Scenario", lambda row: scenario(row.found)),
        Field("Verdict", lambda row: spaced(_badges(row.found.verdict), under(row.found.remark)), shown=is_judged),
        Field("Result", result),
        Number("Before", lambda row: row.before, limits=limits),
        figure_field(
            view,
            "After",
            lambda row: row.after,
            lambda row: bool(row.change.new.deciding) or not is_judged,
            limits=limits,
            link=lambda row: trace(id=row.change.element.id, scenario=row.found.scenario.id),
        ),
        Number("Change", lambda row: change_in_words(row.before, row.after)),
    ]
    hidden = len(every) - _MOST_SCENARIOS
    note = phrase(
        is_judged and "Each scenario is judged as the study is. A figure in bold decided its result's verdict. ",
        "The ",
        Span("Scenarios page", link=Link(page="scenarios")),
        " has every result and the causes",
        f", and {counted(hidden, 'more scenario')}." if hidden > 0 else ".",
    )
    if is_judged:
        yield Paragraph(spaced("The study as it stands:", _badges(every[0].own_verdict)))
    yield Listing("", fields, list(map(_summary, _foremost(every))), note)


def _result_fields(view: View, rows: list[Change]) -> list[Field[Change]]:
    """Make the columns of results without a scenario and with it: the points, a cautious figure, and the verdict."""
    analysis = view.analysis
    cautious: JudgedFigure = "worst" if analysis.rule.judge_by == "worst" else "fuzzy"
    has_cautious = any(
        cautious in row.new.figures and any(len(set(one.figures.values())) > 1 for one in (row.own, row.new))
        for row in rows
    )

    def column(title: str, which: JudgedFigure, *, is_before: bool = False, **options: Any) -> Field[Change]:
        def standing(row: Change) -> Standing:
            return row.own if is_before else row.new

        return figure_field(
            view,
            capitalised(title),
            lambda row: standing(row).figures.get(which),
            lambda row: standing(row).deciding == which,
            limits=lambda row: analysis.thresholds(row.element.id),
            share=1.9,
            **options,
        )

    def former(which: JudgedFigure, row: Change) -> list[Piece]:
        figure = number(row.own.figures[which], limits=analysis.thresholds(row.element.id))
        return [which in row.new.figures and under(f"was\u00a0{figure}")]

    def verdict(row: Change) -> Text | None:
        if not row.new.verdict:
            return None
        was = row.former_verdict and f"was {row.former_verdict}"
        if not row.new.deciding:
            by = "over time" if len(row.new.figures) > 1 else "by a figure not shown"
        else:
            # The terminal has no bold.
            is_news = view.is_terminal and has_cautious and row.new.verdict != "acceptable"
            by = f"by the {FIGURE_NAMES[row.new.deciding]}" * is_news
        return spaced(
            view.pick(badge(row.new.verdict), terminal=Span(row.new.verdict)), under(", ".join(filter(None, [by, was])))
        )

    change: Field[Change] = Number("Change", lambda row: row.in_words, shown=not view.is_terminal)
    judged: Field[Change] = Field("Verdict", verdict, shown=any(row.new.verdict for row in rows), share=1.6)
    if not has_cautious:
        return [
            column("before", "point", is_before=True, key="before"),
            column("after", "point", key="after"),
            change,
            judged,
        ]
    name = FIGURE_NAMES[cautious]
    if view.is_terminal:
        return [
            column("point before", "point", is_before=True),
            column("after", "point"),
            column(f"{name} before", cautious, is_before=True),
            column("after", cautious),
            judged,
        ]
    point = column("point", "point", key="after", beside=partial(former, "point"))
    return [point, change, column(name, cautious, beside=partial(former, cautious)), judged]


def _judged_by(found: Findings, rows: list[Change]) -> str:
    if any(row.new.verdict for row in rows):
        return f"Judged by {DECIDING_NAMES[found.analysis.rule.judge_by]}. A figure in bold decided its verdict."
    return ""


def _ranges(changes: list[Change]) -> Strips:
    return strips.changes(
        [(one.before, one.after, limits_of(one.element)) for one in changes], {one.unit for one in changes}
    )


def scenario_cards(view: View, found: Findings) -> Iterator[Part]:
    """Show the results and the causes of a scenario without times, for its own page."""

    def beside(row: Change) -> list[Piece]:
        return [row.unit and Span(f"· {row.unit}", "muted")]

    if compared := found.compared():
        first = compared[:_MOST_RESULTS]
        drawing = _ranges(first)
        fields: list[Field[Change]] = [Named("Result", lambda row: row.element, beside), *_result_fields(view, first)]
        note = sentences(
            _judged_by(found, first),
            f"The chart shows the points{', on a logarithmic axis' * drawing.across.is_log}.",
            drawing.remark,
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


def _supposed(file: StudyFile, scenario: Scenario) -> str:
    supposed = joined((f"“{clipped(one.name, 100)}” {one.state}" for one in premises(file, scenario)), most=20)
    return sentences(scenario.description, f"Supposed: {supposed}." if supposed else "It supposes nothing.")


def _failure_in_report(view: View, failure: Failure) -> Iterator[Part]:
    yield Subheading(titled(failure.scenario))
    yield Paragraph(_supposed(view.file, failure.scenario))
    yield Paragraph(lead_in("Could not be worked out.", failure.reason, "warn"))


def _in_report(view: View, found: Findings) -> Iterator[Part]:
    scenario, title = found.scenario, clipped(found.scenario.name, 100)
    evidence = found.evidence is not None and f"The evidence has a probability of {number(found.evidence)}."
    yield Subheading(titled(scenario))
    yield Paragraph(sentences(_supposed(view.file, scenario), evidence))
    yield from [Facts(found.verdicts)] if found.is_judged else []
    if found.is_timed:
        leading = leading_profiles(found.analysis, profiles(found.analysis, scenario))
        yield profile_listing(f"The results over time: {title}", leading)
        return
    compared = found.compared()
    first = compared[:_MOST_IN_REPORT]
    fields: list[Field[Change]] = [
        Named("Result", lambda row: row.element, lambda row: [under(row.unit)], share=3.4),
        *_result_fields(view, first),
    ]
    yield Listing(
        f"The results: {title}", fields, compared, _judged_by(found, first), most=_MOST_IN_REPORT, noun="result"
    )
    fields = [
        Named(
            "Event", lambda row: row.element, lambda row: [under(row.unit), under(found.given(row.element.id))], share=4
        ),
        Number("Before", lambda row: row.before, share=1.4),
        Number("After", lambda row: row.after, share=1.4),
        Number("Change", lambda row: row.in_words, share=1.4),
    ]
    caption = f"The events that rise most, or fall least: {title}"
    yield Listing(caption, fields, found.changes(found.causes()), most=_MOST_IN_REPORT, noun="event")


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
            verdicts = [row.former_verdict, row.new.verdict]
            judged = ", then ".join(filter(None, verdicts)).capitalize()
            note = " · ".join(filter(None, [judged, row.unit if says_unit else ""]))
            limits = found.analysis.thresholds(row.element.id)
            cells = [figure(row.before, limits=limits), figure(row.after, limits=limits), row.in_words]
            rows.append(Row(row.element, cells, note))
        caption = sentences(
            f"{opening} the point of each result, without it and with it.",
            any(row.new.verdict for row in first) and f"Verdicts go by {DECIDING_NAMES[found.analysis.rule.judge_by]}.",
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
    else:
        rows = found.changes(dict.fromkeys([*view.file.reported_ids, *result["judged"]]))
        rows = rows or found.changes(result["variation"])
        yield Listing(title, [Named("", lambda row: row.element), *_result_fields(view, rows)], rows)
    if found.is_judged:
        own, new = (overall_words(one).lower() or "none" for one in (found.own_verdict, found.verdict))
        yield Paragraph(sentences(f"Verdict with it: {new}. Without it: {own}.", found.remark))
    moved = [row for row in found.changes(result.get("variation", ())) if row.after != row.before]
    moved.sort(key=lambda row: -math.inf if row.variation is None else -row.variation)
    fields: list[Field[Change]] = [
        Named("", lambda row: row.element),
        Number("Before", lambda row: row.before),
        Number("After", lambda row: row.after),
        Number("Variation", lambda row: row.variation),
    ]
    yield Listing("Its events, by variation", fields, moved, most=_MOST_IN_TERMINAL)


@table(
    "scenarios",
    "scenario scenario_label evidence_probability id label before after variation unit verdict_before verdict_after "
    "fuzzy_before fuzzy_after worst_before worst_after judged_before judged_after overall_before overall_after "
    "complete reason",
    is_offered=lambda results: (
        results.get("scenarios") or any(one["where"].startswith("scenarios.") for one in results["warnings"])
    ),
)
def scenario_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    """`verdict_before` and `verdict_after` are of the points against the limits, and the others by the study's rule."""
    for found in findings_of(analysis):
        about = {
            "scenario": found.scenario.id,
            "scenario_label": found.scenario.label,
            "evidence_probability": found.result["evidence_probability"],
            "overall_before": found.own_verdict["overall"],
            "overall_after": found.verdict["overall"],
            "complete": found.verdict["complete"],
        }
        if found.is_timed:
            yield about
        for change in found.changes(found.result.get("values", ())):
            id, own = change.element.id, analysis.by_id[change.element.id]
            yield about | {
                "id": id,
                "label": change.element.label,
                "before": change.before,
                "after": change.after,
                "variation": change.variation,
                "unit": change.unit,
                "verdict_before": own["verdict"]["point"] if "verdict" in own else None,
                "verdict_after": found.result.get("verdicts", {}).get(id),
                "fuzzy_before": change.own.figures["fuzzy"],
                "fuzzy_after": change.new.figures.get("fuzzy"),
                "worst_before": change.own.figures["worst"],
                "worst_after": change.new.figures.get("worst"),
                "judged_before": change.own.verdict,
                "judged_after": change.new.verdict,
            }
    for scenario, reason in failures_of(analysis):
        yield {"scenario": scenario.id, "scenario_label": scenario.label, "reason": reason}
