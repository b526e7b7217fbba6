"""Each outcome's expected losses, and each total with its verdict, its curves and what drives it."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cache
from typing import cast

import numpy as np

from engine.analysis import notices
from engine.analysis.cases import Cases, Figures, batch_of
from engine.analysis.figures import add_ranks, result_of
from engine.analysis.loss_figures import figures_of, summed_step, summed_total, work_of
from engine.analysis.risk import verdicts_of
from engine.evaluation.importance import ratio
from engine.evaluation.subjects import Cuts
from engine.judgement.fuzzy import cuts
from engine.logic.store import TooLargeError
from engine.results import Curves, Driver, Result, TotalLoss, Value, Verdicts
from engine.results.rule import JudgedFigure, judged_figures, worst
from engine.study.criteria import verdict_of
from engine.study.losses import Reached, Total, limits_on, totals_of, unit_of_expected_loss
from engine.study.problems import Problem
from engine.study.schema import Method

# In nodes × vectors, for the curves of one total. Those that are judged are always searched.
_WORK_FOR_CURVES, _WORK_FOR_A_STEP = 2**29, 2**21


def loss_results(
    cases: Cases, outcomes: Mapping[str, Result], without_diagram: Collection[str]
) -> tuple[list[TotalLoss], list[Problem]]:
    """Give each outcome its expected losses, and return one total for each unit."""
    study, method, batch = cases.study, cases.study.method, batch_of([cases.inputs])
    found, warnings = [], list[Problem]()
    for total in totals_of(study):
        parts = _add_parts(cases, total, outcomes)
        known = {id: _as_figures(outcomes[id]) for id in total.outcomes}
        if known.keys().isdisjoint(without_diagram):
            figures = figures_of(cases, total, batch, known)
        else:
            figures = summed_total(cases, total, known.__getitem__)
        lowest = None
        if any("point_bounds" in part for part in parts):
            lowest = math.fsum(_lowest_point(part) * one.scale for part, one in zip(parts, total.shares, strict=True))
        steps = _Steps(cases, total, known, without_diagram, is_bounded=lowest is not None)
        result = total_result(total, value_of(figures, 0, method, lowest=lowest), steps.value_of)
        if all("importance" in outcomes[id] for id in total.outcomes):
            result["importance"] = _drivers(cases, total, outcomes, result["point"])
        found.append(result)
        warnings += [notices.curve_summed(total.name)] * steps.has_summed
    return found, warnings


def value_of(
    figures: Figures, row: int, method: Method, unit: str | None = None, lowest: float | None = None
) -> Result:
    return result_of(figures.points[row], Cuts(figures.ends[row], figures.exact[row]), method, unit, lowest)


def total_result(total: Total, value: Value, of_step: Callable[[Reached], Value]) -> TotalLoss:
    """Give a total its curves and its verdicts."""
    of_step = cache(of_step)

    def curve(figure: JudgedFigure) -> list[list[float]]:
        return [[loss, judged_figures(of_step(step))[figure]] for loss, step in total.steps(figure)]

    def curve_verdict(figure: JudgedFigure) -> str:
        steps = [(one.of, one.limits) for one in limits if one.figure == figure and isinstance(one.of, Reached)]
        return worst(verdict_of(judged_figures(of_step(step))[figure], own) for step, own in steps) or "acceptable"

    curves = Curves(point=curve("point"), fuzzy=curve("fuzzy"), worst=curve("worst"))
    limits = list(limits_on(total))
    result = cast("TotalLoss", {"unit": total.unit, **value, "outcomes": total.outcomes})
    result["loss_unit"], result["curves"] = total.loss_unit, curves
    if total.about.limits:
        result["verdict"] = verdicts_of(value, limits[0].limits)
    if total.about.curve_limits:
        result["curve_verdict"] = Verdicts(
            point=curve_verdict("point"), fuzzy=curve_verdict("fuzzy"), worst=curve_verdict("worst")
        )
    return result


class _Steps:
    """Evaluates the steps of a total's curves as groups, and adds up their outcomes where that is too much."""

    def __init__(
        self,
        cases: Cases,
        total: Total,
        known: Mapping[str, Figures],
        without_diagram: Collection[str],
        *,
        is_bounded: bool,
    ) -> None:
        self._cases, self._known, self._unsolved, self._is_bounded = cases, known, set(without_diagram), is_bounded
        self._work_left = math.inf if total.about.curve_limits else _WORK_FOR_CURVES
        self.has_summed = False

    def value_of(self, step: Reached) -> Value:
        cases, figures = self._cases, None
        if len(step.scales) > 1 and self._work_left > 0 and self._unsolved.isdisjoint(dict(step.scales)):
            with suppress(TooLargeError):
                self._work_left -= _WORK_FOR_A_STEP + work_of(cases, step)
                figures = figures_of(cases, step, batch_of([cases.inputs]))
        self.has_summed |= figures is None and len(step.scales) > 1
        # Where a point is only an upper bound, the fuzzy value must be one too.
        lowest = 0.0 if figures is None and self._is_bounded else None
        return value_of(figures or summed_step(step, self._known.__getitem__), 0, cases.study.method, lowest=lowest)


def _add_parts(cases: Cases, total: Total, outcomes: Mapping[str, Result]) -> list[Value]:
    """Give each outcome its part of a total, ranked among the others."""
    study, parts = cases.study, list[Value]()
    for share in total.shares:
        result = outcomes[share.outcome]
        own = Cuts(
            _as_figures(result).ends[0] * cuts(share.loss, study.method.alpha_levels).ravel(), result["fuzzy"]["exact"]
        )
        lowest = _lowest_point(result) * share.point if "point_bounds" in result else None
        unit = unit_of_expected_loss(total.loss_unit, result.get("unit"))
        parts.append(result_of(result["point"] * share.point, own, study.method, unit, lowest))
        if getattr(study.elements[share.outcome], "loss_unit", None) == total.loss_unit:
            result["expected_loss"] = parts[-1]
        else:
            result.setdefault("expected_losses", {})[total.loss_unit] = parts[-1]
    add_ranks(parts, study.method, [share.scale for share in total.shares])
    return parts


def _drivers(cases: Cases, total: Total, outcomes: Mapping[str, Result], point: float) -> dict[str, Driver]:
    """Add up the outcomes' reductions by their losses. Give none if an outcome was too large to rank."""
    terms: dict[str, list[float]] = {}
    for share in total.shares:
        if not (importance := outcomes[share.outcome]["importance"]):
            return {}
        for event, measures in importance.items():
            terms.setdefault(event, []).append(measures["reduction"] * share.point * share.scale)
    sums = {event: _sum_unless_noise(terms[event]) for event in cases.values if event in terms}
    return {event: {"reduction": less, "criticality": ratio(less, point)} for event, less in sums.items()}


def _sum_unless_noise(terms: list[float]) -> float:
    """Add up, but give 0 for what rounding leaves of an event that only moves frequency between equal losses."""
    return 0.0 if abs(found := math.fsum(terms)) <= 1e-14 * max(map(abs, terms)) else found


def _lowest_point(value: Value) -> float:
    return float(value.get("point_bounds", [value["point"]])[0])


def _as_figures(value: Value) -> Figures:
    ends = np.array(value["fuzzy"]["cuts"])[:, 1:].T.reshape(1, -1)
    return Figures(np.array([value["point"]]), ends, [value["fuzzy"]["exact"]])
