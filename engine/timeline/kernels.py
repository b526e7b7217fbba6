"""The inner loops of a timeline.

A chain's loops take its cases as `source`, `target` and `weight`. `seen[slice, n]` is 0 or 1 where the node with the
states `truth[n]` was observed, and -1 where not. `moves[n]` is the [from, to] matrix of the event at bit `first + n`.
With `logs`, all weights are logarithms: slower, but no state is too unlikely to hold.
"""

import math

import numpy as np
from numpy.typing import NDArray

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray, kernel

Seen = NDArray[np.int8]
_TINY = 1e-150


@kernel
def _log_sum(a: float, b: float) -> float:
    larger, smaller = max(a, b), min(a, b)
    return larger if smaller == -math.inf else larger + math.log1p(math.exp(smaller - larger))


@kernel
def _move(states: FloatArray, first: int, moves: FloatArray, logs: bool) -> None:
    """Move the events on by a step, one at a time, so that n events cost n × 2ⁿ and not 4ⁿ."""
    for event in range(len(moves)):
        stride = 1 << (first + event)
        stay, fail, mend, remain = moves[event, 0, 0], moves[event, 0, 1], moves[event, 1, 0], moves[event, 1, 1]
        for start in range(0, len(states), 2 * stride):
            if logs:
                for low in range(start, start + stride):
                    working, failed = states[low], states[low + stride]
                    states[low] = _log_sum(working + stay, failed + mend)
                    states[low + stride] = _log_sum(working + fail, failed + remain)
                continue
            # Unsigned indices spare the test for negative ones, and the loop is vectorised.
            for offset in range(stride):
                lower, upper = np.uint64(start + offset), np.uint64(start + offset + stride)
                working, failed = states[lower], states[upper]
                states[lower], states[upper] = working * stay + failed * mend, working * fail + failed * remain


@kernel
def _spread(
    old: FloatArray,
    origin: IntArray,
    end: IntArray,
    weight: FloatArray,
    allowed: BoolArray,
    new: FloatArray,
    logs: bool,
) -> None:
    """Carry the weights in `old` along each allowed case, from its origin to its end, into `new`."""
    new[:] = -math.inf if logs else 0.0
    for case in range(len(weight)):
        if allowed[case]:
            at, to = np.uint32(origin[case]), np.uint32(end[case])
            new[to] = _log_sum(new[to], old[at] + weight[case]) if logs else new[to] + old[at] * weight[case]


@kernel
def _allow(truth: BoolArray, seen: Seen, slice: int, allowed: BoolArray) -> None:
    """Mark the cases that agree with what was seen in this slice."""
    allowed[:] = True
    for node in range(len(truth)):
        if seen[slice, node] >= 0:
            state = seen[slice, node] == 1
            for case in range(len(allowed)):
                allowed[case] &= truth[node, case] == state


@kernel
def _normalise(weights: FloatArray, logs: bool) -> float:
    """Scale to a sum of 1, and return the logarithm of the former sum."""
    total = -math.inf if logs else 0.0
    for weight in weights:
        total = _log_sum(total, weight) if logs else total + weight
    if total == (-math.inf if logs else 0.0):
        return -math.inf
    for n in range(len(weights)):
        weights[n] = weights[n] - total if logs else weights[n] / total
    return total if logs else math.log(total)


@kernel
def forwards(
    belief: FloatArray,
    kept: FloatArray,
    source: IntArray,
    target: IntArray,
    weight: FloatArray,
    truth: BoolArray,
    seen: Seen,
    first: int,
    moves: FloatArray,
    logs: bool,
) -> tuple[float, bool]:
    """Carry `belief` through the slices of `seen`, and keep what it was on entering each.

    Returns the logarithm of the evidence's probability, and whether some state came near to underflow.
    """
    allowed = np.empty(len(weight), np.bool_)
    log_evidence, faint = 0.0, False
    for slice in range(len(seen)):
        before = kept[slice]
        for state in range(len(belief)):
            before[state] = belief[state]
            faint |= (belief[state] > 0) & (belief[state] < _TINY)
        _allow(truth, seen, slice, allowed)
        _spread(before, source, target, weight, allowed, belief, logs)
        observed = False
        for node in range(len(truth)):
            observed |= seen[slice, node] >= 0
        if observed:
            log_evidence += _normalise(belief, logs)
            if log_evidence == -math.inf:
                break
        _move(belief, first, moves, logs)
    return log_evidence, faint


@kernel
def backwards(
    future: FloatArray,
    kept: FloatArray,
    source: IntArray,
    target: IntArray,
    weight: FloatArray,
    truth: BoolArray,
    seen: Seen,
    first: int,
    transposed: FloatArray,
    logs: bool,
    informed: int,
    bins: IntArray,
    readings: FloatArray,
) -> None:
    """Add each case's posterior to its `bins` in each slice, from the last.

    `future` is the likelihood of all later evidence, by state. There is none from slice `informed` on.
    """
    allowed, ahead = np.empty(len(weight), np.bool_), np.empty(len(future))
    posterior = np.empty(len(weight))
    nothing = -math.inf if logs else 0.0
    for slice in range(len(seen) - 1, -1, -1):
        before, reading = kept[slice], readings[slice]
        _allow(truth, seen, slice, allowed)
        if slice + 1 < informed:
            _move(future, first, transposed, logs)
        for case in range(len(weight)):
            past, later = before[np.uint32(source[case])], future[np.uint32(target[case])]
            joint = past + weight[case] + later if logs else past * weight[case] * later
            posterior[case] = joint if allowed[case] else nothing
        _normalise(posterior, logs)
        for case in range(len(weight)):
            share = math.exp(posterior[case]) if logs else posterior[case]
            for group in range(bins.shape[1]):
                reading[np.uint32(bins[case, group])] += share
        if slice < informed:
            for state in range(len(future)):
                ahead[state] = future[state]
            _spread(ahead, target, source, weight, allowed, future, logs)
            # A state that cannot be reached must not set the scale for those that can.
            for state in range(len(future)):
                if before[state] == nothing:
                    future[state] = nothing
            _normalise(future, logs)


@kernel
def ascend(
    lower: FloatArray,
    upper: FloatArray,
    first: int,
    sources: IntArray,
    child: IntArray,
    share: FloatArray,
    readings: FloatArray,
    at: int,
) -> None:
    """Evaluate one layer of the diagram, for a run of slices from `at`, which are the columns of `lower` and `upper`.

    Each node gets a row of `upper` for each state of the evidence, from `first` on. With the chain's history h and
    pattern p, the state goes on to `child[state, h]`, and the node to the rows of `lower` from `sources[node, p]`,
    or to FALSE if that is -1.
    """
    width = min(upper.shape[1], readings.shape[2] - at)
    total = np.empty(width)
    for node in range(len(sources)):
        for state in range(len(child)):
            total[:] = 0.0
            for history in range(child.shape[1]):
                weight = share[state, history]
                for pattern in range(sources.shape[1] if weight > 0 else 0):
                    if sources[node, pattern] >= 0:
                        row = np.uint64(sources[node, pattern] + child[state, history])
                        for column in range(width):
                            reading = readings[history, pattern, max(at, 0) + column]
                            total[column] += weight * reading * lower[row, column]
            for column in range(width):
                upper[first + node * len(child) + state, column] = total[column]
