"""The totals of losses and the steps of their curves, for many cases at a time."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

import numpy as np

from engine.analysis.cases import Batch, Cases, Figures, Prepared
from engine.evaluation.search import search_of
from engine.evaluation.subjects import narrower
from engine.evaluation.weighted_sums import weighted_cuts, weighted_subjects
from engine.judgement.fuzzy import FloatArray, cuts
from engine.logic.store import TooLargeError
from engine.study.losses import Reached, Total

# Whatever has a point and cuts: a result by its id, a total, or a step of a curve.
Quantity = str | Total | Reached


def figures_of(cases: Cases, quantity: Quantity, batch: Batch, known: Mapping[str, Figures] = {}) -> Figures:
    """Compute a quantity in each case, from those results that are `known`. Raises TooLargeError."""
    if isinstance(quantity, str):
        return known.get(quantity) or cases.figures(quantity, batch)
    if isinstance(quantity, Reached):
        if len(quantity.scales) > 1:
            return cases.figures(quantity, batch)
        return summed_step(quantity, lambda id: figures_of(cases, id, batch, known))
    if len(quantity.shares) > 1:
        with suppress(TooLargeError):
            return _searched_total(cases, quantity, batch, known)
    return summed_total(cases, quantity, lambda id: figures_of(cases, id, batch, known))


def work_of(cases: Cases, quantity: Quantity) -> int:
    """Count the work of computing a quantity for one case. Raises TooLargeError."""
    if not isinstance(quantity, Total):
        return sum(part.work for part in cases.parts(quantity))
    subjects = weighted_subjects(cases.logic, cases.inputs, _weights(cases, quantity))
    searches = (Prepared(one, search_of(one.diagram, one.written, one.inputs.has_width)) for one in subjects)
    return sum(one.work for one in searches) + sum(cases.prepared(id).subject.diagram.work for id in quantity.outcomes)


def ids_in(quantity: Quantity) -> list[str]:
    """List the results that a quantity is made of."""
    if isinstance(quantity, str):
        return [quantity]
    return quantity.outcomes if isinstance(quantity, Total) else [id for id, _ in quantity.scales]


def summed_total(cases: Cases, total: Total, of_outcome: Callable[[str], Figures]) -> Figures:
    """Add up the outcomes' expected losses. The bounds of several are outer ones."""
    weights = _weights(cases, total)
    return _summed((of_outcome(one.outcome), one.point * one.scale, weights[one.outcome]) for one in total.shares)


def summed_step(step: Reached, of_outcome: Callable[[str], Figures]) -> Figures:
    """Add up the outcomes of a step. The bounds of several are outer ones."""
    points, ends, exact = _summed((of_outcome(id), scale, scale) for id, scale in step.scales)
    return Figures(points, ends, exact) if step.per else Figures(points.clip(max=1), ends.clip(max=1), exact)


def _summed(parts: Iterable[tuple[Figures, float, float | FloatArray]]) -> Figures:
    listed = list(parts)
    points = np.sum([one.points * weight for one, weight, _ in listed], axis=0)
    ends = np.sum([one.ends * weights for one, _, weights in listed], axis=0)
    return Figures(points, ends, [is_exact and len(listed) == 1 for is_exact in listed[0][0].exact])


def _weights(cases: Cases, total: Total, size: int = 1) -> dict[str, FloatArray]:
    """Lay out each outcome's loss as the ends of cuts, in a batch of this size."""
    levels = cases.study.method.alpha_levels
    return {one.outcome: np.tile(cuts(one.loss, levels) * one.scale, size).ravel() for one in total.shares}


def _searched_total(cases: Cases, total: Total, batch: Batch, known: Mapping[str, Figures]) -> Figures:
    """Search for the bounds of a total, since its outcomes cannot all be at their ends at once."""
    found = weighted_cuts(cases.logic, batch.inputs, _weights(cases, total, batch.size))
    ends, exact = batch.by_case(found.ends), [found.exact] * batch.size
    if not found.exact and batch.size > 1:
        # What is too many corners for all cases together may be few enough for each.
        each = [weighted_cuts(cases.logic, case, _weights(cases, total)) for case in batch.cases()]
        ends, exact = np.array([one.ends for one in each]), [one.exact for one in each]
    if all(exact):
        points = [known[id].points if id in known else cases.points(id, batch) for id in total.outcomes]
        weighted = [own * one.point * one.scale for own, one in zip(points, total.shares, strict=True)]
        return Figures(np.sum(weighted, axis=0), ends, exact)
    summed = summed_total(cases, total, lambda id: figures_of(cases, id, batch, known))
    return Figures(summed.points, np.array(list(map(narrower, summed.ends, ends))), exact)
