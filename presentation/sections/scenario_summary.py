"""The dashboard's table of scenarios, each summed up by its verdict and one figure."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.notation import counted
from presentation.analysis import NamedLoss
from presentation.blocks import Field, Listing, Number, Paragraph, Part
from presentation.deciding import Which, name_of_figure
from presentation.sections import View
from presentation.sections.cases import case_badges, figure_field, setting_ids
from presentation.sections.scenario_findings import MOST_SCENARIOS, Change, Findings, change_in_words, foremost
from presentation.spans import Link, Span, Text, phrase, spaced, trace
from presentation.values import leading_ids, unit_of
from presentation.words import capitalised, number, under


class Summary(NamedTuple):
    """A scenario, by one figure of one result."""

    found: Findings
    change: Change

    @property
    def figure(self) -> Which:
        return self.change.new.deciding or "point"

    @property
    def before(self) -> float:
        return self.change.own.figures[self.figure]

    @property
    def after(self) -> float:
        return self.change.new.figures[self.figure]


def _summary(found: Findings) -> Summary:
    """Choose the result that sets the verdict, or else the first. An observed probability, now certain, is no news."""
    analysis = found.analysis
    given = {id for id in found.observed_ids if id not in analysis.by_id or not unit_of(analysis, id)}
    is_calm = found.verdict == found.own_verdict and found.verdict["overall"] == "acceptable"
    setting = [] if is_calm else [*found.setting_ids, *setting_ids(analysis, analysis.results)]
    ids = sorted([*setting, *(leading_ids(analysis) or analysis.by_id)], key=lambda id: id in given)
    return Summary(found, next(filter(None, map(found.change, ids))))


def summaries(view: View, every: list[Findings]) -> Iterator[Part]:
    """Sum each scenario up by its verdict and one result, for the dashboard."""

    def scenario(found: Findings) -> Text:
        said = f"Probability of the evidence{found.evidence_given}: {number(found.evidence)}"
        evidence = under(said) if found.evidence else None
        return spaced(Span(found.scenario.name, link=Link(page="scenarios", query={"id": found.scenario.id})), evidence)

    def result(row: Summary) -> Text:
        which = "Point, at its peak over time" if row.found.is_timed else capitalised(name_of_figure(row.figure))
        new = row.change.new
        unseen = new.verdict and new.unseen and f"{new.verdict.capitalize()} {new.unseen}"
        return spaced(row.change.element.name, under(", ".join(filter(None, [which, row.change.unit]))), under(unseen))

    def limits(row: Summary) -> Sequence[float]:
        return row.change.thresholds

    def steps(row: Summary) -> Link | None:
        """A trace explains the figures outside the timeline, and not a peak."""
        element, scenario = row.change.element, row.found.scenario.id
        if isinstance(element, NamedLoss):
            return None if row.found.is_timed else trace(of="judged-loss", key=element.key, scenario=scenario)
        return None if row.figure == "peak" else trace(id=element.id, scenario=scenario)

    is_judged = every[0].is_judged
    fields: list[Field[Summary]] = [
        Field("Scenario", lambda row: scenario(row.found)),
        Field("Verdict", lambda row: spaced(case_badges(row.found.verdict), under(row.found.remark)), shown=is_judged),
        Field("Result", result),
        Number("Before", lambda row: row.before, limits=limits),
        figure_field(
            view,
            "After",
            lambda row: row.after,
            lambda row: bool(row.change.new.deciding) or not is_judged,
            limits=limits,
            link=steps,
        ),
        Number("Change", lambda row: change_in_words(row.before, row.after)),
    ]
    hidden = len(every) - MOST_SCENARIOS
    note = phrase(
        is_judged and "Each scenario is judged as the study is. A figure in bold decided its result's verdict. ",
        "The ",
        Span("Scenarios page", link=Link(page="scenarios")),
        " has every result and the causes",
        f", and {counted(hidden, 'more scenario')}." if hidden > 0 else ".",
    )
    if is_judged:
        yield Paragraph(spaced("The study as it stands:", case_badges(every[0].own_verdict)))
    yield Listing("", fields, list(map(_summary, foremost(every))), note)
