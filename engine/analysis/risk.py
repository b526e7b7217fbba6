"""Judging results against their limits, placing outcomes on the risk matrix, and weighing them by their losses."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from engine.analysis import notices
from engine.analysis.figures import add_ranks, result_of
from engine.evaluation.subjects import Cuts, narrower
from engine.judgement.events import estimate_of
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.results import Cell, Result, TotalLoss, Value, Verdicts
from engine.results.rule import Rule, judged_figures
from engine.study.criteria import Limits, verdict_of
from engine.study.problems import Problem
from engine.study.schema import Study
from engine.study.units import frequency_factor, kind_of_unit, unit_of_sum
from engine.study.values import trapezoid
from engine.time_units import per_time

WeightedCuts = Callable[[Mapping[str, FloatArray]], Cuts]


def add_verdicts(study: Study, sections: Mapping[str, Mapping[str, Result]]) -> None:
    """Give each result that has limits its `verdict`."""
    by_id = {id: result for section in sections.values() for id, result in section.items()}
    for id, limits in study.all_limits:
        if result := by_id.get(id):
            result["verdict"] = verdicts_of(result, limits)


def verdicts_of(value: Value, limits: Limits) -> Verdicts:
    point, fuzzy, worst = (verdict_of(figure, limits) for figure in judged_figures(value).values())
    return {"point": point, "fuzzy": fuzzy, "worst": worst}


def add_risks(study: Study, rule: Rule, outcomes: Mapping[str, Result]) -> list[Problem]:
    """Give each outcome that has a severity its `risk`, and warn of those whose unit does not fit the matrix."""
    warnings = [notices.not_on_matrix(id, outcomes[id].get("unit"), study.matrix.unit) for id in rule.unplaced]
    units: dict[str | None, str | None] = {}
    for id, (severity, _) in rule.placed.items():
        cells = (rule.cell_of(id, figure) for figure in judged_figures(outcomes[id]).values())
        point, fuzzy, worst = (Cell(likelihood=band, verdict=verdict) for band, verdict in cells)
        outcomes[id]["risk"] = {"severity": severity, "point": point, "fuzzy": fuzzy, "worst": worst}
        unit = outcomes[id].get("unit")
        units.setdefault(per_time(unit) or kind_of_unit(unit), unit)
    if len(units) > 1 and not study.matrix.unit:
        warnings.append(notices.mixed_matrix(units.values()))
    return warnings


def add_expected_losses(study: Study, outcomes: Mapping[str, Result], weighted_cuts: WeightedCuts) -> list[TotalLoss]:
    """Give each outcome with a loss its `expected_loss`, and return one total for each unit."""
    losses_by_unit: dict[tuple[str, str | None], dict[str, FloatArray]] = {}
    for outcome in study.outcomes:
        if outcome.loss is not None and outcome.loss_unit:
            result, loss = outcomes[outcome.id], estimate_of(trapezoid(outcome.loss), study.method)
            unit = _unit_of_expected_loss(outcome.loss_unit, result.get("unit"))
            cuts = Cuts(_ends_of(result) * loss.cuts.ravel(), result["fuzzy"]["exact"])
            lowest = _lowest_point(result) * loss.point if "point_bounds" in result else None
            result["expected_loss"] = result_of(result["point"] * loss.point, cuts, study.method, unit, lowest)
            kind = outcome.loss_unit, kind_of_unit(result.get("unit"))
            losses_by_unit.setdefault(kind, {})[outcome.id] = loss.cuts.ravel()
    return [_total(study, unit, losses, outcomes, weighted_cuts) for (unit, _), losses in losses_by_unit.items()]


def _total(
    study: Study,
    loss_unit: str,
    losses: Mapping[str, FloatArray],
    outcomes: Mapping[str, Result],
    weighted_cuts: WeightedCuts,
) -> TotalLoss:
    """Add up the expected losses of these outcomes, and rank them, in the unit of their sum."""
    unit = unit_of_sum(outcomes[id].get("unit") for id in losses)
    scales = [frequency_factor(outcomes[id].get("unit"), unit) or 1.0 for id in losses]
    parts = [(outcomes[id]["expected_loss"], scale) for id, scale in zip(losses, scales, strict=True)]
    add_ranks([part for part, _ in parts], study.method, scales)
    point = math.fsum(part["point"] * scale for part, scale in parts)
    is_bounded = any("point_bounds" in part for part, _ in parts)
    lowest = math.fsum(_lowest_point(part) * scale for part, scale in parts) if is_bounded else None
    weights = {id: loss * scale for (id, loss), scale in zip(losses.items(), scales, strict=True)}
    total: Value = result_of(point, _total_cuts(parts, weights, weighted_cuts), study.method, lowest=lowest)
    return {"unit": _unit_of_expected_loss(loss_unit, unit), **total, "outcomes": list(losses)}


def _unit_of_expected_loss(loss_unit: str, unit: str | None) -> str:
    """Multiply the unit of a loss by that of its outcome.

    >>> [_unit_of_expected_loss("EUR", unit) for unit in (None, "per year", "1/yr")]
    ['EUR', 'EUR per year', 'EUR × 1/yr']
    """
    if unit is None:
        return loss_unit
    return f"{loss_unit} {unit}" if unit.lower().startswith(("per ", "/")) else f"{loss_unit} × {unit}"


def _lowest_point(value: Value) -> float:
    return float(value.get("point_bounds", [value["point"]])[0])


def _ends_of(value: Value) -> FloatArray:
    return np.array(value["fuzzy"]["cuts"])[:, 1:].T.ravel()


def _total_cuts(
    parts: Sequence[tuple[Value, float]], losses: Mapping[str, FloatArray], weighted_cuts: WeightedCuts
) -> Cuts:
    """Search for the bounds of the total, since outcomes cannot all be at their ends at once, or else add them up."""
    summed = np.sum([_ends_of(part) * scale for part, scale in parts], axis=0)
    if len(parts) == 1:
        return Cuts(summed, parts[0][0]["fuzzy"]["exact"])
    with suppress(TooLargeError):
        cuts = weighted_cuts(losses)
        if cuts.exact:
            return cuts
        summed = narrower(summed, cuts.ends)
    return Cuts(summed, exact=False)
