"""Each outcome's expected loss, and one total for each unit."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from engine.analysis.figures import Figures, add_ranks, lowest_point, value_figures, with_point_bounds
from engine.evaluation.results import Cuts, narrower
from engine.judgement.events import estimate_of
from engine.judgement.fuzzy import FloatArray
from engine.logic.store import TooLargeError
from engine.study.schema import Study
from engine.study.values import trapezoid

WeightedCuts = Callable[[Mapping[str, FloatArray]], Cuts]


def unit_of_expected_loss(loss_unit: str, unit: str | None) -> str:
    """
    >>> [unit_of_expected_loss("EUR", unit) for unit in (None, "per year", "1/yr")]
    ['EUR', 'EUR per year', 'EUR × 1/yr']
    """
    if unit is None:
        return loss_unit
    return f"{loss_unit} {unit}" if unit.lower().startswith(("per ", "/")) else f"{loss_unit} × {unit}"


def add_expected_losses(study: Study, outcomes: Figures, weighted_cuts: WeightedCuts) -> list[Figures]:
    """Give each outcome with a loss its `expected_loss`, and return the totals."""
    losses_by_unit: dict[str, dict[str, FloatArray]] = {}
    for outcome in study.outcomes:
        if outcome.loss is not None and outcome.loss_unit:
            figures, loss = outcomes[outcome.id], estimate_of(trapezoid(outcome.loss), study.method)
            unit = unit_of_expected_loss(outcome.loss_unit, figures.get("unit"))
            cuts = Cuts(_ends_of(figures) * loss.cuts.ravel(), figures["fuzzy"]["exact"])
            expected = value_figures(figures["point"] * loss.point, cuts, study.method, unit)
            if "point_bounds" in figures:
                expected = with_point_bounds(expected, lowest_point(figures) * loss.point)
            figures["expected_loss"] = expected
            losses_by_unit.setdefault(unit, {})[outcome.id] = loss.cuts.ravel()
    totals = []
    for unit, losses in losses_by_unit.items():
        parts = [outcomes[id]["expected_loss"] for id in losses]
        add_ranks(parts, study.method)
        point, cuts = math.fsum(part["point"] for part in parts), _total_cuts(parts, losses, weighted_cuts)
        total = value_figures(point, cuts, study.method)
        if any("point_bounds" in part for part in parts):
            total = with_point_bounds(total, math.fsum(map(lowest_point, parts)))
        totals.append({"unit": unit} | total | {"outcomes": list(losses)})
    return totals


def _ends_of(figures: Figures) -> FloatArray:
    return np.array(figures["fuzzy"]["cuts"])[:, 1:].T.ravel()


def _total_cuts(parts: list[Figures], losses: Mapping[str, FloatArray], weighted_cuts: WeightedCuts) -> Cuts:
    summed = np.sum([_ends_of(part) for part in parts], axis=0)
    if len(parts) == 1:
        return Cuts(summed, parts[0]["fuzzy"]["exact"])
    with suppress(TooLargeError):
        cuts = weighted_cuts(losses)
        if cuts.exact:
            return cuts
        summed = narrower(summed, cuts.ends)
    return Cuts(summed, exact=False)
