"""What a variable changes: each node's high branch set against its low branch, variable by variable below it."""

from dataclasses import dataclass

import numpy as np

from engine.evaluation import kernels
from engine.evaluation.vectors import Vectors
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import HIGH, LEVEL, LOW, Diagram
from engine.logic.store import TooLargeError

PAIR_LIMIT = 2**24


@dataclass(frozen=True)
class Pairs:
    """A diagram of the differences a − b between nodes. Its first rows are the pairs that were not split."""

    nodes: IntArray
    a: IntArray
    b: IntArray
    row_of: IntArray  # for each node of the original diagram, the row of (high, low), or -1

    def spread(self, unsplit: FloatArray, vectors: Vectors) -> FloatArray:
        """Every pair's value, from those of the pairs that were not split."""
        value = np.empty((len(self.nodes), vectors.width))
        value[: len(unsplit)] = unsplit
        kernels.upwards(self.nodes, len(unsplit), vectors.p, vectors.q, value)
        return value


def branch_pairs(diagram: Diagram, levels: BoolArray, true: FloatArray, false: FloatArray) -> Pairs:
    """The pairs (high, low) of the nodes on these levels, split wherever subtracting their values would cancel."""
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
        capacity *= 4

    level = rows[:count, LEVEL]
    unsplit = level < 0
    order = np.argsort(np.where(unsplit, -len(levels), -level), kind="stable")
    number = np.empty(count, np.int32)
    number[order] = np.arange(count, dtype=np.int32)
    nodes = np.ascontiguousarray(rows[order, :3])
    nodes[:, 1:] = number[nodes[:, 1:]]
    row_of = np.full(len(diagram), -1, np.int32)
    row_of[chosen] = number[: len(chosen)]
    return Pairs(nodes, rows[:count, 3][unsplit], rows[:count, 4][unsplit], row_of)
