"""Whether the risk is tolerable, and the reason for each verdict in words. The engine gives the verdicts."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from engine.notation import counted
from engine.results import FIGURES, Overall, Result
from engine.results.rule import JudgedFigure, judged_figures, worst
from engine.results.verdicts import (
    Ground,
    limits_crossed,
    limits_of,
    placing_figure,
    unjudged_outcomes,
    verdict_at_best,
    worth_explaining,
)
from engine.study.criteria import Limits, verdict_of
from engine.study.parts import Element
from engine.study.problems import listed
from presentation.analysis import AnalysedFile, Analysis, is_off_the_matrix
from presentation.blocks import Field, Items, Listing, Named, Number, Paragraph, Part, Special, Subheading
from presentation.charts.marks import is_fuzzy
from presentation.deciding import lead, time_of_peak, written
from presentation.loss_verdicts import decided
from presentation.scales import scales_of
from presentation.sections import AnyEdition, View, section, table
from presentation.sections.survival_findings import fragile_verdicts
from presentation.sections.timeline import first_crossings
from presentation.spans import Span
from presentation.values import greatest_first, leading_figure, unit_of, value_of
from presentation.words import (
    DECIDING_NAMES,
    FIGURE_NAMES,
    OFF_THE_MATRIX,
    capitalised,
    clipped,
    figure_of,
    is_bounded,
    joined,
    limit_in_words,
    number,
    outwards,
    sentences,
    standing,
    tally,
    titled,
    upwards,
    verdict,
    with_unit,
)

_MOST_EXPLAINED = 12
_MOST_UNJUDGED, _LONGEST_NAME, _LONGEST_UNIT = 3, 60, 24


class UnjudgedOutcome(NamedTuple):
    id: str
    name: str
    value: str  # none in the rounded edition


class Unjudged(NamedTuple):
    """The outcomes that a study's verdict takes no account of, the likeliest first."""

    named: list[UnjudgedOutcome]
    more: int

    @property
    def sentence(self) -> str:
        names = [f"“{one.name}”" + f" ({one.value})" * bool(one.value) for one in self.named]
        more = f"; and {self.more:,} more" * bool(self.more)
        return f"Not judged, for lack of a severity or limits: {'; '.join(names)}{more}."


class Headline(NamedTuple):
    """The study's verdict, with what is said beside it in every medium."""

    verdict: Overall
    without_time: str | None  # the verdict with time left out, if the timeline makes it worse and nothing is left out
    is_over_time: bool
    judged_by: str
    tally: str
    has_limits: bool
    has_matrix: bool
    is_default_matrix: bool
    gaps: str  # what is left out, as a clause
    unjudged: Unjudged | None


def headline(analysis: AnyEdition) -> Headline | None:
    """Gather what is said of a whole study. None if it has nothing to be judged by, and leaves nothing out."""
    file, overall, grounds = analysis.file, analysis.results["verdict"], analysis.grounds.values()
    if not analysis.results["judged"] and overall["complete"]:
        return None
    without_time, has_matrix = worst(one.without_time for one in grounds), any(one.by_matrix for one in grounds)
    is_over_time = without_time != overall["overall"] and any(one.verdict == overall["overall"] for one in grounds)
    return Headline(
        overall,
        without_time if is_over_time and overall["complete"] else None,
        is_over_time,
        DECIDING_NAMES[file.method.judge_by],
        tally(filter(None, analysis.results["judged"].values())),
        any(one.by_limits for one in grounds),
        has_matrix,
        has_matrix and file.risk_matrix is None,
        _gaps(analysis),
        _unjudged(analysis) if overall["overall"] else None,
    )


def _unjudged(analysis: AnyEdition) -> Unjudged | None:
    if not (outcomes := unjudged_outcomes(analysis.file)):
        return None
    ids = greatest_first(analysis, outcomes) if isinstance(analysis, Analysis) else [one.id for one in outcomes]
    scales = scales_of(analysis.by_id[id].get("unit") for id in ids)

    def named(id: str) -> UnjudgedOutcome:
        name = clipped(analysis.name_of(id), _LONGEST_NAME)
        if not isinstance(analysis, Analysis):
            return UnjudgedOutcome(id, name, "")
        scale = scales[unit_of(analysis, id)]
        value = figure_of(analysis.by_id[id], leading_figure(analysis, id) * scale.factor)
        return UnjudgedOutcome(id, name, with_unit(value, clipped(scale.unit or "", _LONGEST_UNIT)))

    return Unjudged([named(id) for id in ids[:_MOST_UNJUDGED]], len(ids[_MOST_UNJUDGED:]))


def _gaps(analysis: AnyEdition) -> str:
    file, judged = analysis.file, analysis.results["judged"]
    trees = len(file.missing_branches)
    unplaced = sum(bool(one.severity) and "risk" not in analysis.by_id[one.id] for one in file.outcomes)
    skipped = sum(word is None and not is_off_the_matrix(analysis, id) for id, word in judged.items())
    gaps = [
        trees and f"{counted(trees, 'event tree has', 'event trees have')} branches without an outcome",
        unplaced and f"{counted(unplaced, 'outcome has', 'outcomes have')} no place on the risk matrix",
        skipped and f"{counted(skipped, 'result')} could not be judged",
    ]
    return listed([gap for gap in gaps if gap]) if any(gaps) else ""


def verdict_line(analysis: AnyEdition) -> str:
    """Give the study's verdict and what it goes by, for the terminal and a cover. Empty if it has no criteria."""
    if not (judged := headline(analysis)):
        return ""
    if not judged.verdict["overall"]:
        return f"Not fully judged: {judged.gaps}."
    said = f"{judged.verdict['overall'].capitalize()}{' over time' * judged.is_over_time}, by {judged.judged_by}."
    return sentences(said, not judged.verdict["complete"] and f"Not fully judged: {judged.gaps}.")


class Judgement(NamedTuple):
    element: Element
    verdict: str
    reason: str
    crossing: str  # what the fuzzy range reaches across, if anything
    is_exact: bool
    working: tuple[str, str] | None = None  # of a loss: the `of` and the `unit` of its trace


@section(only=("terminal",))
def overall(view: View) -> Iterator[Part]:
    if line := verdict_line(view.analysis):
        yield Paragraph(f"Verdict: {line}")
    if (judged := headline(view.analysis)) and judged.unjudged:
        yield Paragraph(judged.unjudged.sentence)


@table("verdict", "overall complete judge_by", takes=AnalysedFile)
def verdict_rows(analysis: AnyEdition) -> Iterator[Mapping[str, object]]:
    yield {**analysis.results["verdict"], "judge_by": analysis.file.method.judge_by}


@section("Results", question="Is the risk tolerable?", only=("page", "report", "terminal"))
def verdicts(view: View) -> Iterator[Part]:
    """Explain every verdict, the worst first, whether or not its result is in focus."""
    analysis = view.analysis
    if view.is_terminal:
        yield _against_limits(analysis)
        losses = [_judgement(analysis, one) for one in analysis.grounds.values() if one.id in analysis.loss_criteria]
        yield Items([f"{one.element.name}: {one.verdict}. {one.reason}" for one in losses])
        return
    if not (judged := headline(analysis)):
        return
    grounds = worth_explaining(analysis.grounds.values())
    judgements, rest = [_judgement(analysis, one) for one in grounds[:_MOST_EXPLAINED]], grounds[_MOST_EXPLAINED:]
    also = list(dict.fromkeys(analysis.name_of(one.id) for one in rest if one.verdict == "intolerable"))
    hidden = sum(one.verdict != "intolerable" for one in rest)
    if view.is_page:
        context = {
            "headline": judged,
            "bounded": sum(is_bounded(value_of(analysis, id)) for id in analysis.grounds),
            "judgements": judgements,
            "fragile": fragile_verdicts(analysis, view.seat_names),
            "crossings": first_crossings(analysis),
            "also_intolerable": also,
            "hidden": hidden,
        }
        yield Special("studies/results/verdicts.html", context)
    elif judgements:
        yield Subheading("Verdicts")
        if not judged.verdict["complete"]:
            yield Paragraph(f"The study is not fully judged: {judged.gaps}. These verdicts are of single results.")
        yield Items([_item(one) for one in judgements])
        if further := sentences(
            also and f"Also intolerable: {joined((clipped(name, 100) for name in also), most=30)}.",
            hidden and f"The workbook has {counted(hidden, 'more verdict')}, none of them intolerable.",
        ):
            yield Paragraph(further)
        yield Subheading("How likely")


def _item(one: Judgement) -> list[Span]:
    reasons = sentences(one.reason, one.crossing)
    return [Span(f"{titled(one.element)}: ", "strong"), verdict(one.verdict), Span(f". {reasons}")]


def _plain_verdict(analysis: Analysis, id: str) -> str | None:
    if not (ground := analysis.grounds.get(id)):
        return OFF_THE_MATRIX.lower() if is_off_the_matrix(analysis, id) else None
    source = " over time" if ground.is_over_time else " on the matrix" * ground.is_by_matrix
    return ground.verdict + source


def _against_limits(analysis: Analysis) -> Listing[tuple[str, Limits]]:
    by_id = analysis.by_id
    fields: list[Field[tuple[str, Limits]]] = [
        Named("", lambda row: analysis.element(row[0])),
        Number("Acceptable", lambda row: row[1].acceptable),
        Number("Tolerable", lambda row: row[1].tolerable),
        Field("Point", lambda row: by_id[row[0]]["verdict"]["point"]),
        Field("Fuzzy", lambda row: by_id[row[0]]["verdict"]["fuzzy"]),
        Field("Greatest", lambda row: by_id[row[0]]["verdict"]["worst"]),
        Field("Verdict", lambda row: _plain_verdict(analysis, row[0])),
    ]
    rows = [row for row in analysis.file.all_limits if "verdict" in by_id.get(row[0], ())]
    return Listing("Against the limits", fields, rows)


def _judgement(analysis: Analysis, ground: Ground) -> Judgement:
    element = analysis.element(ground.id)
    if ground.id in analysis.loss_criteria:
        loss = decided(analysis, ground.id)
        working = "curve" if loss.criterion.is_curve else "total-loss", loss.result["unit"]
        return Judgement(element, ground.verdict, loss.reason, loss.crossing, not is_bounded(loss.result), working)
    result, limits = analysis.by_id[ground.id], limits_of(element)
    if ground.is_over_time:
        reason, crossing = _over_time(analysis, ground, limits), ""
    elif ground.is_by_matrix:
        reason, crossing = _on_matrix(analysis, ground)
    else:
        reason = (_by_bounds if is_bounded(result) else _by_figures)(analysis, ground, limits)
        crossing = _crossing(result, limits)
    is_told = analysis.file.method.judge_by == "worst"
    return Judgement(element, ground.verdict, reason, "" if is_told else crossing, not is_bounded(result))


def _its(result: Result, figure: JudgedFigure) -> str:
    if not is_fuzzy(result):
        return "its value"
    return "the top of its range" if figure == "worst" else f"its {FIGURE_NAMES[figure]}"


def _by_figures(analysis: Analysis, ground: Ground, limits: dict[str, float]) -> str:
    result, thresholds = analysis.by_id[ground.id], analysis.thresholds(ground.id)
    values, verdicts = judged_figures(result), result["verdict"]
    first = max((one for one in ground.figures if verdicts[one] == ground.verdict), key=values.__getitem__)
    value = written(analysis, ground.id, values[first])
    return sentences(
        f"{capitalised(_its(result, first))}, {value}, is {standing(ground.verdict, limits)}.",
        *(
            f"Its {FIGURE_NAMES[other]}, {number(values[other], limits=thresholds)}, would be {verdicts[other]}."
            for other in FIGURES
            if verdicts[other] != ground.verdict
        ),
    )


def _by_bounds(analysis: Analysis, ground: Ground, limits: dict[str, float]) -> str:
    reason = f"{_goes_by_bound(analysis, ground.id, ground.figures[0])}, which is {standing(ground.verdict, limits)}."
    at_best = verdict_at_best(analysis.by_id[ground.id], limits)
    return reason + (f" The lower bound would be {at_best}." if at_best != ground.verdict else "")


def _goes_by_bound(analysis: Analysis, id: str, figure: JudgedFigure) -> str:
    result = analysis.by_id[id]
    ends = with_unit(" and ".join(outwards(result["point_bounds"])), result.get("unit"))
    value = upwards(judged_figures(result)[figure], analysis.thresholds(id))
    which = {"point": "", "fuzzy": f" of its fuzzy value, {value}", "worst": f" of its range, {value}"}[figure]
    return f"{capitalised(_its(result, 'point'))} lies between {ends}. The verdict goes by the upper bound{which}"


def _crossing(result: Result, limits: dict[str, float]) -> str:
    crossed = [limit_in_words(name, limits[name]) for name in limits_crossed(result, limits)]
    if not crossed or not is_fuzzy(result):
        return ""
    subject = "fuzzy range" if result["fuzzy"]["exact"] else "fuzzy range, given by outer bounds,"
    end = result["fuzzy"]["support"][1]
    top = upwards(end, limits.values()) if is_bounded(result) else number(end, limits=limits.values())
    return (
        f"Its {subject} reaches across {' and '.join(crossed)}: "
        f"at worst it is {top}, which is {result['verdict']['worst']}."
    )


def _names(analysis: Analysis, id: str, band: str) -> tuple[str, str]:
    """Name an outcome's severity and a band of the matrix."""
    matrix, severity = analysis.file.matrix, analysis.by_id[id]["risk"]["severity"]
    return (
        next(one.name for one in matrix.severities if one.id == severity),
        next(one.name for one in matrix.likelihoods if one.id == band),
    )


def _on_matrix(analysis: Analysis, ground: Ground) -> tuple[str, str]:
    """Give the reason for an outcome's verdict on the risk matrix, and what its range reaches up to."""
    id, result = ground.id, analysis.by_id[ground.id]
    risk, figure = result["risk"], placing_figure(result, ground.figures)
    severity, band = _names(analysis, id, risk[figure]["likelihood"])
    reason = f"On the risk matrix, its severity is “{severity}”"
    if is_bounded(result):
        reason += f". {_goes_by_bound(analysis, id, figure)}, which is “{band}”."
    else:
        reason += f", and {_its(result, figure)}, {written(analysis, id, judged_figures(result)[figure])}, is “{band}”."
    reason = sentences(reason, ground.by_limits and f"By its limits alone it would be {ground.by_limits}.")
    _, highest = _names(analysis, id, risk["worst"]["likelihood"])
    crossing = f"Its fuzzy range reaches up to “{highest}”, which is {risk['worst']['verdict']}."
    return reason, crossing if risk["worst"]["verdict"] != ground.verdict else ""


def _over_time(analysis: Analysis, ground: Ground, limits: dict[str, float]) -> str:
    id, peak = ground.id, lead(analysis, ground.id).value
    if limits and verdict_of(peak, Limits(**limits)) == ground.verdict:
        place = standing(ground.verdict, limits)
    else:
        severity, band = _names(analysis, id, analysis.rule.cell_of(id, peak)[0])
        place = f"“{band}” on the risk matrix, where its severity is “{severity}”"
    reached = f"In the timeline it reaches {written(analysis, id, peak)} {time_of_peak(analysis, id)}"
    return f"{reached}, which is {place}. With time left out it would be {ground.without_time}."
