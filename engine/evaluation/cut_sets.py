"""The figures of a top gate's minimal cut sets. All but the list cover every set without visiting each."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.evaluation.bounds import true_directions
from engine.evaluation.importance import ratio
from engine.evaluation.likeliest import Chances, likeliest_sets
from engine.evaluation.subjects import Subject
from engine.evaluation.vectors import Vectors, chunks, node_reach, node_values, sum_by_level, total
from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments, moments_of
from engine.logic.compiled import IntArray
from engine.logic.cut_sets import count_by_order, minimal_cut_sets, rivals
from engine.logic.diagram import FALSE, HIGH, Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS, RAISES
from engine.study.proof_tests import Timing

MOST_WITH_REDUCTION = 1000
_HIGHEST_GAUSS_ORDER = 128
# The tested members of one set, up to which its mean is right to 1e-7.
_MOST_TOGETHER = 40


@dataclass(frozen=True)
class CutSet:
    events: list[str]
    probability: float
    reduction: float | None


@dataclass(frozen=True)
class CutSets:
    by_order: dict[int, int]
    sum: float
    listed: list[CutSet]
    # For the events that are in some set: Σ probability and Σ 1/order over the sets that hold each.
    probability_with: dict[str, float]
    inverse_order_with: dict[str, float]

    @property
    def count(self) -> int:
        return sum(self.by_order.values())

    def fussell_vesely(self, event: str) -> float | None:
        return ratio(min(self.probability_with.get(event, 0.0), self.sum), self.sum)

    def structural(self, event: str) -> float | None:
        count = float(self.count)
        return ratio(min(self.inverse_order_with.get(event, 0.0), count), count)


def family_of(gate: Subject) -> Diagram:
    """Build the diagram of all of a gate's minimal cut sets. Raises TooLargeError."""
    return minimal_cut_sets(gate.diagram, coherent=bool((gate.written == RAISES).all()))


def chances_in(family: Diagram, points: Vectors, timings: Sequence[Timing | None]) -> Chances:
    """Follow a family's events through their tests. The points and the timings go by the levels of its source."""
    own = [timings[level] for level in family.variables.tolist()] if timings else []
    return Chances(family, points.rows(family.variables), moments_of(own, len(family), _MOST_TOGETHER))


def sum_of(family: Diagram, chances: Chances) -> float:
    """Add up the probabilities of all sets."""
    p = chances.at_moments
    return float(total(family, Vectors(p, np.ones_like(p))) @ chances.weights)


def cut_sets_of(gate: Subject, listed: int, timings: Sequence[Timing | None] = ()) -> CutSets:
    """Count and sum a gate's minimal cut sets, and list the likeliest. Raises TooLargeError past the size limits."""
    family = family_of(gate)
    by_order = count_by_order(family)
    events = [gate.events[level] for level in family.variables.tolist()]
    chances = chances_in(family, gate.inputs.points, timings)
    sets = likeliest_sets(family, chances, listed)
    reductions: Sequence[float | None] = [None] * len(sets)
    if sets and sum(by_order.values()) <= MOST_WITH_REDUCTION and _is_coherent(gate):
        others = rivals(family, [one.levels for one in sets])
        moments = gate.diagram.moments and moments_of(timings, len(family), _MOST_TOGETHER)
        points = Vectors(*moments.swung(gate.inputs.points.p, gate.inputs.points.q)) if moments else gate.inputs.points
        reductions = [
            one.probability * _chance_of_none(rest, points, moments, family.variables[one.levels])
            for one, rest in zip(sets, others, strict=True)
        ]
    return CutSets(
        by_order,
        sum_of(family, chances),
        [
            CutSet([events[level] for level in one.levels], one.probability, reduction)
            for one, reduction in zip(sets, reductions, strict=True)
        ],
        dict(zip(events, (_sums_with(family, chances.at_moments) @ chances.weights).tolist(), strict=True)),
        dict(zip(events, _inverse_orders_with(family, by_order).tolist(), strict=True)),
    )


def _is_coherent(gate: Subject) -> bool:
    if (gate.written == LOWERS).any():
        return False
    return not (true_directions(gate.diagram, gate.written, gate.written == BOTH_WAYS) & LOWERS).any()


def _chance_of_none(others: Diagram, points: Vectors, moments: Moments | None, members: IntArray) -> float:
    """Compute the chance that no other set holds, given that this one does. `points` has a column for each moment."""
    none = node_values(others, points.rows(others.variables), FALSE)[others.roots[0]]
    weights = moments and moments.weights * points.p[members].prod(axis=0)
    return min(float(none[0] if weights is None or not weights.any() else np.average(none, weights=weights)), 1.0)


def _sums_with(family: Diagram, p: FloatArray) -> FloatArray:
    """Sum for each level, over the sets that hold it, the product of their members' p."""
    vectors = Vectors(p, np.ones_like(p))
    return p * sum_by_level(family, node_reach(family, vectors), node_values(family, vectors), family.nodes[:, HIGH])


def _inverse_orders_with(family: Diagram, orders: Collection[int]) -> FloatArray:
    """Sum for each level 1/order over the sets that hold it."""
    sums = np.zeros(len(family.variables))
    if len(sums):
        points, weights = inverse_as_powers(min(orders), max(orders))
        for run in chunks(family, len(points)):
            sums += (_sums_with(family, np.tile(points[run], (len(sums), 1))) * weights[run]).sum(axis=1)
    return sums


@cache
def inverse_as_powers(least: int, most: int) -> tuple[FloatArray, FloatArray]:
    """Find points t and weights w such that Σ w·t^k = 1/k, to rounding, for every order k from `least` to `most`.

    A set of order k weighs t^k when each event weighs t, so this turns Σ 1/order into a few plain sums.

    >>> t, w = inverse_as_powers(1, 20_000)
    >>> [round(float(k * (w * t**k).sum()), 10) for k in (1, 7, 20_000)]
    [1.0, 1.0, 1.0]
    """
    if least == most:
        return np.ones(1), np.array([1 / most])
    if most <= _HIGHEST_GAUSS_ORDER:
        # 1/k is the integral of t^(k − 1) from 0 to 1.
        roots, weights = np.polynomial.legendre.leggauss(most // 2 + 1)
        return (roots + 1) / 2, weights / (roots + 1)
    # The same integral with t = exp(−e^u), where the trapezoid rule needs about 200 points whatever the order.
    step = 0.25
    scales = np.exp(step * np.arange(math.log(1e-16 / most) // step, math.log(40 / least) / step + 1))
    return np.exp(-scales), step * scales
