"""Results whose diagram is too large, from their modules one by one: each module's bounds are an event of the next."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.evaluation.bounds import relaxed_bounds
from engine.evaluation.corners import opposite
from engine.evaluation.results import Cuts
from engine.evaluation.vectors import Inputs, Vectors
from engine.judgement.fuzzy import FloatArray
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.formulas import BOTH_WAYS, written_directions
from engine.logic.model import Logic
from engine.logic.pruning import pruned
from engine.logic.solved import Solved

# In states visited, so that a study always gives the same results. Each further result gets less of it.
WORK = 2**29
_LEAST_WORK = 2**24
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Enclosed:
    point: tuple[float, float]
    cuts: Cuts
    has_exact_point: bool


def enclosed(
    logic: Logic, inputs: Inputs, ids: Sequence[str], results_before: int, ceiling: float
) -> dict[str, Enclosed]:
    terms = logic.terms_of(*ids)
    modules = logic.solver.modules([term.literal for term in terms])
    # The point goes along as one more α level, the last, since it too becomes an interval.
    events = Vectors(_with_point(inputs.ends.p, inputs.points.p), _with_point(inputs.ends.q, inputs.points.q))
    known = {variable + 1: events.rows(variable) for variable in range(len(logic.events))}
    unsolved = sum(solved.diagram is None for solved in modules)
    work = max(WORK >> 2 * results_before, _LEAST_WORK) // max(1, unsolved)
    for solved in modules:
        roots = _bounds(solved, _stacked([known[leaf] for leaf in solved.order], events.width), work)
        known[solved.module.node] = roots.rows(0)

    wide = {event for event, has_width in zip(logic.events, inputs.has_width, strict=True) if has_width}
    is_unate = all(way != BOTH_WAYS for event, way in written_directions(logic.formulas, ids).items() if event in wide)
    rows, found = iter(roots.p), {}
    for id in ids:
        own = [next(rows) * (1.0 if term.frequency is None else events.p[term.frequency]) for term in logic.terms[id]]
        lower, upper = np.minimum(np.sum(own, axis=0), ceiling).reshape(2, -1)
        is_exact = bool(upper[-1] <= lower[-1] * _ROUNDING)
        has_exact_cuts = is_unate and (not unsolved or (is_exact and not wide))
        cuts = Cuts(np.concatenate((lower[:-1], upper[:-1])), has_exact_cuts)
        found[id] = Enclosed((float(lower[-1]), float(upper[-1])), cuts, is_exact)
    return found


def _with_point(ends: FloatArray, point: FloatArray) -> FloatArray:
    lower, upper = np.split(ends, 2, axis=1)
    return np.hstack((lower, point, upper, point))


def _stacked(rows: list[Vectors], width: int) -> Vectors:
    return Vectors(np.reshape([row.p for row in rows], (-1, width)), np.reshape([row.q for row in rows], (-1, width)))


def _bounds(solved: Solved, leaves: Vectors, work: int) -> Vectors:
    """One row a root."""
    if solved.diagram is not None:
        return _between(solved.diagram, solved.diagram, leaves)
    points = (leaves.p[:, leaves.width // 2 - 1] + leaves.p[:, -1]) / 2
    return _stacked([_between(lower, upper, leaves) for lower, upper in pruned(solved, points, work)], leaves.width)


def _between(lower: Diagram, upper: Diagram, leaves: Vectors) -> Vectors:
    def least_and_greatest(diagram: Diagram, terminal: int) -> list[FloatArray]:
        own = leaves.rows(diagram.variables)
        return np.split(np.minimum(relaxed_bounds(diagram, own, opposite(own), terminal), 1.0), 2, axis=1)

    return Vectors(
        np.hstack((least_and_greatest(lower, TRUE)[0], least_and_greatest(upper, TRUE)[1])),
        np.hstack((least_and_greatest(lower, FALSE)[1], least_and_greatest(upper, FALSE)[0])),
    )
