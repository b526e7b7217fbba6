"""A result with each event in turn set to 0 and to 1, without subtracting near-equal numbers."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.evaluation import kernels
from engine.evaluation.vectors import CELL_LIMIT, Vectors, node_reach, node_values, over_time, sum_by_level
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import FALSE, HIGH, LEVEL, LOW, Diagram
from engine.logic.store import TooLargeError

PAIR_LIMIT = 2**24


@dataclass(frozen=True)
class Pairs:
    """A diagram of the differences a − b between nodes. Its first rows are the pairs that were not split."""

    nodes: IntArray
    a: IntArray
    b: IntArray
    row_of: IntArray  # for each node of the original diagram, the row of (high, low), or -1

    def spread(self, unsplit: FloatArray, vectors: Vectors, room: FloatArray | None = None) -> FloatArray:
        """Compute every pair's value from those of the pairs that were not split, in `room` if it is given."""
        cells = len(self.nodes) * vectors.width
        value = (np.empty(cells) if room is None else room[:cells]).reshape(len(self.nodes), vectors.width)
        value[: len(unsplit)] = unsplit
        kernels.upwards(self.nodes, len(unsplit), vectors.p, vectors.q, value)
        return value


def slopes(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Compute P1 − P0 for each level and each vector of one chunk."""
    return over_time(diagram, partial(_slopes, diagram), vectors)


def reductions(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Compute P − P0 for each level and each vector of one chunk."""
    return over_time(diagram, lambda now: now.p * _slopes(diagram, now), vectors)


def without_and_with(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Compute P0 and P1 for each level and each vector of one chunk, as sums of terms that are never negative."""
    return over_time(diagram, partial(_without_and_with, diagram), vectors)


def _slopes(diagram: Diagram, vectors: Vectors) -> FloatArray:
    true, false = node_values(diagram, vectors), node_values(diagram, vectors, FALSE)
    reach = node_reach(diagram, vectors)
    slope, size = np.zeros_like(vectors.p), np.zeros_like(vectors.p)
    kernels.add_differences(diagram.nodes, reach, true, false, slope, size)
    cancelled = np.asarray((np.abs(slope) < kernels.CANCELS_BELOW * size).any(axis=1))
    if not cancelled.any():
        return slope

    pairs = branch_pairs(diagram, cancelled, true, false)
    step = max(1, CELL_LIMIT // len(pairs.nodes))
    # Taking this much fresh memory for each part would cost more than the sums.
    room = np.empty(len(pairs.nodes) * min(step, vectors.width))
    for start in range(0, vectors.width, step):
        part = slice(start, start + step)
        true_a, true_b = true[pairs.a, part], true[pairs.b, part]
        false_a, false_b = false[pairs.a, part], false[pairs.b, part]
        unsplit = np.where(true_a + true_b <= false_a + false_b, true_a - true_b, false_b - false_a)
        differences = pairs.spread(unsplit, vectors.columns(part), room)
        sums = sum_by_level(diagram, np.ascontiguousarray(reach[:, part]), differences, pairs.row_of)
        slope[cancelled, part] = sums[cancelled]
    return slope


def _without_and_with(diagram: Diagram, vectors: Vectors) -> FloatArray:
    value, reach = node_values(diagram, vectors), node_reach(diagram, vectors)
    level, low, high = (diagram.nodes[2:, column] for column in (LEVEL, LOW, HIGH))
    # Paths that jump over a level count the same whatever its event does.
    children = np.concatenate((low, high, diagram.roots))
    first = np.concatenate((level + 1, level + 1, np.zeros_like(diagram.roots)))
    at_roots = diagram.root_scales[:, None].repeat(vectors.width, axis=1)
    taken = np.concatenate((reach[2:] * vectors.q[level], reach[2:] * vectors.p[level], at_roots))
    tree = np.zeros((2 * len(diagram.variables), vectors.width))
    kernels.add_over_spans(first, diagram.nodes[children, LEVEL], taken * value[children], tree)
    jumping = tree[len(diagram.variables) :]
    return np.array([jumping + sum_by_level(diagram, reach, value, diagram.nodes[:, side]) for side in (LOW, HIGH)])


def branch_pairs(diagram: Diagram, levels: BoolArray, true: FloatArray, false: FloatArray) -> Pairs:
    """Pair each node's high and low branch on these levels, and split a pair wherever subtracting it would cancel."""
    chosen = np.flatnonzero(levels[diagram.nodes[2:, LEVEL]]) + 2
    capacity = 1 << (4 * len(chosen) + 256).bit_length()
    while True:
        capacity = min(capacity, PAIR_LIMIT)
        if capacity < len(chosen):
            raise TooLargeError
        rows = np.zeros((capacity, 5), np.int32)
        rows[: len(chosen), 3], rows[: len(chosen), 4] = diagram.nodes[chosen, HIGH], diagram.nodes[chosen, LOW]
        count = kernels.split_pairs(diagram.nodes, true, false, rows, len(chosen), np.zeros(2 * capacity, np.int32))
        if count >= 0:
            break
        if capacity == PAIR_LIMIT:
            raise TooLargeError
        capacity *= 8

    level = rows[:count, LEVEL]
    unsplit = level < 0
    # NumPy sorts 16 bits in linear time.
    height = np.where(unsplit, 0, len(levels) - level).astype(np.min_scalar_type(len(levels)))
    order = np.argsort(height, kind="stable")
    number = np.empty(count, np.int32)
    number[order] = np.arange(count, dtype=np.int32)
    nodes = rows[:count, :3].take(order, axis=0)
    nodes[:, 1:] = number[nodes[:, 1:]]
    row_of = np.full(len(diagram), -1, np.int32)
    row_of[chosen] = number[: len(chosen)]
    return Pairs(nodes, rows[:count, 3][unsplit], rows[:count, 4][unsplit], row_of)
