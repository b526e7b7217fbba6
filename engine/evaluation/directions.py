"""Whether an event can raise a result, lower it, or both."""

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.pairs import branch_pairs
from engine.evaluation.vectors import Vectors, sum_by_level
from engine.logic.compiled import BoolArray, IntArray, kernel
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS, RAISES
from engine.logic.store import TooLargeError

# With this many events that act both ways there is no search, so the others' directions make no difference.
_NEVER_SEARCHED = 22
_STATES_TRIED = 64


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
    """The levels that do so in some of a few states, from nearly all variables false to nearly all true."""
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
    """One bit a state."""
    truth = np.zeros(len(nodes), np.uint64)
    truth[1] = ~truth[0]
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, 0], truth[nodes[node, 1]], truth[nodes[node, 2]]
        truth[node] = (states[level] & high) | (~states[level] & low)
        rises[level] |= high & ~low
        falls[level] |= low & ~high
