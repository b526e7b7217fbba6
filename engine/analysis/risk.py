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
from engine.study.criteria import ROUNDING, Limits, RiskMatrix, verdict_of
from engine.study.problems import Problem
from engine.study.schema import Study
from engine.study.values import trapezoid

WeightedCuts = Callable[[Mapping[str, FloatArray]], Cuts]


def add_verdicts(study: Study, sections: Mapping[str, Mapping[str, Result]]) -> None:
    """Give each result that has limits its `verdict`."""
    by_id = {id: result for section in sections.values() for id, result in section.items()}
    for id, limits in study.all_limits:
        if result := by_id.get(id):
            result["verdict"] = verdicts_of(result, limits)


def verdicts_of(value: Value, limits: Limits) -> Verdicts:
    point, fuzzy, worst = (verdict_of(figure, limits) for figure in _judged(value))
    return {"point": point, "fuzzy": fuzzy, "worst": worst}


def add_risks(study: Study, outcomes: Mapping[str, Result]) -> list[Problem]:
    """Give each outcome that has a severity its `risk`, and warn of those whose unit does not fit the matrix."""
    warnings = []
    placed_units: dict[str | None, None] = {}
    for outcome in study.outcomes:
        if outcome.severity is None:
            continue
        result, unit = outcomes[outcome.id], outcomes[outcome.id].get("unit")
        if study.matrix.suits(unit):
            point, fuzzy, worst = (_cell_of(figure, outcome.severity, study.matrix) for figure in _judged(result))
            result["risk"] = {"severity": outcome.severity, "point": point, "fuzzy": fuzzy, "worst": worst}
            placed_units[unit] = None
        else:
            warnings.append(notices.not_on_matrix(outcome.id, unit, study.matrix.unit))
    if len(placed_units) > 1 and not study.matrix.unit:
        warnings.append(notices.mixed_matrix(placed_units))
    return warnings


def _judged(value: Value) -> tuple[float, float, float]:
    return value["point"], value["fuzzy"]["value"], value["fuzzy"]["support"][1]


def _cell_of(figure: float, severity: str, matrix: RiskMatrix) -> Cell:
    """Find the band that a figure falls in, and the matrix's verdict there. A band includes its own start."""
    band = next(band for band in reversed(matrix.likelihoods) if figure * ROUNDING >= band.from_)
    column = [one.id for one in matrix.severities].index(severity)
    return {"likelihood": band.id, "verdict": matrix.verdicts[band.id][column]}


def add_expected_losses(study: Study, outcomes: Mapping[str, Result], weighted_cuts: WeightedCuts) -> list[TotalLoss]:
    """Give each outcome with a loss its `expected_loss`, and return one total for each unit."""
    losses_by_unit: dict[str, dict[str, FloatArray]] = {}
    for outcome in study.outcomes:
        if outcome.loss is not None and outcome.loss_unit:
            result, loss = outcomes[outcome.id], estimate_of(trapezoid(outcome.loss), study.method)
            unit = _unit_of_expected_loss(outcome.loss_unit, result.get("unit"))
            cuts = Cuts(_ends_of(result) * loss.cuts.ravel(), result["fuzzy"]["exact"])
            lowest = _lowest_point(result) * loss.point if "point_bounds" in result else None
            result["expected_loss"] = result_of(result["point"] * loss.point, cuts, study.method, unit, lowest)
            losses_by_unit.setdefault(unit, {})[outcome.id] = loss.cuts.ravel()
    totals: list[TotalLoss] = []
    for unit, losses in losses_by_unit.items():
        parts = [outcomes[id]["expected_loss"] for id in losses]
        add_ranks(parts, study.method)
        point, cuts = math.fsum(part["point"] for part in parts), _total_cuts(parts, losses, weighted_cuts)
        lowest = math.fsum(map(_lowest_point, parts)) if any("point_bounds" in part for part in parts) else None
        total: Value = result_of(point, cuts, study.method, lowest=lowest)
        totals.append({"unit": unit, **total, "outcomes": list(losses)})
    return totals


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


def _total_cuts(parts: Sequence[Value], losses: Mapping[str, FloatArray], weighted_cuts: WeightedCuts) -> Cuts:
    """Search for the bounds of the total, since outcomes cannot all be at their ends at once, or else add them up."""
    summed = np.sum([_ends_of(part) for part in parts], axis=0)
    if len(parts) == 1:
        return Cuts(summed, parts[0]["fuzzy"]["exact"])
    with suppress(TooLargeError):
        cuts = weighted_cuts(losses)
        if cuts.exact:
            return cuts
        summed = narrower(summed, cuts.ends)
    return Cuts(summed, exact=False)
