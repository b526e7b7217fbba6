"""A result's α-cuts by the extension principle, and how they move when an event is set to 0.

A result is linear in each event's value, so its least and greatest values lie at corners of the box of cuts. An event
that acts one way has a known end. Only those that act both ways are tried at both, as `search` arranges.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine.evaluation import kernels
from engine.evaluation.sensitivity import branch_pairs, reductions, slopes
from engine.evaluation.vectors import Vectors, chunks, over_chunks, over_time, sum_by_level, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray, kernel
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS, RAISES
from engine.logic.store import TooLargeError

ALWAYS_SEARCHED = 12
# More events than that are searched while the corners, and nodes × corners, stay below these.
_CORNER_LIMIT = 2**22
_WORK_LIMIT = 2**28
# Makes the best corner win a tie that rounding would otherwise decide.
_TIE_MARGIN = 1 + 2e-15
# With this many events that act both ways their corners cannot all be tried, so settling the others gains little.
_NEVER_SEARCHED = 22
_STATES_TRIED = 64
# Slopes that cancel need a diagram of pairs for each run of columns, so the usual 42 bounds go in one.
_COLUMNS_FOR_SLOPES = 64


@dataclass(frozen=True)
class Corners:
    """The corners at which a result can take its bounds.

    One column is a bound: the lower ones from α = 0 up, then the upper ones. Without any width, there is one of each.
    """

    start: Vectors
    searched: NDArray[np.intp]  # levels
    other_ends: Vectors  # of the searched levels
    bits: NDArray[np.intp]  # for each searched level, the bit of a corner's number that puts it at its other end
    listed: BoolArray | None = None  # if only some corners are tried: by searched level and corner, whether it is there

    @property
    def bounds(self) -> int:
        return self.start.width

    @property
    def per_bound(self) -> int:
        if self.listed is not None:
            return int(self.listed.shape[1]) // self.bounds
        return 2 << int(self.bits[-1]) if len(self.bits) else 1

    @property
    def count(self) -> int:
        return self.bounds * self.per_bound

    @property
    def signs(self) -> FloatArray:
        """1 for a lower bound and -1 for an upper one, so that every bound is the least of sign × value."""
        return np.repeat([1.0, -1.0], self.bounds // 2)

    def one_by_one(self) -> "Corners":
        """Let each searched level move on its own."""
        return Corners(self.start, self.searched, self.other_ends, np.arange(len(self.searched)))

    def flips(self, numbers: NDArray[np.intp]) -> BoolArray:
        """Tell for each searched level and each of these corners whether it is at its other end."""
        if self.listed is not None:
            return self.listed[:, numbers]
        return np.asarray((numbers >> self.bits[:, None]) & 1 == 1)

    def vectors(self, run: slice) -> Vectors:
        """Make corners by number, bound after bound."""
        if not len(self.searched):
            return self.start.columns(run)
        numbers = np.arange(run.start, run.stop)
        return self.flipped(numbers // self.per_bound, self.flips(numbers))

    def flipped(self, bound: NDArray[np.intp], flips: BoolArray) -> Vectors:
        """Make a corner of each of these bounds, with some searched levels at their other ends."""
        vectors = Vectors(self.start.p.take(bound, axis=1), self.start.q.take(bound, axis=1))
        for start, other in ((vectors.p, self.other_ends.p), (vectors.q, self.other_ends.q)):
            start[self.searched] = np.where(flips, other.take(bound, axis=1), start[self.searched])
        return vectors


def true_directions(diagram: Diagram, written: IntArray, wanted: BoolArray) -> IntArray:
    """Settle the wanted levels that are written both plain and negated, by what the logic does with them.

    A variable can raise the result if, at some node of its level, some state of the variables below makes the high
    branch true and the low one false. If that is too large to find out, it stays as written, which is always safe.
    """
    doubtful = wanted & (written == BOTH_WAYS)
    if not doubtful.any():
        return written
    # Showing that a variable acts both ways takes two examples. Only showing that it does not takes the pairs.
    shown = doubtful & _acts_both_ways(diagram)
    doubtful &= ~shown
    if not doubtful.any() or shown.sum() > _NEVER_SEARCHED:
        return written
    no_values = np.empty((len(diagram), 0))
    try:
        pairs = branch_pairs(diagram, doubtful, no_values, no_values)
    except TooLargeError:
        return written
    differ = pairs.a != pairs.b
    rises = differ & ((pairs.a == TRUE) | (pairs.b == FALSE))
    # With every weight 1 these are counts of paths, which may overflow but never vanish.
    ones = np.ones((len(written), 2))
    paths = pairs.spread(np.column_stack((rises, differ & ~rises)).astype(float), Vectors(ones, ones))
    found = sum_by_level(diagram, np.ones((len(diagram), 2)), paths, pairs.row_of) > 0
    return np.where(doubtful, RAISES * found[:, 0] + LOWERS * found[:, 1], written).astype(np.int32)


def _acts_both_ways(diagram: Diagram) -> BoolArray:
    """Find the levels seen to act both ways in a few states, from nearly all variables false to nearly all true."""
    levels = len(diagram.variables)
    # Multiples of an irrational number are spread evenly, and are the same in every version of NumPy.
    draws = np.outer(np.arange(1, levels + 1), np.sqrt(np.arange(_STATES_TRIED) + 0.5)) % 1
    shares = 1 / (1 + np.exp(np.linspace(-3, 4, _STATES_TRIED)))
    states = np.packbits(draws < shares, axis=1).view(np.uint64).ravel()
    rises, falls = np.zeros(levels, np.uint64), np.zeros(levels, np.uint64)
    _try_states(diagram.nodes, states, rises, falls)
    return np.asarray((rises != 0) & (falls != 0))


@kernel
def _try_states(
    nodes: IntArray, states: NDArray[np.uint64], rises: NDArray[np.uint64], falls: NDArray[np.uint64]
) -> None:
    """Mark the states, one bit each, in which a level's variable makes a node rise or fall."""
    truth = np.zeros(len(nodes), np.uint64)
    truth[1] = ~truth[0]
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, 0], truth[nodes[node, 1]], truth[nodes[node, 2]]
        truth[node] = (states[level] & high) | (~states[level] & low)
        rises[level] |= high & ~low
        falls[level] |= low & ~high


def opposite(ends: Vectors) -> Vectors:
    """Swap each cut's two ends."""
    half = ends.width // 2
    return Vectors(*(np.concatenate((one[:, half:], one[:, :half]), axis=1) for one in (ends.p, ends.q)))


def can_search(diagram: Diagram, corners: Corners) -> bool:
    """Tell whether evaluating every corner is affordable."""
    most = min(_CORNER_LIMIT, _WORK_LIMIT // diagram.work)
    return corners.per_bound <= 1 << ALWAYS_SEARCHED or corners.count <= most


def corner_values(diagram: Diagram, corners: Corners) -> FloatArray:
    """Evaluate the result at every corner, with one row a bound."""
    values = over_chunks(lambda run: total(diagram, corners.vectors(run)), diagram, corners.count)
    return np.concatenate(values).reshape(corners.bounds, -1)


def extremes(values: FloatArray) -> FloatArray:
    """Pick the bounds from the corners' values."""
    lower, upper = np.split(values, 2)
    return np.concatenate((lower.min(axis=1), upper.max(axis=1)))


def relaxed_bounds(diagram: Diagram, ends: Vectors, other_ends: Vectors, terminal: int = TRUE) -> FloatArray:
    """Compute each root's bounds as if every node, rather than every event, could choose its end of the cut.

    They enclose the true bounds. Where no event acts both ways all nodes of a level choose alike, so they are exact.
    """
    signs = np.repeat([1.0, -1.0], ends.width // 2)

    def least(own_signs: FloatArray, one: Vectors, other: Vectors) -> FloatArray:
        value = np.empty((len(diagram), one.width))
        value[FALSE + TRUE - terminal], value[terminal] = 0.0, np.resize(own_signs, one.width)
        kernels.upwards_least(diagram.nodes, one.p, one.q, other.p, other.q, value)
        return np.abs(value[diagram.roots])

    def bounds(run: slice) -> FloatArray:
        return over_time(diagram, partial(least, signs[run]), ends.columns(run), other_ends.columns(run))

    return np.hstack(over_chunks(bounds, diagram, ends.width)) * diagram.root_scales[:, None]


def enclosure(diagram: Diagram, corners: Corners) -> FloatArray:
    """Compute bounds that enclose the true ones, without a search."""
    others = Vectors(corners.start.p.copy(), corners.start.q.copy())
    others.p[corners.searched], others.q[corners.searched] = corners.other_ends.p, corners.other_ends.q
    return np.asarray(relaxed_bounds(diagram, corners.start, others).sum(axis=0))


def least_by_bound(
    diagram: Diagram, corners: Corners, by_level: Callable[[slice, NDArray[np.intp]], FloatArray]
) -> FloatArray:
    """Find, for each level and bound, the least of a figure over that bound's corners.

    `by_level` works the figure out for a run of corners, and is told the bound of each.
    """
    least = np.full((len(diagram.variables), corners.bounds), np.inf)
    # Runs are a power of 2 long, so each lies within one bound or covers whole bounds.
    for run in chunks(diagram, corners.count, _COLUMNS_FOR_SLOPES):
        bound = np.arange(run.start, run.stop) // corners.per_bound
        covered = least[:, bound[0] : bound[-1] + 1]
        figures = by_level(run, bound).reshape(*covered.shape, min(corners.per_bound, len(bound)))
        np.minimum(covered, figures.min(axis=2), out=covered)
    return least


def bound_changes(diagram: Diagram, corners: Corners, values: FloatArray) -> FloatArray:
    """Compute, for each level and bound, the bound less what it becomes with that event set to 0.

    The best corner may change. So each corner's reduction is set against its shortfall from the best corner, both of
    which are known to full precision however small they are beside the result.
    """
    signs = corners.signs
    shortfalls = _shortfalls(diagram, corners, values).ravel() * _TIE_MARGIN

    def moved(run: slice, bound: NDArray[np.intp]) -> FloatArray:
        return np.asarray(shortfalls[run] - signs[bound] * reductions(diagram, corners.vectors(run)))

    return np.asarray(-signs * least_by_bound(diagram, corners, moved))


def _shortfalls(diagram: Diagram, corners: Corners, values: FloatArray) -> FloatArray:
    """Compute how far each corner's value is from its bound."""
    shortfalls = np.abs(values - extremes(values)[:, None])
    # A tested event's step is not its width times its mean slope.
    if not len(corners.searched) or (diagram.moments and np.isin(corners.searched, diagram.moments.rows).any()):
        return np.asarray(shortfalls)
    close = shortfalls < kernels.CANCELS_BELOW * values
    start, other = corners.start.rows(corners.searched), corners.other_ends
    widths = np.where(start.p + other.p <= 1, other.p - start.p, start.q - other.q) * corners.signs
    for bound in np.flatnonzero((close.sum(axis=1) > 1) & widths.any(axis=0)).tolist():
        near = np.flatnonzero(close[bound])
        flips = corners.flips(bound * corners.per_bound + near) & (widths[:, bound, None] != 0)
        best = int(shortfalls[bound, near].argmin())
        # Each round can see differences that were too fine for the one before.
        for _ in range(len(flips) + 1):
            walked = _walk_from(best, flips, diagram, corners, bound, widths[:, bound])
            if walked.min() >= 0:
                break
            best = int(walked.argmin())
        shortfalls[bound, near] = np.maximum(walked, 0.0)
    return shortfalls


def _walk_from(
    origin: int, flips: BoolArray, diagram: Diagram, corners: Corners, bound: int, widths: FloatArray
) -> FloatArray:
    """Compute each corner's value less the origin's, as the sum of the steps that flip one event at a time."""
    at_origin, rows = flips[:, origin, None], np.arange(len(flips))[:, None]
    # The last level flips first, so corners with neighbouring numbers share their first steps.
    is_new = np.logical_or.accumulate((flips != np.roll(flips, 1, axis=1))[::-1])[::-1]
    is_new[:, 0] = True
    row, corner = np.nonzero(is_new & (flips != at_origin))
    steps, signed = np.zeros(flips.shape), np.where(at_origin[:, 0], -widths, widths)
    for run in chunks(diagram, len(row)):
        own, count = row[run], run.stop - run.start
        reached = corners.flipped(np.full(count, bound), np.where(rows > own, flips[:, corner[run]], at_origin))
        steps[own, corner[run]] = slopes(diagram, reached)[corners.searched[own], np.arange(count)] * signed[own]
    shared_with = np.maximum.accumulate(is_new * np.arange(flips.shape[1]), axis=1)
    return np.asarray(np.take_along_axis(steps, shared_with, axis=1)[::-1].sum(axis=0))
