"""The sections of the rounded edition. Each has the name, and so the place, of the one that it stands for."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from engine.analysis.rounding import main_results
from engine.notation import counted, power_of_ten, unbroken_figure
from engine.results import FIGURES, Overall
from engine.results.loss_verdicts import LossCriterion
from engine.results.rounded import RoundedResult
from engine.results.rule import JudgedFigure
from engine.results.verdicts import Ground, figure_verdict, gravity, limits_of, limits_passed, matrix_factor
from engine.study.parts import Element
from engine.study.problems import listed
from engine.study.sources import value_in_words
from presentation.analysis import RoundedAnalysis, is_off_the_matrix
from presentation.blocks import Field, Items, Listing, Named, Number, Paragraph, Part, Special, Subheading
from presentation.clock import clock_of
from presentation.sections import View, section
from presentation.sections.choice_findings import NO_EXCUSE, NOT_SHOWN, has_worth
from presentation.sections.scenario_premises import failures_of, premises
from presentation.sections.survival_findings import Finding
from presentation.sections.verdicts import headline
from presentation.spans import Span
from presentation.words import (
    CANDIDATE,
    FIGURE_NAMES,
    OFF_THE_MATRIX,
    badge,
    clipped,
    is_bounded,
    joined,
    lead_in,
    limit_in_words,
    overall_badges,
    sentences,
    under,
)

WITHHELD = "Withheld"
WHAT_IT_IS = (
    "The verdicts are those of the full results. Figures have two significant digits. Where those could be solved "
    "for one expert's answer, a figure is withheld, or given between two powers of ten."
)
_MOST_ROWS, _MOST_FRAGILE, _LONGEST_NAME = 100, 4, 56
_rounded_section = partial(section, takes=RoundedAnalysis)


class Row(NamedTuple):
    element: Element
    cells: Sequence[str]
    notes: Sequence[str] = ()
    verdict: str | None = None
    overall: Overall | None = None  # of a scenario, in place of `verdict`

    @property
    def badges(self) -> list[Span] | Span | None:
        return overall_badges(self.overall) or None if self.overall else badge(self.verdict)


def main_ids(analysis: RoundedAnalysis) -> list[str]:
    """List the results that the edition shows: the worst verdicts first, and among equals the study's focus."""
    ids = [id for id in main_results(analysis.file) if id in analysis.by_id]
    return sorted(ids, key=lambda id: -gravity(analysis.results["judged"].get(id)))


def main_rows(analysis: RoundedAnalysis) -> list[Row]:
    results = {id: analysis.by_id[id] for id in main_ids(analysis)}
    return [
        Row(analysis.element(id), _figures(one), list(_standing(analysis, id)), analysis.results["judged"].get(id))
        for id, one in results.items()
    ]


def loss_rows(analysis: RoundedAnalysis) -> list[Row]:
    """List each total, and after it its curve if that is judged."""
    rows, criteria = [], {(one.place, one.is_curve): one for one in analysis.loss_criteria.values()}
    for place, total in enumerate(analysis.results["expected_loss"]):
        if limited := criteria.get((place, False)):
            rows.append(_judged_loss(analysis, limited, _figures(total)))
        else:
            name = f"The sum of {counted(len(total['outcomes']), 'outcome')}"
            cells, unit = _figures(total), total.get("unit", "")
            rows.append(Row(Element.model_construct(id=name), cells, [f"In {unit}."] * (set(cells) == {WITHHELD})))
        if curve := criteria.get((place, True)):
            rows.append(_judged_loss(analysis, curve, [WITHHELD] * 2))
    return rows


def _judged_loss(analysis: RoundedAnalysis, criterion: LossCriterion, cells: list[str]) -> Row:
    limits = [limit_in_words(name, limit) for name, limit in criterion.total.about.limits or () if limit is not None]
    against = "its criterion lines, step by step" if criterion.is_curve else f"{listed(limits)} {criterion.unit}"
    notes, ground = [f"Judged against {against}."], analysis.grounds.get(criterion.key)
    if ground and (verdicts := criterion.verdicts_in(analysis.results["expected_loss"])):
        notes += _other_verdicts(ground, lambda figure: verdicts[figure], "")
    return Row(analysis.element(criterion.key), cells, notes, analysis.results["judged"].get(criterion.key))


def fragile(analysis: RoundedAnalysis) -> list[Finding]:
    """Find the verdicts that change in some variation."""
    found, varied = [], {id: analysis.by_id[id].get("varied_verdicts", []) for id in main_ids(analysis)}
    for key, one in analysis.loss_criteria.items():
        total = analysis.results["expected_loss"][one.place]
        varied[key] = total.get("varied_curve_verdicts", []) if one.is_curve else total.get("varied_verdicts", [])
    for id, met in varied.items():
        own = analysis.results["judged"].get(id)
        if own and (others := [verdict for verdict in met if verdict != own]):
            but = f"but {listed(others, 'or')} under another method or without one expert"
            found.append(Finding(analysis.element(id), f"{own.capitalize()} as analysed, {but}."))
    return found


def bounded_count(analysis: RoundedAnalysis) -> int:
    return sum(is_bounded(analysis.by_id[id]) for id in main_ids(analysis))


@_rounded_section(question="", only=("page",))
def cautions(view: View[RoundedAnalysis]) -> Iterator[Part]:
    if bounded := bounded_count(view.analysis):
        rest = "The logic is too large to solve, so only bounds are given. Verdicts go by the upper one."
        yield Paragraph(
            lead_in(f"{counted(bounded, 'result is', 'results are')} not exact.", rest), "warning", "bounded"
        )


@_rounded_section(question="Is the risk tolerable?", only=("page",))
def verdicts(view: View[RoundedAnalysis]) -> Iterator[Part]:
    if judged := headline(view.analysis):
        yield Special("studies/results/verdicts.html", {"headline": judged, "fragile": fragile(view.analysis)})


@_rounded_section("Results", question="How likely?")
def outcomes(view: View[RoundedAnalysis]) -> Iterator[Part]:
    analysis = view.analysis
    note = (
        "The point takes one number for each event, and the fuzzy value allows for each event's range. "
        "A value without a unit is a probability."
    )
    yield _listing(view, "Results", ["Result", "Point", "Fuzzy value"], main_rows(analysis), note)
    yield _listing(view, "Expected loss", ["Loss", "Point", "Fuzzy value"], loss_rows(analysis))
    if view.is_report and (found := fragile(analysis)[:_MOST_FRAGILE]):
        yield Subheading("Verdicts that do not survive a variation")
        yield Items([lead_in(f"{clipped(one.element.name, _LONGEST_NAME)}:", one.sentence) for one in found])


@_rounded_section("What drives the risk", question="What drives it?")
def drivers(view: View[RoundedAnalysis]) -> Iterator[Part]:
    analysis = view.analysis
    rows = [
        Row(analysis.element(id), [], [listed(f"“{analysis.name_of(event)}”" for event in leaders)])
        for id in main_ids(analysis)
        if (leaders := analysis.by_id[id].get("leaders"))
    ]
    yield _listing(
        view, "Main contributors", ["Result"], rows, "The three events that contribute most, in no order of size."
    )


@_rounded_section("The choice", question="What should we do?", anchor="choice")
def choice(view: View[RoundedAnalysis]) -> Iterator[Part]:
    results = view.analysis.results
    if "appraisal" not in results:
        return
    appraisal, rows = results["appraisal"], []
    for measure in view.file.measures:
        own = results["measures"].get(measure.id)
        cell = ("Yes" if own["worthwhile"] else "No") if own else "Not appraised"
        rows.append(Row(measure, [cell], overall=own["verdict"] if own else None))
    varied, unpriced = appraisal.get("varied"), listed(f"“{unit}”" for unit in appraisal["without_worth"])
    rest = sentences(
        varied and f"The choice is the same in {varied['same']:,} of {counted(varied['count'], 'variation')}.",
        unpriced and f"No worth was given to {unpriced}.",
        NO_EXCUSE,
    )
    yield Paragraph(lead_in(recommendation(view.analysis), rest))
    note = "Each measure is taken alone, and the verdict is the study's with it. Its figures are withheld."
    yield _listing(view, "Measures", ["Measure", "Worth its cost"], rows, note)


def recommendation(analysis: RoundedAnalysis) -> str:
    """Name the recommended plan in a sentence, if the run has measures."""
    if "appraisal" not in analysis.results:
        return ""
    if (plan := analysis.results["appraisal"]["recommended"]) is None:
        return "No plan is enough: the risk is intolerable under each."
    if not (plan or has_worth(analysis)):
        return NOT_SHOWN
    names = [f"“{clipped(one.name, _LONGEST_NAME)}”" for one in analysis.file.measures if one.id in plan]
    return f"The recommended plan is {joined(names) if names else 'to take none of the measures'}."


@_rounded_section("Scenarios", question="What if?", anchor="scenarios")
def scenarios(view: View[RoundedAnalysis]) -> Iterator[Part]:
    rows, failures = [], {one.scenario.id: one.reason for one in failures_of(view.analysis)}
    for scenario in view.file.scenarios:
        own = view.analysis.results["scenarios"].get(scenario.id)
        supposed = "; ".join(f"{one.name}: {one.state}" for one in premises(view.file, scenario))
        notes = [supposed] if own else [supposed, f"It could not be worked out. {failures[scenario.id]}"]
        rows.append(Row(scenario, [], notes, overall=own["verdict"] if own else None))
    note = "A scenario's figures are withheld. It has a verdict where the study's own rule is sure to give one."
    yield _listing(view, "Scenarios", ["Scenario"], rows, note)


@_rounded_section("Inputs", question="Can I trust it?")
def events(view: View[RoundedAnalysis]) -> Iterator[Part]:
    file, by_id = view.file, view.analysis.by_id
    rows = [
        Row(
            one,
            [_point(by_id[one.id])],
            [value_in_words(one, file.time_unit) + f". {CANDIDATE}" * (one.id in file.candidates)],
        )
        for one in file.events
    ]
    note = (
        "A point is withheld where fewer than four experts judged the event, or where it could be solved for one "
        "expert's answer: alone, with the results, or beside an earlier release."
    )
    yield _listing(view, "Events", ["Event", "Point"], rows, note * any(WITHHELD in row.cells for row in rows))


def _listing(
    view: View[RoundedAnalysis], title: str, heads: list[str], rows: list[Row], note: str = ""
) -> Listing[Row]:
    def cell(place: int, row: Row) -> str:
        return row.cells[place]

    def look(place: int, row: Row) -> str:
        return "quiet" * (row.cells[place] == WITHHELD)

    fields: list[Field[Row]] = [
        Named(
            heads[0],
            lambda row: row.element,
            lambda row: map(under, [" ".join(row.notes)] if view.is_page else row.notes),
            share=4,
        ),
        *(
            Number(head, partial(cell, place), share=1.7, look=partial(look, place))
            for place, head in enumerate(heads[1:])
        ),
        Field("Verdict", lambda row: row.badges, shown=any(row.badges for row in rows), share=1.4),
    ]
    return Listing(title, fields, rows, note, most=_MOST_ROWS)


def _figure(value: float | None, within: list[float] | None = None) -> str:
    if within:
        return " to ".join(dict.fromkeys(power_of_ten(round(math.log10(end))) if end else "0" for end in within))
    return WITHHELD if value is None else unbroken_figure(value, digits=2)


def _with_unit(figure: str, result: RoundedResult) -> str:
    return figure if figure == WITHHELD else f"{figure} {result.get('unit') or ''}".strip()


def _point(result: RoundedResult) -> str:
    low = f"{_figure(result['point_bounds'][0])} to " if is_bounded(result) else ""
    return _with_unit(low + _figure(result.get("point"), result.get("point_within")), result)


def _figures(result: RoundedResult) -> list[str]:
    """Write the point and the fuzzy value. The first that is shown has the unit."""
    point, fuzzy = _point(result), result.get("fuzzy", {})
    value = "≤\u00a0" * (is_bounded(result) and "value" in fuzzy) + _figure(fuzzy.get("value"), fuzzy.get("within"))
    return [point, _with_unit(value, result) if point == WITHHELD else value]


def _standing(analysis: RoundedAnalysis, id: str) -> Iterator[str]:
    """Say what a result is judged against, and where its verdict would be another."""
    result, matrix = analysis.by_id[id], analysis.file.matrix
    if limits := limits_of(analysis.element(id)):
        yield f"Judged against {listed(limit_in_words(*limit) for limit in limits.items())}."
    if risk := result.get("risk"):
        severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
        placed = {risk[figure]["likelihood"] for figure in analysis.rule.figures}
        bands = [band.name for band in matrix.likelihoods if band.id in placed]
        unit = f", taken {matrix.unit}," * (matrix_factor(analysis.file, id) != 1)
        yield f"On the risk matrix{unit} it is “{severity}” and “{' to '.join(bands)}”."
    if is_off_the_matrix(analysis, id):
        yield f"{OFF_THE_MATRIX}."
    if ground := analysis.grounds.get(id):
        yield from _other_verdicts(ground, partial(figure_verdict, result), _when(analysis, id))


def _other_verdicts(ground: Ground, verdict_of: Callable[[JudgedFigure], str | None], when: str) -> Iterator[str]:
    if ground.is_over_time:
        yield f"It becomes {ground.verdict} over time{when}."
    elif others := [
        f"its {FIGURE_NAMES[one]} would be {word}" for one in FIGURES if (word := verdict_of(one)) != ground.verdict
    ]:
        yield f"The verdict goes by the {FIGURE_NAMES[ground.figures[0]]}: {listed(others)}."
    if gravity(at_worst := verdict_of("worst")) > gravity(ground.verdict):
        yield f"At the top of its range it is {at_worst}."


def _when(analysis: RoundedAnalysis, id: str) -> str:
    """Say when a result passes its last limit. The edition does not tell when one moves on the matrix."""
    results, clock = analysis.results, clock_of(analysis.file)
    crossings = results["timeline"]["crossings"].get(id, {}) if "timeline" in results else {}
    passed = [crossings.get(name) for name in limits_passed(analysis.grounds[id].verdict, crossings)]
    return f", after about {clock.said(passed[-1])}" if clock and passed and passed[-1] else ""
