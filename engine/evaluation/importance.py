"""How much each event matters to a result, and what the result would be with another value for one event.

The result is linear in each event, so one pass serves them all.
"""

import math
from collections.abc import Container, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.bounds import can_search, least_by_bound, opposite
from engine.evaluation.search import Search
from engine.evaluation.sensitivity import reductions, slopes, without_and_with
from engine.evaluation.subjects import Cuts, Subject
from engine.evaluation.vectors import Vectors, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray
from engine.logic.store import TooLargeError
from engine.results import Measures


def ratio(top: float, bottom: float) -> float | None:
    """Divide, or return None where there is no finite quotient.

    >>> ratio(1, 4), ratio(1, 0), ratio(1, 1e-320)
    (0.25, None, None)
    """
    return quotient + 0.0 if bottom and math.isfinite(quotient := top / bottom) else None


def importance(
    subject: Subject, events: Iterable[str], point: float, cuts: Cuts, frequencies: Container[str]
) -> dict[str, Measures]:
    """Compute each event's Birnbaum, risk reduction, criticality, RAW, RRW and fuzzy weighted index."""
    at, is_timed = subject.inputs.points, subject.diagram.moments is not None
    p, q, slope = at.p[:, 0], at.q[:, 0], slopes(subject.diagram, at)[:, 0]
    without, within = without_and_with(subject.diagram, at)[..., 0]
    # Where two figures are equal by definition, rounding must not part them.
    is_idle = (slope == 0) & (not is_timed)
    without = np.where((p == 0) | is_idle, point, without)
    within = np.where((q == 0) | is_idle, point, within)
    reduction = np.where(without == 0, point, reductions(subject.diagram, at)[:, 0] if is_timed else p * slope)
    rows = np.column_stack((slope, reduction, without, within)) + 0.0
    figures = dict(zip(subject.events, rows.tolist(), strict=True))

    indices, measures = _fuzzy_weighted_indices(cuts), dict[str, Measures]()
    for event in events:
        birnbaum, less, p0, p1 = figures.get(event, (0.0, 0.0, point, point))
        measures[event] = {
            "birnbaum": birnbaum,
            "reduction": less,
            "criticality": ratio(less, point),
            "raw": None if event in frequencies else ratio(p1, point),
            "rrw": ratio(point, p0),
            "fwi": None if indices is None else indices.get(event, 0.0),
        }
    return measures


def _fuzzy_weighted_indices(cuts: Cuts) -> dict[str, float] | None:
    if not cuts.changes:
        return None if cuts.changes is None else {}
    return dict(zip(cuts.changes, np.abs(list(cuts.changes.values())).sum(axis=1).tolist(), strict=True))


def points_with(subject: Subject, substitutes: Vectors, is_frequency: BoolArray) -> FloatArray:
    """Compute, for each level, the point with that level's event at its substitute."""
    at, p, q = subject.inputs.points, substitutes.p[:, 0], substitutes.q[:, 0]
    without, within = without_and_with(subject.diagram, at)[..., 0]
    return np.asarray(np.where(is_frequency, without + p * slopes(subject.diagram, at)[:, 0], q * without + p * within))


def bounds_with(subject: Subject, search: Search, substitutes: Vectors) -> FloatArray:
    """Compute, for each level, the result's bounds with that level's event within the cuts of its substitute.

    Raises TooLargeError.
    """
    diagram, inputs = subject.diagram, subject.inputs
    corners = search.corners(inputs)
    # Events without width need one column for all α levels, but their substitutes may have width.
    if corners.bounds < inputs.ends.width:
        corners = replace(corners, start=inputs.ends, other_ends=inputs.ends.rows(corners.searched))
    corners = search.pruned(diagram, corners, [substitutes, opposite(substitutes)]) or corners
    if not can_search(diagram, corners):
        raise TooLargeError
    signs, ends = corners.signs, (substitutes.p, opposite(substitutes).p)

    def moved(run: slice, bound: NDArray[np.intp]) -> FloatArray:
        vectors = corners.vectors(run)
        slope = slopes(diagram, vectors)
        without = np.maximum(total(diagram, vectors) - vectors.p * slope, 0.0)
        return np.asarray(np.minimum(*(signs[bound] * (without + end[:, bound] * slope) for end in ends)))

    return np.asarray(np.maximum(signs * least_by_bound(diagram, corners, moved), 0.0))
