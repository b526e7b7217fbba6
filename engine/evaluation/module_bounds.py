"""Bounds on results whose diagram is too large, module by module: each module's bounds are an event of the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.evaluation.bounds import opposite, relaxed_bounds
from engine.evaluation.search import is_plain
from engine.evaluation.subjects import Cuts, narrower
from engine.evaluation.vectors import Inputs, Vectors
from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import moments_of
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.formulas import BOTH_WAYS, written_directions
from engine.logic.model import Logic
from engine.logic.modules import Solved
from engine.logic.pruning import pruned_diagrams

# In states visited, so that a study always gives the same results. Each further result gets less of it.
WORK = 2**29
LEAST_WORK = 2**24
_ROUNDING = 1 + 1e-12
# Keeps a bound that is found by subtraction on the safe side of rounding.
_MARGIN = 1e-15
# Products of more tested events than this are lost in the width of any bounds.
_DEGREE = 15
_MOST_CELLS = 2**25


@dataclass(frozen=True)
class Enclosed:
    point: tuple[float, float]  # its lower and its upper bound
    cuts: Cuts
    has_exact_point: bool


def enclose_by_modules(
    logic: Logic, inputs: Inputs, ids: Sequence[str], results_before: int, ceiling: float
) -> dict[str, Enclosed]:
    """Enclose the points and cuts of these results.

    `results_before` counts the study's earlier calls, which have used up part of the work.
    """
    terms = logic.terms_of(*ids)
    modules = logic.solver.modules([term.literal for term in terms])
    # The point goes along as one more α level, the last, since it too becomes an interval.
    events = Vectors(_with_point(inputs.ends.p, inputs.points.p), _with_point(inputs.ends.q, inputs.points.q))
    events, weights = _at_moments(logic, events)
    known = {variable + 1: events.rows(variable) for variable in range(len(logic.events))}
    unsolved = sum(solved.diagram is None for solved in modules)
    work = max(WORK >> 2 * results_before, LEAST_WORK) // max(1, unsolved)
    for solved in modules:
        roots = _bounds(solved, _stacked([known[leaf] for leaf in solved.order], events.width), work)
        known[solved.module.node] = roots.rows(0)

    wide = {event for event, has_width in zip(logic.events, inputs.has_width, strict=True) if has_width}
    is_unate = all(way != BOTH_WAYS for event, way in written_directions(logic.formulas, ids).items() if event in wide)
    rows, found = iter(roots.p), {}
    for id in ids:
        factors = (one.scale * (1.0 if one.frequency is None else events.p[one.frequency]) for one in logic.terms[id])
        by_moment = np.sum([factor * next(rows) for factor in factors], axis=0).reshape(2, len(weights), -1)
        lower, upper = np.minimum(weights @ by_moment, ceiling)
        is_exact = bool(upper[-1] <= lower[-1] * _ROUNDING)
        has_exact_cuts = is_unate and (is_exact or not logic.timings) and (not unsolved or (is_exact and not wide))
        cuts = Cuts(np.concatenate((lower[:-1], upper[:-1])), has_exact_cuts)
        found[id] = Enclosed((float(lower[-1]), float(upper[-1])), cuts, is_exact)
    return found


def overlap(one: Enclosed, other: Enclosed) -> Enclosed:
    """Narrow two enclosures to what they have in common, since both enclose the true figures."""
    point = max(one.point[0], other.point[0]), min(one.point[1], other.point[1])
    return Enclosed((min(point), max(point)), Cuts(narrower(one.cuts.ends, other.cuts.ends), exact=False), False)


def _at_moments(logic: Logic, events: Vectors) -> tuple[Vectors, FloatArray]:
    """Repeat the lower and the upper ends for each moment, and last as they are, which guides the pruning.

    Gives the weights of those too. A cycle with more moments than fit has its tested events anywhere in their swing.
    """
    moments = moments_of([logic.timings.get(id) for id in logic.events], len(logic.events), _DEGREE)
    if moments is None:
        return events, np.ones(1)
    lower, upper = (events.columns(half) for half in np.split(np.arange(events.width), 2))
    if events.p.size * len(moments.weights) > _MOST_CELLS:
        sides = zip((lower, upper), (-1.0, 1.0), strict=True)
        halves = [
            moments._replace(swings=np.full((len(moments.swings), 1), end)).swung(one.p, one.q) for one, end in sides
        ]
        weights = np.ones(1)
    else:
        moments = moments._replace(swings=np.pad(moments.swings, ((0, 0), (0, 1))))
        halves, weights = [moments.swung(one.p, one.q) for one in (lower, upper)], np.append(moments.weights, 0.0)
    return Vectors(*map(np.hstack, zip(*halves, strict=True))), weights


def _with_point(ends: FloatArray, point: FloatArray) -> FloatArray:
    lower, upper = np.split(ends, 2, axis=1)
    return np.hstack((lower, point, upper, point))


def _stacked(rows: list[Vectors], width: int) -> Vectors:
    return Vectors(np.reshape([row.p for row in rows], (-1, width)), np.reshape([row.q for row in rows], (-1, width)))


def _bounds(solved: Solved, leaves: Vectors, work: int) -> Vectors:
    """Bound a module from the bounds of its leaves, with one row a root."""
    if solved.diagram is not None:
        return _between(solved.diagram, solved.diagram, leaves)
    points = (leaves.p[:, leaves.width // 2 - 1] + leaves.p[:, -1]) / 2
    circuit, literals = solved.module.circuit, list(dict.fromkeys(solved.module.roots))
    distinct = replace(solved, module=replace(solved.module, roots=literals))
    diagrams = pruned_diagrams(distinct, points, work, is_plain=is_plain())
    known = {2 * leaf: leaves.rows([row]) for row, leaf in enumerate(solved.order)}
    for literal, (lower, upper) in sorted(zip(literals, diagrams, strict=True), key=lambda pair: pair[0]):
        found = _between(lower, upper, leaves)
        found = _negated(found) if literal & 1 else found
        inputs = circuit.conjuncts(literal & ~1) if literal & ~1 not in known else ()
        if inputs and all(each & ~1 in known for each in inputs):
            found = _within_its_inputs(found, [_value_of(each, known) for each in inputs])
        known.setdefault(literal & ~1, found)
    return _stacked([_value_of(root, known) for root in solved.module.roots], leaves.width)


def _value_of(literal: int, known: Mapping[int, Vectors]) -> Vectors:
    return _negated(known[literal ^ 1]) if literal & 1 else known[literal]


def _negated(bounds: Vectors) -> Vectors:
    return opposite(Vectors(bounds.q, bounds.p))


def _within_its_inputs(own: Vectors, inputs: list[Vectors]) -> Vectors:
    """Narrow an AND's bounds: it is no likelier than any input, and fails no more often than all of them together.

    Pruning an OR of rare inputs costs far more than that sum overstates it.
    """
    each, half = _stacked(inputs, own.width), own.width // 2
    failing = np.minimum(own.q[:, :half], each.q[:, :half].sum(axis=0))
    lower = Vectors(np.maximum(own.p[:, :half], 1 - failing - _MARGIN), failing)
    upper = Vectors(
        np.minimum(own.p[:, half:], each.p[:, half:].min(axis=0)),
        np.maximum(own.q[:, half:], each.q[:, half:].max(axis=0)),
    )
    return Vectors(np.hstack((lower.p, upper.p)), np.hstack((lower.q, upper.q)))


def _between(lower: Diagram, upper: Diagram, leaves: Vectors) -> Vectors:
    """Take the lower bounds from one diagram and the upper bounds from the other."""

    def least_and_greatest(diagram: Diagram, terminal: int) -> list[FloatArray]:
        own = leaves.rows(diagram.variables)
        return np.split(np.minimum(relaxed_bounds(diagram, own, opposite(own), terminal), 1.0), 2, axis=1)

    return Vectors(
        np.hstack((least_and_greatest(lower, TRUE)[0], least_and_greatest(upper, TRUE)[1])),
        np.hstack((least_and_greatest(lower, FALSE)[1], least_and_greatest(upper, FALSE)[0])),
    )
