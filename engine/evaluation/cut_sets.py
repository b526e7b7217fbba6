"""The figures of a top gate's minimal cut sets. All but the list cover every set without visiting each."""

import heapq
import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from engine.evaluation.bounds import true_directions
from engine.evaluation.importance import ratio
from engine.evaluation.subjects import Subject
from engine.evaluation.vectors import Vectors, chunks, node_reach, node_values, sum_by_level, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.cut_sets import count_by_order, minimal_cut_sets, rivals
from engine.logic.diagram import FALSE, HIGH, TRUE, Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS, RAISES

MOST_WITH_REDUCTION = 1000
_HIGHEST_GAUSS_ORDER = 128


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


def cut_sets_of(gate: Subject, listed: int) -> CutSets:
    """Count and sum a gate's minimal cut sets, and list the likeliest. Raises TooLargeError past the size limits."""
    family = family_of(gate)
    by_order = count_by_order(family)
    events = [gate.events[level] for level in family.variables.tolist()]
    p = gate.inputs.points.p[family.variables]

    probabilities = p[:, 0].tolist()
    sets = likeliest_sets(family, probabilities, listed)
    # Multiplied in order of size, so that equal factors give equal products.
    products = [math.prod(sorted(probabilities[level] for level in members), start=1.0) for members in sets]
    reductions: Sequence[float | None] = [None] * len(sets)
    if sets and sum(by_order.values()) <= MOST_WITH_REDUCTION and _is_coherent(gate):
        others = rivals(family, sets)
        reductions = [product * _chance_of_none(gate, rest) for product, rest in zip(products, others, strict=True)]
    cut_sets = [
        CutSet([events[level] for level in members], product, reduction)
        for members, product, reduction in zip(sets, products, reductions, strict=True)
    ]
    return CutSets(
        by_order,
        float(total(family, Vectors(p, np.ones_like(p)))[0]),
        sorted(cut_sets, key=lambda cut_set: -cut_set.probability),
        dict(zip(events, _sums_with(family, p)[:, 0].tolist(), strict=True)),
        dict(zip(events, _inverse_orders_with(family, by_order).tolist(), strict=True)),
    )


def likeliest_sets(family: Diagram, probabilities: Sequence[float], count: int) -> list[list[int]]:
    """List the levels in each of the `count` most probable sets, without visiting the rest.

    Each turn takes the best waiting branch, follows it to its best set and queues the branches that it passes. So a
    turn yields a set however many of them tie. Costs are −ln p, which does not underflow.
    """
    root = int(family.roots[0])
    if root == FALSE or count == 0:
        return []
    level, low, high = family.nodes.T.tolist()
    cost = [-math.log(p) if p else math.inf for p in probabilities]
    best = [math.inf, 0.0]
    for node in range(2, len(family)):
        best.append(min(best[low[node]], cost[level[node]] + best[high[node]]))

    found: list[list[int]] = []
    arrival = itertools.count()
    # (cost of its best set, tie-break, node, cost so far, levels so far as a linked list)
    waiting: list[tuple[float, int, int, float, Any]] = [(best[root], next(arrival), root, 0.0, None)]
    while waiting and len(found) < count:
        _, _, node, spent, chosen = heapq.heappop(waiting)
        while node != TRUE:
            take = (high[node], spent + cost[level[node]], (level[node], chosen))
            leave = (low[node], spent, chosen)
            if best[low[node]] < cost[level[node]] + best[high[node]]:
                take, leave = leave, take
            if leave[0] != FALSE:
                heapq.heappush(waiting, (leave[1] + best[leave[0]], next(arrival), *leave))
            node, spent, chosen = take
        found.append(_unlinked(chosen))
        if len(waiting) > 4 * count + 1000:
            waiting = heapq.nsmallest(count - len(found), waiting)
    return found


def _unlinked(chosen: Any) -> list[int]:
    levels = []
    while chosen:
        level, chosen = chosen
        levels.append(level)
    return levels


def _is_coherent(gate: Subject) -> bool:
    if (gate.written == LOWERS).any():
        return False
    return not (true_directions(gate.diagram, gate.written, gate.written == BOTH_WAYS) & LOWERS).any()


def _chance_of_none(gate: Subject, others: Diagram) -> float:
    point = gate.inputs.points.rows(others.variables)
    return min(float(node_values(others, point, FALSE)[others.roots[0], 0]), 1.0)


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
