"""The most probable sets of a family, found without visiting the rest."""

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.evaluation import kernels
from engine.evaluation.vectors import Vectors
from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.store import TooLargeError

_MOST_CELLS = 2**25
_WORK_FOR_ALL_BOUNDS = 2**31
_MOST_WAITING = 2**20
_TIE = 1e-12

# The courses of a set's tested members, in rising order.
_Courses = tuple[int, ...]


class FoundSet(NamedTuple):
    root: int  # by its place among the roots
    levels: list[int]
    probability: float


class Chances:
    """A family's events at each moment of their tests, and the least that the rest of a set can cost.

    Costs are −ln p, which does not underflow. Raises TooLargeError.
    """

    def __init__(self, family: Diagram, points: Vectors, moments: Moments | None) -> None:
        self.means: list[float] = points.p[:, 0].tolist()
        self.weights = moments.weights if moments else np.ones(1)
        if moments and len(family) * len(self.weights) > _MOST_CELLS:
            raise TooLargeError
        self.at_moments = moments.swung(points.p, points.q)[0] if moments else points.p
        # For each level, a number for the way in which it swings about its mean. 0 is for those that do not.
        self.course = [0] * len(self.means)
        self._shapes = [np.ones(len(self.weights))]
        if moments:
            self._note_courses(points, moments)
        best = np.empty((len(family), len(self.weights)))
        best[FALSE], best[TRUE] = -np.inf, 0.0
        with np.errstate(divide="ignore", invalid="ignore"):
            kernels.upwards_likeliest(family.nodes, np.log(self.at_moments), best)
            self._peaks = best.max(axis=1)
            self._below_peaks = np.nan_to_num(np.exp(best - self._peaks[:, None])) if moments else None
        self._costs: dict[_Courses, Sequence[float]] = {}

    def _note_courses(self, points: Vectors, moments: Moments) -> None:
        known: dict[tuple[int, float], int] = {}
        for row, timing in zip(moments.rows.tolist(), moments.timing.tolist(), strict=True):
            reach = min(float(points.q[row, 0]) / self.means[row], 1.0) if self.means[row] else 1.0
            if (timing, reach) not in known:
                known[timing, reach] = len(self._shapes)
                self._shapes.append(1 + reach * moments.swings[timing])
            self.course[row] = known[timing, reach]

    def least_costs(self, courses: _Courses) -> Sequence[float]:
        """Bound from below, for each node, what a set below it costs after members with these courses."""
        if courses not in self._costs:
            costs = -self._peaks
            if self._below_peaks is not None:
                if (len(self._costs) + 1) * (self._below_peaks.size + 64 * len(costs)) > _WORK_FOR_ALL_BOUNDS:
                    raise TooLargeError
                with np.errstate(divide="ignore"):
                    costs = costs - np.log(self._below_peaks @ self._weighted(courses))
            self._costs[courses] = costs.data
        return self._costs[courses]

    def mean_of(self, levels: Sequence[int]) -> float:
        """Compute the mean of the product of these levels."""
        # Multiplied in order of size, so that equal factors give equal products.
        product = math.prod(sorted([self.means[level] for level in levels]), start=1.0)
        courses = tuple(sorted(filter(None, map(self.course.__getitem__, levels)))) if len(self._shapes) > 1 else ()
        return product * float(self._weighted(courses).sum()) if len(courses) > 1 else product

    def _weighted(self, courses: _Courses) -> FloatArray:
        return math.prod((self._shapes[course] for course in courses), start=self.weights)


def likeliest_sets(family: Diagram, chances: Chances, count: int) -> list[FoundSet]:
    """List the `count` most probable sets under all roots, the most probable first.

    Each turn takes the best waiting branch, follows it towards its best set and queues the branches that it passes.
    So a turn yields a set however many of them tie. With tests, a branch can fall behind and wait again.
    """
    level, low, high = (np.ascontiguousarray(column).data for column in family.nodes.T)
    cost, course = [-math.log(p) if p else math.inf for p in chances.means], chances.course
    is_timed, scales, arrival = any(course), family.root_scales.tolist(), itertools.count()
    # (least cost of its sets, tie-break, node, cost so far, courses so far, levels so far as a list linked to the root)
    waiting: list[tuple[float, int, int, float, _Courses, Any]] = sorted(
        (chances.least_costs(())[root] - math.log(scale), next(arrival), root, -math.log(scale), (), place)
        for place, (root, scale) in enumerate(zip(family.roots.tolist(), scales, strict=True))
        if root != FALSE
    )
    found: list[FoundSet] = []
    while waiting and len(found) < count:
        _, _, node, spent, courses, chosen = heapq.heappop(waiting)
        rest = chances.least_costs(courses)
        while node != TRUE:
            at, without, within = level[node], low[node], high[node]
            more = tuple(sorted((*courses, course[at]))) if course[at] else courses
            further = chances.least_costs(more) if course[at] else rest
            if rest[without] < cost[at] + further[within]:
                passed = (within, spent + cost[at], more, (at, chosen))
                heapq.heappush(waiting, (spent + cost[at] + further[within], next(arrival), *passed))
                node = without
            else:
                if without != FALSE:
                    heapq.heappush(waiting, (spent + rest[without], next(arrival), without, spent, courses, chosen))
                node, spent, courses, chosen, rest = within, spent + cost[at], more, (at, chosen), further
            if is_timed and waiting and spent + rest[node] > waiting[0][0] + _TIE:
                heapq.heappush(waiting, (spent + rest[node], -next(arrival), node, spent, courses, chosen))
                break
        else:
            root, levels = _unlinked(chosen)
            found.append(FoundSet(root, levels, scales[root] * chances.mean_of(levels)))
        if is_timed and len(waiting) > _MOST_WAITING:
            raise TooLargeError
        if not is_timed and len(waiting) > 4 * count + 1000:
            waiting = heapq.nsmallest(count - len(found), waiting)
    return sorted(found, key=lambda one: -one.probability)


def _unlinked(chosen: Any) -> tuple[int, list[int]]:
    levels = []
    while type(chosen) is tuple:
        level, chosen = chosen
        levels.append(level)
    return chosen, levels
