"""The section of scenarios, and how a report and the terminal set each one out."""

import math
from collections.abc import Iterator

from engine.notation import counted, figure
from engine.study.problems import listed, shown
from engine.study.schema import Scenario
from engine.study.schema import Study as StudyFile
from presentation.blocks import (
    Box,
    ChartsLeftOut,
    Facts,
    Field,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Special,
    Subheading,
)
from presentation.sections import View, section
from presentation.sections.scenario_charts import scenario_charts
from presentation.sections.scenario_columns import bold_note, point_fields, result_fields
from presentation.sections.scenario_findings import MOST_SCENARIOS, Change, Findings, findings_of, foremost
from presentation.sections.scenario_premises import Failure, failures_of, premises
from presentation.sections.scenario_summary import summaries
from presentation.sections.timeline import plain_timeline, profile_listing
from presentation.words import clipped, joined, lead_in, left_out, number, overall_words, sentences, titled, under

_MOST_DRAWN, _MOST_IN_REPORT, _MOST_IN_TERMINAL = 20, 15, 10


@section("Scenarios", question="What if?", anchor="scenarios")
def scenarios(view: View) -> Iterator[Part]:
    every, failed = findings_of(view.analysis), failures_of(view.analysis)
    if view.is_page:
        yield from (Special("studies/scenarios/failed.html", {"failure": one}) for one in failed[:MOST_SCENARIOS])
        if (hidden := len(failed) - MOST_SCENARIOS) > 0:
            yield Paragraph(f"{counted(hidden, 'more scenario')} could not be worked out.", "warning")
        yield from [Box("card", "", summaries(view, every))] if every else []
    elif view.is_terminal:
        yield from (part for found in every for part in _in_terminal(view, found))
    elif view.is_report:
        shown = foremost(every)
        yield from (part for found in shown for part in (*_in_report(view, found), *scenario_charts(found)))
        yield from (part for one in failed[:MOST_SCENARIOS] for part in _failure_in_report(view, one))
        if left := left_out(len(every) - len(shown) + len(failed[MOST_SCENARIOS:]), "scenario"):
            yield Paragraph(left, "note")
    else:
        yield from (part for found in every[:_MOST_DRAWN] for part in scenario_charts(found))
        yield ChartsLeftOut(_MOST_DRAWN, len(every), "scenarios")


def _supposed(file: StudyFile, scenario: Scenario) -> str:
    supposed = joined((f"“{clipped(one.name, 100)}” {one.state}" for one in premises(file, scenario)), most=20)
    return sentences(scenario.description, f"Supposed: {supposed}." if supposed else "It supposes nothing.")


def _failure_in_report(view: View, failure: Failure) -> Iterator[Part]:
    yield Subheading(titled(failure.scenario))
    yield Paragraph(_supposed(view.file, failure.scenario))
    yield Paragraph(lead_in("Could not be worked out.", failure.reason, "warn"))


def _in_report(view: View, found: Findings) -> Iterator[Part]:
    scenario, title = found.scenario, clipped(found.scenario.name, 100)
    evidence = f"The evidence has a probability of {number(found.evidence)}{found.evidence_given}."
    yield Subheading(titled(scenario))
    yield Paragraph(sentences(_supposed(view.file, scenario), found.evidence is not None and evidence))
    yield from [Facts(found.verdicts)] if found.is_judged else []
    if found.is_timed:
        yield profile_listing(f"The results over time: {title}", found.profiles())
        return
    compared = found.compared()
    first = compared[:_MOST_IN_REPORT]
    fields: list[Field[Change]] = [
        Named("Result", lambda row: row.element, lambda row: [under(row.unit)], share=3.4),
        *result_fields(view, first),
    ]
    yield Listing(
        f"The results: {title}", fields, compared, bold_note(found, first), most=_MOST_IN_REPORT, noun="result"
    )
    fields = [
        Named(
            "Event", lambda row: row.element, lambda row: [under(row.unit), under(found.given(row.element.id))], share=4
        ),
        *point_fields(share=1.4),
        Number("Change", lambda row: row.in_words, share=1.4),
    ]
    caption = f"The events that rise most, or fall least: {title}"
    yield Listing(caption, fields, found.changes(found.causes()), most=_MOST_IN_REPORT, noun="event")


def _in_terminal(view: View, found: Findings) -> Iterator[Part]:
    scenario, result = found.scenario, found.result
    supposed = [f"{id} set to {shown(value)}" for id, value in scenario.set.items()]
    supposed += [f"{step} observed" for step in scenario.observed]
    supposed += [f"{step} at {shown(one.at)}" for one in scenario.observed_at for step in one.observed]
    title = f"Scenario {shown(scenario.name)}: {listed(supposed, most=6) or 'no change'}"
    if found.evidence is not None:
        title += f"; probability of the evidence {figure(found.evidence, plain=True)}{found.evidence_given}"
    if found.is_timed:
        yield from plain_timeline(view, title, result["timeline"])
    else:
        rows = found.changes(dict.fromkeys([*view.file.reported_ids, *result["judged"]]))
        rows = rows or found.changes(result["variation"])
        yield Listing(title, [Named("", lambda row: row.element), *result_fields(view, rows)], rows)
    if found.is_judged:
        own, new = (overall_words(one).lower() or "none" for one in (found.own_verdict, found.verdict))
        yield Paragraph(sentences(f"Verdict with it: {new}. Without it: {own}.", found.remark))
    moved = [row for row in found.changes(result.get("variation", ())) if row.after != row.before]
    moved.sort(key=lambda row: -math.inf if row.variation is None else -row.variation)
    fields: list[Field[Change]] = [
        Named("", lambda row: row.element),
        *point_fields(),
        Number("Variation", lambda row: row.variation),
    ]
    yield Listing("Its events, by variation", fields, moved, most=_MOST_IN_TERMINAL)
