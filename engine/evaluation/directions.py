"""Whether an event can raise a result, lower it, or both."""

import numpy as np

from engine.evaluation.pairs import branch_pairs
from engine.evaluation.vectors import Vectors, sum_by_level
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS, RAISES
from engine.logic.store import TooLargeError


def true_directions(diagram: Diagram, written: IntArray, wanted: BoolArray) -> IntArray:
    """Settle the wanted levels that are written both plain and negated, by what the logic does with them.

    A variable can raise the result if, at some node of its level, some state of the variables below makes the high
    branch true and the low one false. If that is too large to find out, it stays as written, which is always safe.
    """
    doubtful = wanted & (written == BOTH_WAYS)
    if not doubtful.any():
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
