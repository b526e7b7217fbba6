"""Improving an order of a module's leaves by small random moves, without building its diagram.

A diagram is wide at a level where much must be remembered of the leaves above: the values of shared inputs that some
gate has yet to read, and the states of gates that are partly known. Counting those takes one pass over the gates.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray, kernel
from engine.logic.modules import Module

# Each thing to remember could double the width, but in fault trees most combinations lead to the same node.
_GROWTH = 1.2
_MOST_REMEMBERED = 2000
# So low that the order keeps its direction, which matters much and which the count cannot tell.
_TEMPERATURE = 0.01
# A leaf that is a module is copied at each node of its level, which costs less than building as many nodes.
_COPIES_PER_NODE = 16


def annealed(module: Module, order: Sequence[int], sizes: Mapping[int, int], work: int) -> list[int]:
    """`sizes` are the nodes of the leaves that are modules. `work` counts visits of gates' inputs."""
    index = {node: position for position, node in enumerate((*order, *module.gates))}
    inputs = [[index[literal >> 1] for literal in module.circuit.gates[gate][1]] for gate in module.gates]
    starts = np.cumsum([0] * (len(order) + 1) + [len(each) for each in inputs], dtype=np.int32)
    flat = np.array([node for each in inputs for node in each], np.int32)
    weights = np.array([1 + sizes.get(leaf, 1) / _COPIES_PER_NODE for leaf in order])
    widths = np.cumprod(np.full(_MOST_REMEMBERED, _GROWTH))
    found = np.arange(len(order), dtype=np.int32)
    _anneal(found, starts, flat, weights, widths, work // (len(flat) + 2 * len(index)))
    return [order[position] for position in found.tolist()]


@kernel
def _anneal(
    order: IntArray, starts: IntArray, inputs: IntArray, weights: FloatArray, widths: FloatArray, moves: int
) -> None:
    """A move takes a run of leaves, or all those of one gate, to another place."""
    leaves, nodes = len(order), len(starts) - 1
    readers, marks, pending = np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), np.empty(nodes, np.int32)
    for node in inputs:
        readers[node] += 1
    scratch, changes = np.empty((2, nodes), np.int32), np.empty((2, leaves), np.int32)
    tried, random = order.copy(), np.empty(4)
    cost, state = _estimate(order, starts, inputs, readers, weights, widths, scratch, changes), 1
    for move in range(1, moves):
        for draw in range(4):
            state = (state * 0x5DEECE66D + 11) & 0xFFFFFFFFFFFF
            random[draw] = ((state >> 16) + 0.5) / 2**32
        if move & 1:
            first = int(random[0] * leaves)
            for position in range(first, min(leaves, first + 1 + int(random[1] ** 3 * leaves / 4))):
                marks[order[position]] = move
        else:
            pending[0], count = int(random[0] * nodes), 1
            marks[pending[0]] = move
            while count:
                count -= 1
                gate = pending[count]
                for edge in range(starts[gate], starts[gate + 1]):
                    if marks[inputs[edge]] != move:
                        marks[inputs[edge]], pending[count] = move, inputs[edge]
                        count += 1
        target, filled = int(random[2] * (leaves + 1)), 0
        for position in range(leaves + 1):
            if position == target:
                for leaf in order:
                    if marks[leaf] == move:
                        tried[filled] = leaf
                        filled += 1
            if position < leaves and marks[order[position]] != move:
                tried[filled] = order[position]
                filled += 1
        now = _estimate(tried, starts, inputs, readers, weights, widths, scratch, changes)
        if now <= cost * (1 - _TEMPERATURE * (1 - move / moves) * math.log(random[3])):
            cost = now
            for position in range(leaves):
                order[position] = tried[position]


@kernel
def _estimate(
    order: IntArray,
    starts: IntArray,
    inputs: IntArray,
    readers: IntArray,
    weights: FloatArray,
    widths: FloatArray,
    scratch: IntArray,
    changes: IntArray,
) -> float:
    """The diagram's size, up to a factor. Either the known inputs or the gates that read them can be remembered."""
    leaves = len(order)
    known_at, needed_until, by_inputs, by_gates = scratch[0], scratch[1], changes[0], changes[1]
    for position in range(leaves):
        known_at[order[position]] = needed_until[order[position]] = position
        by_inputs[position] = by_gates[position] = 0
    for gate in range(leaves, len(readers)):
        earliest, earliest_own, latest = leaves, leaves, 0
        for edge in range(starts[gate], starts[gate + 1]):
            at = known_at[inputs[edge]]
            earliest, latest = min(earliest, at), max(latest, at)
            earliest_own = min(earliest_own, at if readers[inputs[edge]] == 1 else leaves)
        for edge in range(starts[gate], starts[gate + 1]):
            needed_until[inputs[edge]] = max(needed_until[inputs[edge]], latest)
        known_at[gate] = needed_until[gate] = latest
        by_inputs[min(earliest_own, latest)] += 1
        by_inputs[latest] -= 1
        by_gates[earliest] += 1
        by_gates[latest] -= 1
    for node in range(len(readers)):
        if readers[node] > 1:
            by_inputs[known_at[node]] += 1
            by_inputs[needed_until[node]] -= 1
    size, of_inputs, of_gates = 0.0, 0, 0
    for position in range(leaves):
        size += weights[order[position]] * widths[min(of_inputs, of_gates, len(widths) - 1)]
        of_inputs, of_gates = of_inputs + by_inputs[position], of_gates + by_gates[position]
    return size
