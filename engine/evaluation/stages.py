"""A search for the best corner that goes up a diagram in stages, and drops after each the choices that cannot win.

The levels above see those below only through the nodes that they lead to, each with a weight that is never negative.
Where those nodes come down to two figures, such as "none failed" and "one failed", only a choice on the convex hull
of the two can be the best, whatever the weights are.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine.evaluation import kernels
from engine.evaluation.bounds import Corners
from engine.evaluation.vectors import Vectors
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import FALSE, HIGH, LEVEL, LOW, TRUE, Diagram
from engine.logic.store import TooLargeError

_WIDEST = 32
_COLUMNS_AT_ONCE = 2**8
_CELLS_IN_A_COLUMN = 2**16
# In the units of a diagram's work, nodes × vectors.
_WORK_TO_PRUNE = 2**11
# Points that these leave inside a hull go at a later stage.
_HULL_PASSES = 6
_PRIME, _DRAWS = 2**31 - 1, 4


@dataclass(frozen=True)
class Stage:
    """Some levels of a diagram. Its rows are FALSE, then the nodes that it takes from below, then its own."""

    levels: range
    nodes: IntArray
    taken: int
    passed_on: NDArray[np.intp]  # rows
    figures: FloatArray  # which of the rows passed on add up to each of the two figures
    work: int  # for one bound


def highest_parents(diagram: Diagram) -> IntArray:
    """Find for each node the first level that leads to it, which is -1 for a root."""
    highest = np.full(len(diagram), len(diagram.variables), np.int32)
    for side in (LOW, HIGH):
        np.minimum.at(highest, diagram.nodes[2:, side], diagram.nodes[2:, LEVEL])
    highest[diagram.roots] = -1
    return highest


def level_starts(diagram: Diagram) -> list[int]:
    """Count for each level, and for the terminals' level, the nodes that lie at it or below it."""
    return list(np.searchsorted(-diagram.nodes[:, LEVEL], -np.arange(len(diagram.variables) + 1), "right").tolist())


def stages_of(diagram: Diagram, is_searched: BoolArray, choices: Sequence[int]) -> list[Stage]:
    """Divide a diagram into stages, the deepest first, or into none if a stage would have too many corners.

    `choices` has the first level of each set of searched levels that move together.
    """
    nodes, highest, ends = diagram.nodes, highest_parents(diagram), level_starts(diagram)
    prints = _fingerprints(diagram, is_searched)
    borders = [(0, diagram.roots.astype(np.intp), np.zeros((len(diagram.roots), 2)))]
    for level in filter(None, choices):
        crossing = np.flatnonzero(highest[TRUE : ends[level]] < level) + TRUE
        if len(crossing) <= _WIDEST and (figures := _two_figures(prints[crossing])) is not None:
            borders.append((level, crossing, figures))
    borders.append((len(diagram.variables), np.array([TRUE]), np.zeros((1, 2))))

    stages, row_of = [], np.zeros(len(diagram), np.intp)
    for (first, passed_on, figures), (stop, taken, _) in pairwise(borders):
        rows = np.concatenate(([FALSE], taken, np.arange(ends[stop], ends[first])))
        cells = len(rows) << sum(first <= level < stop for level in choices)
        if cells > _CELLS_IN_A_COLUMN:
            return []
        row_of[rows] = np.arange(len(rows))
        own = np.column_stack((nodes[rows, LEVEL] - first, row_of[nodes[rows, 1:]])).astype(np.int32)
        work = cells * len(taken) + _WORK_TO_PRUNE
        stages.append(Stage(range(first, stop), own, len(taken), row_of[passed_on], figures, work))
    return stages[::-1]


def _fingerprints(diagram: Diagram, is_searched: BoolArray) -> NDArray[np.int64]:
    """Evaluate each node for a few draws of the searched levels, modulo a prime so that nothing is rounded."""
    draw, ends = random.Random(0).randrange, level_starts(diagram)
    prints = np.zeros((len(diagram), _DRAWS), np.int64)
    prints[TRUE] = 1
    for level in reversed(range(len(diagram.variables))):
        p = np.array([draw(2, _PRIME) for _ in range(_DRAWS if is_searched[level] else 1)], np.int64)
        own = slice(ends[level + 1], ends[level])
        low, high = prints[diagram.nodes[own, LOW]], prints[diagram.nodes[own, HIGH]]
        prints[own] = (low + p * (high - low)) % _PRIME
    return prints


def _two_figures(prints: NDArray[np.int64]) -> FloatArray | None:
    """Sort the nodes that the search moves into two sets that each move in proportion, or give None."""

    def follows(other: NDArray[np.int64]) -> BoolArray:
        return np.asarray(((prints * other[0] - prints[:, :1] * other) % _PRIME == 0).all(axis=1))

    left, figures = ~follows(np.ones(_DRAWS, np.int64)), np.zeros((len(prints), 2))
    for figure in figures.T:
        figure[:] = left & follows(prints[left.argmax()])
        left &= figure == 0
    return None if left.any() else figures


def shortlist(diagram: Diagram, stages: Sequence[Stage], corners: Corners, substitutes: Sequence[Vectors]) -> Corners:
    """Keep each bound's best corner, and its best with any one level at a substitute. Raises TooLargeError."""
    bounds, levels = corners.bounds, len(diagram.variables)
    count = bounds * (1 + levels * len(substitutes))
    runs = [
        _best_corners(diagram, stages, own, signs) for own, signs in _with_each_substitute(corners, substitutes, count)
    ]
    best = np.hstack(runs).reshape(len(corners.searched), -1, bounds)
    if not substitutes:
        return replace(corners, listed=best[:, 0])
    distinct = [np.array(sorted(set(map(tuple, best[:, :, bound].T.tolist())))) for bound in range(bounds)]
    per_bound = 1 << (max(map(len, distinct)) - 1).bit_length()
    return replace(corners, listed=np.vstack([one[np.arange(per_bound) % len(one)] for one in distinct]).T)


def _with_each_substitute(
    corners: Corners, substitutes: Sequence[Vectors], count: int
) -> Iterator[tuple[Corners, FloatArray]]:
    """Yield runs of columns with their signs: all bounds as they are, and again for each substitute and level."""
    for first in range(0, count, _COLUMNS_AT_ONCE):
        case, bound = np.divmod(np.arange(first, min(first + _COLUMNS_AT_ONCE, count)), corners.bounds)
        which, level = np.divmod(case - 1, len(corners.start.p))
        start, others = corners.start.columns(bound), corners.other_ends.columns(bound)
        for index, substitute in enumerate(substitutes):
            own = np.flatnonzero(which == index)
            start.p[level[own], own] = substitute.p[level[own], bound[own]]
            start.q[level[own], own] = substitute.q[level[own], bound[own]]
        is_fixed, fixed = (corners.searched[:, None] == level) & (case > 0), start.rows(corners.searched)
        others = Vectors(np.where(is_fixed, fixed.p, others.p), np.where(is_fixed, fixed.q, others.q))
        yield replace(corners, start=start, other_ends=others), corners.signs[bound]


def _best_corners(diagram: Diagram, stages: Sequence[Stage], corners: Corners, signs: FloatArray) -> BoolArray:
    """Tell for each searched level and each column whether the least of sign × value has it at its other end."""
    column, value, trail = np.arange(corners.bounds), np.ones((corners.bounds, 1)), []
    for stage in stages:
        rows = np.flatnonzero((corners.searched >= stage.levels.start) & (corners.searched < stage.levels.stop))
        bits = corners.bits[rows] - corners.bits[rows[:1]]
        searched = corners.searched[rows] - stage.levels.start
        own = Corners(corners.start.rows(stage.levels), searched, corners.other_ends.rows(rows), bits)
        if np.bincount(column).max() * own.per_bound * stage.taken * len(stage.passed_on) > _CELLS_IN_A_COLUMN:
            raise TooLargeError
        before, choice = np.divmod(np.arange(len(column) * own.per_bound), own.per_bound)
        column = column[before]
        value = np.einsum("cpt,ct->cp", _weights(stage, own)[column * own.per_bound + choice], value[before])
        figures = stage.figures if stage.levels.start else np.outer(diagram.root_scales, [1.0, 0.0])
        kept = _on_the_hull(column, *(np.einsum("cp,pf->fc", value, figures) * signs[column]))
        column, value = column[kept], value[kept]
        trail.append((rows, own, before[kept], choice[kept]))
    best, chosen = np.zeros((len(corners.searched), corners.bounds), np.bool_), np.arange(corners.bounds)
    for rows, own, before, choice in reversed(trail):
        best[rows], chosen = own.flips(choice[chosen]), before[chosen]
    return best


def _weights(stage: Stage, corners: Corners) -> FloatArray:
    """Compute, for each corner, the weight in each node that the stage passes on of each node that it takes."""
    vectors = corners.vectors(slice(0, corners.count))
    weights = np.empty((corners.count, len(stage.passed_on), stage.taken))
    value = np.empty((len(stage.nodes), corners.count))
    for taken in range(stage.taken):
        value[: stage.taken + 1], value[taken + 1] = 0.0, 1.0
        kernels.upwards(stage.nodes, stage.taken + 1, vectors.p, vectors.q, value)
        weights[:, :, taken] = value[stage.passed_on].T
    return weights


def _on_the_hull(column: NDArray[np.intp], x: FloatArray, y: FloatArray) -> NDArray[np.intp]:
    """Pick, column by column, the points that can be the least of a × x + b × y where a and b are not negative.

    >>> _on_the_hull(np.zeros(5, np.intp), np.array([4.0, 0, 1, 3, 2]), np.array([0.0, 4, 1, 0.9, 2]))
    array([1, 2, 0])
    """
    order = np.lexsort((y, x, column))
    # Each column lies below all before it, so one running minimum serves them all. Equal values rank in that order.
    height = np.empty(len(order), np.intp)
    height[np.argsort(y[order], kind="stable")] = np.arange(len(order))
    height -= column[order] * len(order)
    kept = order[height == np.minimum.accumulate(height)]
    for _ in range(_HULL_PASSES):
        inner = np.flatnonzero(column[kept[:-2]] == column[kept[2:]]) + 1
        left, middle, right = kept[inner - 1], kept[inner], kept[inner + 1]
        # Shares, since products of tiny differences would vanish.
        is_inside = (y[left] - y[middle]) / (y[left] - y[right]) <= (x[middle] - x[left]) / (x[right] - x[left])
        if not is_inside.any():
            break
        kept = np.delete(kept, inner[is_inside])
    return np.asarray(kept)
