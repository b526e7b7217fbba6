"""What the engine's verdicts rest on: which criterion gave each, and by which figure. Start at `grounds_of`."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from engine.results import SECTIONS, Result, Results, SamePlan, VariationResults
from engine.results.loss_verdicts import loss_criteria
from engine.results.rounded import RoundedResult, RoundedResults
from engine.results.rule import DECIDING, JudgedFigure, judged_figures, worst
from engine.study.criteria import VERDICTS, Limits, verdict_of
from engine.study.parts import Element
from engine.study.schema import Outcome, Study

JudgedFigures = Sequence[JudgedFigure]


def gravity(verdict: str | None) -> int:
    """Give a key that sorts no verdict first, and then from the best to the worst."""
    return VERDICTS.index(verdict) if verdict else -1


def limit_verdict(result: Result | RoundedResult, figures: JudgedFigures) -> str | None:
    """Find the worst verdict that a result's limits gave these figures."""
    verdicts = result.get("verdict")
    return worst(verdicts[figure] for figure in figures) if verdicts else None


def matrix_verdict(result: Result | RoundedResult, figures: JudgedFigures) -> str | None:
    """Find the worst verdict that the risk matrix gave these figures of an outcome."""
    risk = result.get("risk")
    return worst(risk[figure]["verdict"] for figure in figures) if risk else None


def figure_verdict(result: Result | RoundedResult, figure: JudgedFigure) -> str | None:
    """Find the worse of the verdicts that the limits and the risk matrix gave one figure."""
    return worst([limit_verdict(result, [figure]), matrix_verdict(result, [figure])])


class Ground(NamedTuple):
    """The verdict of one result or loss, and where it came from. Only `verdict` takes in the timeline."""

    id: str  # or the key of a total or a curve
    verdict: str
    by_limits: str | None
    by_matrix: str | None
    figures: JudgedFigures  # those of the deciding figures that give the verdict

    @property
    def without_time(self) -> str | None:
        return worst([self.by_limits, self.by_matrix])

    @property
    def is_over_time(self) -> bool:
        """Whether only the timeline gives the verdict."""
        return not self.figures

    @property
    def is_by_matrix(self) -> bool:
        """Whether the matrix judges it worse than any limits do."""
        return gravity(self.by_matrix) > gravity(self.by_limits)


def ground_of(study: Study, results: Results | RoundedResults, id: str) -> Ground | None:
    """Trace a result's verdict, if it has one. An inner gate that was skipped has no figures to trace it to."""
    verdict = results["judged"].get(id)
    if verdict and id not in study.elements:
        return _ground_of_loss(study, results, id, verdict)
    if not verdict or not (result := next((results[one][id] for one in SECTIONS if id in results[one]), None)):
        return None
    deciding = DECIDING[study.method.judge_by]
    figures = [figure for figure in deciding if figure_verdict(result, figure) == verdict]
    return Ground(id, verdict, limit_verdict(result, deciding), matrix_verdict(result, deciding), figures)


def _ground_of_loss(study: Study, results: Results | RoundedResults, key: str, verdict: str) -> Ground | None:
    criterion, deciding = loss_criteria(study).get(key), DECIDING[study.method.judge_by]
    if not criterion or not (verdicts := criterion.verdicts_in(results["expected_loss"])):
        return None
    figures = [figure for figure in deciding if verdicts[figure] == verdict]
    return Ground(key, verdict, worst(verdicts[figure] for figure in deciding), None, figures)


def grounds_of(study: Study, results: Results | RoundedResults) -> dict[str, Ground]:
    """Trace every verdict: the worst first, and among equals those in focus, so the first sets the study's."""
    focus = {id: place for place, id in enumerate(study.focus_ids)}
    grounds = [ground for id in results["judged"] if (ground := ground_of(study, results, id))]
    grounds.sort(key=lambda one: (-gravity(one.verdict), focus.get(one.id, len(focus))))
    return {one.id: one for one in grounds}


def worth_explaining(grounds: Collection[Ground]) -> list[Ground]:
    """Keep the results with limits. Those only on the matrix stay if they are intolerable, or alone set the verdict."""
    gravest = worst(one.verdict for one in grounds)
    limited = {one.verdict for one in grounds if one.by_limits}
    needs_matrix = gravest == "intolerable" or gravest not in ("acceptable", *limited)
    return [one for one in grounds if one.by_limits or (needs_matrix and one.verdict == gravest)]


def unjudged_outcomes(study: Study) -> list[Outcome]:
    """List the outcomes that nothing judges: no severity, and no limits on them, on a group or on a loss of theirs."""
    judged = {id for group in study.groups if group.limits for id in group.outcomes}
    judged |= {id for criterion in loss_criteria(study).values() for id in criterion.total.outcomes}
    return [one for one in study.outcomes if not (one.severity or one.limits or one.id in judged)]


def placing_figure(outcome: Result, figures: JudgedFigures) -> JudgedFigure:
    """Choose which of these figures places an outcome on the matrix: that with the worse verdict, or the greater."""
    values = judged_figures(outcome)
    standing = {one: (gravity(matrix_verdict(outcome, [one])), values[one]) for one in figures}
    return max(figures, key=standing.__getitem__)


def verdict_at_best(result: Result, limits: dict[str, float]) -> str:
    """Judge the lower bound of a point that is known only by its bounds."""
    return verdict_of(result["point_bounds"][0], Limits(**limits))


def verdicts_met(id: str, variations: Iterable[VariationResults]) -> list[str]:
    """List a result's verdicts over the variations that have figures, the best first. None, if one cannot be told."""
    met = {one["judged"].get(id) for one in variations if one["figures"] is not None}
    return [] if None in met else sorted(filter(None, met), key=gravity)


def same_plan(results: Results, variations: Iterable[VariationResults]) -> SamePlan | None:
    """Count those of these variations that recommend the study's own plan. None if none of them chose a plan."""
    plans = [one["recommended"] for one in variations if "recommended" in one]
    return {"count": len(plans), "same": plans.count(results["appraisal"]["recommended"])} if plans else None


def limits_of(element: Element) -> dict[str, float]:
    """Collect the limits that an element has, by their names."""
    return {name: limit for name, limit in getattr(element, "limits", None) or () if limit is not None}


def matrix_factor(study: Study, id: str) -> float | None:
    """Give the factor from an outcome's unit to that of the matrix, or None if it has no place there."""
    outcome = study.elements.get(id)
    has_severity = isinstance(outcome, Outcome) and outcome.severity is not None
    return study.matrix.factor_for(study.unit_of(outcome)) if outcome and has_severity else None


def thresholds_of(study: Study, id: str) -> list[float]:
    """List a result's limits and, if it is on the matrix, the starts of the bands in its own unit."""
    limits = list(limits_of(study.elements[id]).values()) if id in study.elements else []
    factor = matrix_factor(study, id)
    return limits + [band.from_ / factor for band in study.matrix.likelihoods] if factor else limits


def limits_passed(verdict: str, limits: Iterable[str]) -> list[str]:
    """Name the limits that a result with this verdict is above."""
    return [name for name in limits if gravity(name) < gravity(verdict)]


def limits_crossed(result: Result, limits: dict[str, float]) -> list[str]:
    """Name the limits that a result's fuzzy range reaches across."""
    low, high = result["fuzzy"]["support"]
    alone = {name: Limits(acceptable=limit) for name, limit in limits.items()}
    return [name for name, limit in alone.items() if verdict_of(low, limit) != verdict_of(high, limit)]
