"""The moments of the test cycle at which a result is evaluated, so that their weighted sum is its mean over time.

Between two tests, every tested event's probability is a straight line, so a result is a polynomial. Each such stretch
gets the points of a Gauss rule, whose `order` is their number. This module does not load Numba.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.judgement.fuzzy import FloatArray
from engine.study.proof_tests import Timing

# The tests in a common period, up to which no two intervals are taken as unrelated, and up to which all are followed.
_ALL_RELATED, _MOST_TESTS = 4_000, 20_000
# Intervals in the ratio p:q raise the mean of a product by 1/(3pq).
_UNRELATED_FROM = 5_000
_MOST_MOMENTS, _FEWEST_SPREAD = 2**17, 2**15
_WORK_FOR_SPREAD, _NO_WORK = 2**26, 2**13
_WORK_WORTH_THINNING, _MOST_PRODUCTS = 2**20, 400
_STEPS_TRIED, _WORK_FOR_A_TIMING = 9, 2**5
# How closely two orders must agree, in a cycle of up to _FINE_UP_TO stretches and in a longer one.
_FINE, _COARSE, _FINE_UP_TO = 2e-8, 1e-4, 1_000

_Counted = tuple[tuple[Timing, int], ...]  # distinct timings, each with its number of variables


class Moments(NamedTuple):
    rows: NDArray[np.intp]  # of the tested variables
    timing: NDArray[np.intp]  # of each of those, as a row of `swings`
    swings: FloatArray  # by timing and moment: −1 just after a test, and 1 just before the next
    weights: FloatArray

    def swung(self, p: FloatArray, q: FloatArray, run: slice = slice(None)) -> tuple[FloatArray, FloatArray]:
        """Repeat the columns for each of these moments, with the tested rows at their values then."""
        swings = self.swings[self.timing, run]
        moved = (swings[:, :, None] * np.minimum(p[self.rows], q[self.rows])[:, None]).reshape(len(self.rows), -1)
        p, q = np.tile(p, swings.shape[1]), np.tile(q, swings.shape[1])
        p[self.rows] += moved
        q[self.rows] -= moved
        return p, q


def moments_of(timings: Sequence[Timing | None], size: int, degree: int | None = None) -> Moments | None:
    """Choose moments that do for any product of `degree` variables, or of all. None if their means will do.

    `size` is the work of one moment, in nodes.

    >>> found = moments_of([Timing(8760, 0)] * 2, size=4)
    >>> round(float((1 + found.swings[0]) ** 2 @ found.weights), 12)
    1.333333333333
    """
    tested = sum(map(bool, timings))
    return _moments(timings, _order_for(min(tested, degree or tested)), size) if tested > 1 else None


def fewest_moments(
    timings: Sequence[Timing | None], size: int, evaluate: Callable[[Moments], FloatArray]
) -> Moments | None:
    """Choose moments as `moments_of` does, but only so many that more would not change what `evaluate` finds."""
    most = _order_for(sum(map(bool, timings)))
    if most < 2:
        return None
    counted = _counted(timings)
    stretches = len(whole[1]) // 2 if (whole := _by_stretches(counted, 2)) else _MOST_MOMENTS
    if most == 2 or stretches * most * size <= _NO_WORK:
        return _moments(timings, most, size)
    order, chosen = 2, _moments(timings, 2, size)
    tolerance, found = _FINE if stretches <= _FINE_UP_TO else _COARSE, evaluate(chosen)
    while order < most:
        order = min(order + 1 + order // 4, most)
        finer = _moments(timings, order, size)
        if np.array_equal(finer.weights, chosen.weights):
            break
        if np.allclose(found, found := evaluate(finer), rtol=tolerance, atol=0):
            break
        chosen = finer
    return chosen


def _order_for(degree: int) -> int:
    """Give the order that is exact for this degree or, if that is less, the one that errs by under 1e-7."""
    return min(degree // 2, math.ceil(2 * math.sqrt(degree))) + 1


def _counted(timings: Sequence[Timing | None]) -> _Counted:
    return tuple(sorted(Counter(filter(None, timings)).items()))


def _moments(timings: Sequence[Timing | None], order: int, size: int) -> Moments:
    counted = _counted(timings)
    place = {timing: index for index, (timing, _) in enumerate(counted)}
    rows, timing = np.array([(row, place[one]) for row, one in enumerate(timings) if one], np.intp).T
    spread = min(
        max(_WORK_FOR_SPREAD >> max(size, _WORK_FOR_A_TIMING * len(counted)).bit_length(), _FEWEST_SPREAD),
        _MOST_MOMENTS,
    )
    rule = _by_stretches(counted, order) or _spread_evenly(counted, spread)
    if len(rule[1]) * size > _WORK_WORTH_THINNING:
        rule = _thinned(counted, order, spread) or rule
    return Moments(rows, timing, *rule)


@lru_cache(maxsize=32)
def _thinned(counted: _Counted, order: int, spread: int) -> tuple[FloatArray, FloatArray] | None:
    """Pick a few of the moments, with new weights, that give every product the order is exact for the same mean.

    There always are such, and no more than there are products (Carathéodory). None if that would save little.
    """
    # Here, since it is slow to load and only long cycles need it.
    from scipy.optimize import nnls

    swings, weights = _by_stretches(counted, order) or _spread_evenly(counted, spread)
    powers: list[tuple[int, ...]] = [()]
    for _, count in counted:
        powers = [(*one, power) for one in powers for power in range(min(count, 2 * order - 1 - sum(one)) + 1)]
        if len(powers) > min(_MOST_PRODUCTS, len(weights) // 2):
            return None
    while len(weights) > len(powers):
        # Twice as many lots as products, of which each round keeps half or fewer.
        lots = np.array_split(np.arange(len(weights)), min(2 * len(powers), len(weights)))
        sums = np.array([_products(swings[:, lot], powers) @ weights[lot] for lot in lots]).T
        factors = nnls(sums, sums.sum(axis=1), maxiter=100 * len(lots))[0]
        weights = weights * np.repeat(factors, list(map(len, lots)))
        swings, weights = swings[:, weights > 0], weights[weights > 0]
    return swings, weights


def _products(swings: FloatArray, powers: Sequence[tuple[int, ...]]) -> FloatArray:
    """Evaluate these products as Legendre polynomials, which stay well apart where plain powers would not."""
    tables = np.polynomial.legendre.legvander(swings, max(map(max, powers))).transpose(0, 2, 1)
    return np.asarray(math.prod(table[own] for table, own in zip(tables, np.transpose(powers), strict=True)))


@lru_cache(maxsize=32)
def _by_stretches(counted: _Counted, order: int) -> tuple[FloatArray, FloatArray] | None:
    """Pair every moment of each cycle with every moment of the others. None if those would be too many."""
    swings, weights = np.empty((len(counted), 1)), np.ones(1)
    for members, tests in _cycles(counted):
        if sum(tests) > _MOST_TESTS:
            return None
        starts = [counted[one][0].offset / counted[one][0].interval for one in members]
        times = np.concatenate([(start + np.arange(count)) / count for start, count in zip(starts, tests, strict=True)])
        edges = np.unique(times.round(12))
        lengths = np.diff(edges, append=edges[0] + 1)[:, None]
        enough = _order_for(sum(counted[one][1] for one in members))
        points, shares = np.polynomial.legendre.leggauss(min(order, enough, _MOST_MOMENTS // len(edges)))
        moments = (edges[:, None] + lengths * (points + 1) / 2).ravel()
        if len(weights) * len(moments) > _MOST_MOMENTS:
            return None
        swings = np.tile(swings, len(moments))
        swings[members] = _swings_at(moments, tests, starts).repeat(len(weights), axis=1)
        weights = np.outer(lengths * shares / 2, weights).ravel()
    return swings, weights


@lru_cache(maxsize=4)
def _spread_evenly(counted: _Counted, count: int) -> tuple[FloatArray, FloatArray]:
    """Step through each cycle by an irrational share of it.

    Such steps can chance to keep pace with two intervals. So each cycle tries several, and takes the one that ties it
    least to the cycles before it, and gives the most typical products within it.
    """
    swings, shares = np.zeros((len(counted), count)), itertools.count(2)
    for members, tests in _cycles(counted):
        starts = [counted[one][0].offset / counted[one][0].interval for one in members]
        tried = np.array(
            [_stepped(math.log(next(shares)) * math.pi, tests, starts, count) for _ in range(_STEPS_TRIED)]
        )
        within, across = tried @ tried.transpose(0, 2, 1), tried @ swings.T
        errors = (within - np.median(within, axis=0), across, tried.sum(axis=2, keepdims=True))
        swings[members] = tried[np.abs(np.concatenate(errors, axis=2)).max(axis=(1, 2)).argmin()]
    return (swings - swings.mean(axis=1, keepdims=True)).clip(-1, 1), np.full(count, 1 / count)


def _stepped(share: float, tests: Sequence[int], starts: Sequence[float], count: int) -> FloatArray:
    # In whole numbers that wrap round, since a cycle can hold more tests than a float has digits.
    step = int(share % 1 * 2**53) << 11 | 1
    phases = np.outer(np.array([step * own % 2**64 for own in tests], np.uint64), np.arange(count, dtype=np.uint64))
    swings = 2 * ((phases / 2.0**64 - np.reshape(starts, (-1, 1))) % 1) - 1
    # A timing on its own may as well rise and fall, which has no jump for the steps to miss.
    return np.asarray(2 * np.abs(swings) - 1 if len(tests) == 1 else swings)


def _swings_at(times: FloatArray, tests: Sequence[int], starts: Sequence[float]) -> FloatArray:
    return np.asarray(2 * ((np.outer(tests, times) - np.reshape(starts, (-1, 1))) % 1) - 1)


@lru_cache(maxsize=32)
def _cycles(counted: _Counted) -> list[tuple[list[int], list[int]]]:
    """Sort the timings into cycles that have no bearing on each other, each timing with its tests in one period."""
    intervals = [timing.interval for timing, _ in counted]
    groups = [list(range(len(counted)))]
    if sum(_tests_in_a_period(intervals)) > _ALL_RELATED:
        related = {interval: {interval} for interval in intervals}
        for one, other in itertools.combinations(related, 2):
            if math.prod(_tests_in_a_period([one, other])) < _UNRELATED_FROM:
                joined = related[one] | related[other]
                related.update(dict.fromkeys(joined, joined))
        firsts = [min(related[interval]) for interval in intervals]
        groups = [[index for index, own in enumerate(firsts) if own == first] for first in dict.fromkeys(firsts)]
    return [(members, _tests_in_a_period([intervals[one] for one in members])) for members in groups]


def _tests_in_a_period(intervals: Sequence[float]) -> list[int]:
    """Count each interval's tests in the shortest period of all.

    >>> _tests_in_a_period([1 / 12, 0.25, 1]), _tests_in_a_period([168, 8760])
    ([12, 4, 1], [365, 7])
    """
    ratios = [(Fraction(one) / Fraction(min(intervals))).limit_denominator(10**5) for one in intervals]
    period = math.lcm(*(ratio.numerator for ratio in ratios))
    return [int(period / ratio) for ratio in ratios]
