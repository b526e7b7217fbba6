"""The values of many roots of a diagram, given that another root is true.

A pass up the diagram gives each node the chances of its two branches given that it leads to TRUE. A pass down the
evidence then finds the nodes at which it enters each level, and a root is compared with those alone, and only over
its own levels. Every figure is a weighted mean of others, so no digits cancel, and nothing is scaled by the evidence's
own probability, however small that is.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.vectors import Vectors
from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments, fewest_moments
from engine.logic.compiled import IntArray, kernel
from engine.logic.diagram import LEVEL, Diagram
from engine.logic.store import TooLargeError
from engine.study.proof_tests import Timing

_CACHE_LIMIT = 2**24
_STEPS_PER_CACHE_ROW = 4
_STEP_LIMIT = 2**30
_WORK_TO_START, _WORK_FOR_ALL_MOMENTS = 2**10, 2**29


def given_last_root(
    diagram: Diagram, point: Vectors, timings: Sequence[Timing | None] = ()
) -> tuple[float, FloatArray] | None:
    """Compute the last root's probability and the others' values given it, or None if it cannot be true.

    With tested events, each moment of their cycle counts by how likely it makes the evidence. Raises TooLargeError.
    """
    found = _at_one_moment(diagram, point)
    if found is None:
        return None
    at_means, size = found[1], len(diagram) + _WORK_TO_START
    means: dict[bytes, FloatArray] = {}

    def mean(moments: Moments) -> FloatArray:
        count, key = len(moments.weights), moments.weights.tobytes()
        if count * size > _WORK_FOR_ALL_MOMENTS:
            raise TooLargeError
        if key not in means:
            vectors = (Vectors(*moments.swung(point.p, point.q, slice(one, one + 1))) for one in range(count))
            each = [_at_one_moment(diagram, now) or (0.0, at_means) for now in vectors]
            shares = moments.weights * [probability for probability, _ in each]
            values = np.array([own for _, own in each])
            average = np.average(values, axis=0, weights=shares if shares.any() else moments.weights)
            means[key] = np.append(shares.sum(), average.clip(values.min(axis=0), values.max(axis=0)))
        return means[key]

    if moments := fewest_moments(timings, size, mean):
        found = min(float(mean(moments)[0]), 1.0), mean(moments)[1:]
    return found[0], found[1] * diagram.root_scales[:-1]


def _at_one_moment(diagram: Diagram, point: Vectors) -> tuple[float, FloatArray] | None:
    nodes, roots, evidence = diagram.nodes, diagram.roots[:-1], int(diagram.roots[-1])
    chances = np.hstack((point.q, point.p))
    value, branches, deepest = np.empty(len(nodes)), np.zeros((len(nodes), 2)), np.empty(len(nodes), np.int32)
    weigh_branches(nodes, chances, value, branches, deepest)
    if evidence != 1 and not branches[evidence].any():
        return None
    order = np.argsort(nodes[roots, LEVEL], kind="stable")
    found, values = np.empty(len(roots)), np.empty(len(roots))
    size = min(1 << (4 * len(nodes)).bit_length(), _CACHE_LIMIT)
    while True:
        steps = _STEPS_PER_CACHE_ROW * size if size < _CACHE_LIMIT else _STEP_LIMIT
        if condition(nodes, chances, value, branches, deepest, evidence, roots[order], found, size, steps):
            values[order] = found
            return min(float(value[evidence]), 1.0), values
        if size == _CACHE_LIMIT:
            raise TooLargeError
        size = min(4 * size, _CACHE_LIMIT)


@kernel
def weigh_branches(
    nodes: IntArray, chances: FloatArray, value: FloatArray, branches: FloatArray, deepest: IntArray
) -> None:
    """Fill in each node's value, its branches' shares of that, and the deepest level below it.

    Values go up as a mantissa and a power of 2, so that the shares are right where the values fade to 0.
    """
    mantissa, power = np.zeros(len(nodes)), np.zeros(len(nodes), np.int64)
    value[0], value[1], mantissa[1], deepest[0], deepest[1] = 0.0, 1.0, 1.0, -1, -1
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        deepest[node] = max(level, deepest[low], deepest[high])
        without, without_power = math.frexp(chances[level, 0] * mantissa[low])
        within, within_power = math.frexp(chances[level, 1] * mantissa[high])
        low_power, high_power = without_power + int(power[low]), within_power + int(power[high])
        top = high_power if without == 0 or (within != 0 and high_power > low_power) else low_power
        without, within = math.ldexp(without, low_power - top), math.ldexp(within, high_power - top)
        mantissa[node], power[node] = without + within, top
        value[node] = math.ldexp(mantissa[node], top)
        if mantissa[node] > 0:
            branches[node, 0], branches[node, 1] = without / mantissa[node], within / mantissa[node]


@kernel
def condition(
    nodes: IntArray,
    chances: FloatArray,
    value: FloatArray,
    branches: FloatArray,
    deepest: IntArray,
    evidence: int,
    roots: IntArray,
    found: FloatArray,
    cache_size: int,
    most_steps: int,
) -> bool:
    """Fill in `found` for roots that come in the order of their levels. False if one of them takes too many steps."""
    pairs, known = np.zeros(cache_size, np.int64), np.empty(cache_size)
    stack, halves = np.empty((len(chances) + 1, 3), np.int64), np.empty(len(chances) + 1)
    reach, entries = np.zeros(len(nodes)), np.empty(len(nodes), np.int32)
    reach[evidence], entries[0], count, passed = 1.0, evidence, 1, len(nodes) - 1
    for index, root in enumerate(roots):
        while passed > 1 and nodes[passed, 0] < nodes[root, 0]:
            for side in range(2):
                child, share = nodes[passed, 1 + side], reach[passed] * branches[passed, side]
                if share > 0 and reach[child] == 0:
                    entries[count] = child
                    count += 1
                reach[child] += share
            passed -= 1
        kept, weighted, weight, least, most, steps = 0, 0.0, 0.0, np.inf, 0.0, most_steps
        for position in range(count):
            entry = entries[position]
            if entry > passed:
                continue
            entries[kept] = entry
            kept += 1
            stack[0, 0], stack[0, 1], stack[0, 2] = root, entry, 0
            result, steps = _given(nodes, chances, value, branches, deepest, pairs, known, stack, halves, steps)
            if steps < 0:
                return False
            weighted, weight = weighted + reach[entry] * result, weight + reach[entry]
            least, most = min(least, result), max(most, result)
        # Rounding must not move a root on which the evidence has no bearing.
        count, found[index] = kept, min(max(weighted / weight, least), most)
    return True


@kernel
def _given(
    nodes: IntArray,
    chances: FloatArray,
    value: FloatArray,
    branches: FloatArray,
    deepest: IntArray,
    pairs: NDArray[np.int64],
    known: FloatArray,
    stack: NDArray[np.int64],
    halves: FloatArray,
    steps: int,
) -> tuple[float, int]:
    """Compute node a given that node b leads to TRUE, and the steps left. A row of the stack is (a, b, side)."""
    depth, result = 0, 0.0
    while depth >= 0 and steps >= 0:
        a, b, side = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        pair = a << 32 | b
        slot = ((int(a) * 0x2545F4914F6CDD1D + int(b)) * 0x5851F42D4C957F2D >> 32) & (len(pairs) - 1)
        if side == 0:
            is_independent = deepest[a] < nodes[b, 0] or deepest[b] < nodes[a, 0]
            if is_independent or a == b or pairs[slot] == pair:
                result = value[a] if is_independent else 1.0 if a == b else known[slot]
                depth -= 1
                continue
            steps -= 1
        level = min(nodes[a, 0], nodes[b, 0])
        splits_b = nodes[b, 0] == level
        low, high = (branches[b, 0], branches[b, 1]) if splits_b else (chances[level, 0], chances[level, 1])
        if side == 2:
            is_same = splits_b and halves[depth] == result
            result = result if is_same else low * halves[depth] + high * result
            pairs[slot], known[slot] = pair, result
            depth -= 1
            continue
        halves[depth], result, stack[depth, 2] = result, 0.0, side + 1
        if (high if side else low) > 0:
            depth += 1
            stack[depth, 0] = nodes[a, 1 + side] if nodes[a, 0] == level else a
            stack[depth, 1], stack[depth, 2] = nodes[b, 1 + side] if splits_b else b, 0
    return result, steps
