"""A result with each event in turn set to 0 and to 1, without subtracting near-equal numbers."""

import numpy as np

from engine.evaluation import kernels
from engine.evaluation.pairs import branch_pairs
from engine.evaluation.vectors import CELL_LIMIT, Vectors, node_reach, node_values, sum_by_level
from engine.judgement.fuzzy import FloatArray
from engine.logic.diagram import FALSE, HIGH, LEVEL, LOW, Diagram


def slopes(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """P1 − P0 for each level and each vector of one chunk."""
    true, false = node_values(diagram, vectors), node_values(diagram, vectors, FALSE)
    reach = node_reach(diagram, vectors)
    slope, size = np.zeros_like(vectors.p), np.zeros_like(vectors.p)
    kernels.add_differences(diagram.nodes, reach, true, false, slope, size)
    cancelled = np.asarray((np.abs(slope) < kernels.CANCELS_BELOW * size).any(axis=1))
    if not cancelled.any():
        return slope

    pairs = branch_pairs(diagram, cancelled, true, false)
    step = max(1, CELL_LIMIT // len(pairs.nodes))
    for start in range(0, vectors.width, step):
        part = slice(start, start + step)
        true_a, true_b = true[pairs.a, part], true[pairs.b, part]
        false_a, false_b = false[pairs.a, part], false[pairs.b, part]
        unsplit = np.where(true_a + true_b <= false_a + false_b, true_a - true_b, false_b - false_a)
        differences = pairs.spread(unsplit, vectors.columns(part))
        sums = sum_by_level(diagram, np.ascontiguousarray(reach[:, part]), differences, pairs.row_of)
        slope[cancelled, part] = sums[cancelled]
    return slope


def without_and_with(diagram: Diagram, point: Vectors) -> tuple[FloatArray, FloatArray]:
    """P0 and P1 for each level and one vector, as sums of terms that are never negative."""
    value, reach = node_values(diagram, point), node_reach(diagram, point)
    level, low, high = (diagram.nodes[2:, column] for column in (LEVEL, LOW, HIGH))
    # Paths that jump over a level count the same whatever its event does.
    children = np.concatenate((low, high, diagram.roots))
    first = np.concatenate((level + 1, level + 1, np.zeros_like(diagram.roots)))
    taken = np.concatenate(
        (reach[2:, 0] * point.q[level, 0], reach[2:, 0] * point.p[level, 0], np.ones(len(diagram.roots)))
    )
    tree = np.zeros(2 * len(diagram.variables))
    kernels.add_over_spans(first, diagram.nodes[children, LEVEL], taken * value[children, 0], tree)
    jumping = tree[len(diagram.variables) :]
    return (
        jumping + sum_by_level(diagram, reach, value, diagram.nodes[:, LOW])[:, 0],
        jumping + sum_by_level(diagram, reach, value, diagram.nodes[:, HIGH])[:, 0],
    )
