"""A result's α-cuts by the extension principle, and how they move when an event is set to 0."""

import numpy as np
from numpy.typing import NDArray

from engine.evaluation import kernels
from engine.evaluation.corners import Corners, least_by_bound
from engine.evaluation.sensitivity import slopes
from engine.evaluation.vectors import Vectors, chunks, over_chunks, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.diagram import FALSE, TRUE, Diagram

ALWAYS_SEARCHED = 12
# More events than that are searched while the corners, and nodes × corners, stay below these.
_CORNER_LIMIT = 2**22
_WORK_LIMIT = 2**28
# Makes the best corner win a tie that rounding would otherwise decide.
_TIE_MARGIN = 1 + 2e-15


def can_search(diagram: Diagram, corners: Corners) -> bool:
    return len(corners.searched) <= ALWAYS_SEARCHED or corners.count <= min(_CORNER_LIMIT, _WORK_LIMIT // len(diagram))


def corner_values(diagram: Diagram, corners: Corners) -> FloatArray:
    """The result at every corner, one row a bound."""
    values = over_chunks(lambda run: total(diagram, corners.vectors(run)), diagram, corners.count)
    return np.concatenate(values).reshape(corners.bounds, -1)


def extremes(values: FloatArray) -> FloatArray:
    """The bounds, from the corners' values."""
    lower, upper = np.split(values, 2)
    return np.concatenate((lower.min(axis=1), upper.max(axis=1)))


def relaxed_bounds(diagram: Diagram, ends: Vectors, other_ends: Vectors, terminal: int = TRUE) -> FloatArray:
    """Each root's bounds if every node, rather than every event, could choose its end of the cut.

    They enclose the true bounds. Where no event acts both ways all nodes of a level choose alike, so they are exact.
    """
    signs = np.repeat([1.0, -1.0], ends.width // 2)

    def bounds(run: slice) -> FloatArray:
        one, other = ends.columns(run), other_ends.columns(run)
        value = np.empty((len(diagram), one.width))
        value[FALSE + TRUE - terminal], value[terminal] = 0.0, signs[run]
        kernels.upwards_least(diagram.nodes, one.p, one.q, other.p, other.q, value)
        return np.abs(value[diagram.roots])

    return np.hstack(over_chunks(bounds, diagram, ends.width))


def enclosure(diagram: Diagram, corners: Corners) -> FloatArray:
    """Bounds that enclose the true ones, without a search."""
    others = Vectors(corners.start.p.copy(), corners.start.q.copy())
    others.p[corners.searched], others.q[corners.searched] = corners.other_ends.p, corners.other_ends.q
    return np.asarray(relaxed_bounds(diagram, corners.start, others).sum(axis=0))


def bound_changes(diagram: Diagram, corners: Corners, values: FloatArray) -> FloatArray:
    """For each level and bound, the bound less what it becomes with that event set to 0.

    The best corner may change. So each corner's reduction is set against its shortfall from the best corner, both of
    which are known to full precision however small they are beside the result.
    """
    signs = corners.signs
    shortfalls = _shortfalls(diagram, corners, values).ravel() * _TIE_MARGIN

    def moved(run: slice, bound: NDArray[np.intp]) -> FloatArray:
        vectors = corners.vectors(run)
        return np.asarray(shortfalls[run] - signs[bound] * vectors.p * slopes(diagram, vectors))

    return np.asarray(-signs * least_by_bound(diagram, corners, moved))


def _shortfalls(diagram: Diagram, corners: Corners, values: FloatArray) -> FloatArray:
    """How far each corner's value is from its bound."""
    shortfalls = np.abs(values - extremes(values)[:, None])
    close = shortfalls < kernels.CANCELS_BELOW * values
    start, other = corners.start.rows(corners.searched), corners.other_ends
    widths = np.where(start.p + other.p <= 1, other.p - start.p, start.q - other.q) * corners.signs
    for bound in np.flatnonzero((close.sum(axis=1) > 1) & widths.any(axis=0)).tolist():
        offset = bound * corners.per_bound
        runs = (slice(offset + run.start, offset + run.stop) for run in chunks(diagram, corners.per_bound))
        slope = np.hstack([slopes(diagram, corners.vectors(run))[corners.searched] for run in runs])
        steps = slope * widths[:, bound, None]
        best = int(shortfalls[bound].argmin())
        # Each round can see differences that were too fine for the one before.
        for _ in range(len(steps) + 1):
            walked = np.where(close[bound], _walk_from(best, steps), shortfalls[bound])
            if walked.min() >= 0:
                break
            best = int(walked.argmin())
        shortfalls[bound] = np.maximum(walked, 0.0)
    return shortfalls


def _walk_from(origin: int, steps: FloatArray) -> FloatArray:
    """Each corner's value less the origin's, as the sum of the steps that flip one event at a time."""
    reached, distance = np.array([origin]), np.zeros(steps.shape[1])
    for bit, step in enumerate(steps):
        flipped = reached ^ (1 << bit)
        distance[flipped] = distance[reached] + (-step[reached] if origin >> bit & 1 else step[reached])
        reached = np.concatenate((reached, flipped))
    return distance
