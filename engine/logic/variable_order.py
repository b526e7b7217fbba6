"""Orders of the variables, from the top of a diagram down, which decide its size.

`variable_orders` orders a whole study's events. A module that is hard to solve gets orders of its own from `Walks`,
which `anneal_order` improves.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray, kernel
from engine.logic.formulas import Formulas, inputs_first
from engine.logic.modules import Module

# Choosing each next input by what is placed so far takes the square of a gate's width.
_WIDEST_RECONSIDERED = 24
# Each thing to remember could double the width, but in fault trees most combinations lead to the same node.
_GROWTH = 1.2
_MOST_REMEMBERED = 2000
# Of the annealing. So low that the order keeps its direction, which matters much and which the count cannot tell.
_TEMPERATURE = 0.01
# A leaf that is a module is copied at each node of its level, which costs less than building as many nodes.
_COPIES_PER_NODE = 16


def variable_orders(formulas: Formulas, frequencies: Sequence[str]) -> Iterator[list[str]]:
    """Yield orders of the events in use, the most promising first.

    Each is a depth-first walk, which keeps a subtree's events together. Joining two diagrams copies the upper one and
    shares the lower one. So taking small inputs first keeps a chain linear, and filling the order from the bottom,
    large inputs first, does that for a much-used subtree. Frequencies go on top, where they are plain factors.
    The three orders are: small inputs first, as written, and from the bottom. Formulas must follow their inputs.

    >>> from engine.logic.formulas import Formula
    >>> inner, top = Formula("or", (("A", False), ("B", False))), Formula("and", (("G", False), ("C", False)))
    >>> list(variable_orders({"G": inner, "TOP": top}, []))
    [['C', 'A', 'B'], ['A', 'B', 'C'], ['C', 'B', 'A']]
    """
    size: dict[str, int] = {}
    for id, formula in formulas.items():
        size[id] = 1 + sum(size.get(input, 1) for input, _ in formula.inputs)
    starts = sorted(formulas, key=size.__getitem__, reverse=True)
    placed = {*formulas, *frequencies}

    def walk(priority: Callable[[str], int]) -> list[str]:
        inputs = {id: [input for input, _ in each.inputs] for id, each in formulas.items()}
        for id, each in formulas.items():
            if not each.keeps_order:
                inputs[id].sort(key=priority)
        return [id for id in inputs_first(starts, inputs) if id not in placed]

    yield [*frequencies, *walk(lambda id: size.get(id, 1))]
    yield [*frequencies, *walk(lambda _: 0)]
    yield [*frequencies, *reversed(walk(lambda id: -size.get(id, 1)))]


class Walks:
    """Orders of a module's leaves that come from walking it depth first.

    Such a walk keeps a subtree's leaves together. Which input is best taken first differs from tree to tree.
    """

    def __init__(self, module: Module) -> None:
        self._module = module
        self._inputs = {gate: [each >> 1 for each in module.circuit.gates[gate][1]] for gate in module.gates}
        self._readers = Counter(node for inputs in self._inputs.values() for node in inputs)
        self._below = {leaf: 1 << bit for bit, leaf in enumerate(module.leaves)}
        self._depth = dict.fromkeys(module.leaves, 0)
        for gate, inputs in self._inputs.items():
            below = 0
            for node in inputs:
                below |= self._below[node]
            self._below[gate], self._depth[gate] = below, 1 + max(map(self._depth.__getitem__, inputs))
        self._size = {node: below.bit_count() for node, below in self._below.items()}
        self._unplaced = (1 << len(module.leaves)) - 1
        # Node 0 stands above the roots.
        self._inputs[0] = [root >> 1 for root in module.roots if root >> 1 and root >> 1 not in self._readers]

    def as_written(self) -> list[int]:
        """Order by the variables' own numbers, which keep each chance of a network beside its condition."""

        def first_variable(node: int) -> int:
            while node in self._module.circuit.gates:
                node = self._module.circuit.gates[node][1][0] >> 1
            return node

        return sorted(self._module.leaves, key=first_variable)

    def fewest_new_first(self) -> list[int]:
        return self._walk(lambda node, new: (new, -self._readers[node]))

    def most_complete_first(self) -> list[int]:
        return self._walk(lambda node, new: (new / self._size[node], -self._size[node], -self._readers[node]))

    def deepest_first(self) -> list[int]:
        return self._walk(lambda node, _: (-self._depth[node], -self._readers[node]))

    def _walk(self, priority: Callable[[int, int], Any]) -> list[int]:
        """Take the inputs by `priority`, which is given an input and the number of its leaves not yet placed."""
        order, unplaced, below = [], self._unplaced, self._below
        path = [(list(reversed(self._inputs[0])), False)]
        while path:
            inputs, is_sorted = path.pop()
            if not is_sorted or len(inputs) <= _WIDEST_RECONSIDERED:
                open_ones = [(node, new) for node in inputs if (new := (below[node] & unplaced).bit_count())]
                ranked = sorted((priority(node, new), node) for node, new in open_ones)
                inputs = [node for _, node in reversed(ranked)]
            if not inputs:
                continue
            node = inputs.pop()
            path.append((inputs, True))
            if node in self._inputs:
                path.append((self._inputs[node], False))
            elif below[node] & unplaced:
                order.append(node)
                unplaced ^= below[node]
        return order


def anneal_order(module: Module, order: Sequence[int], sizes: Mapping[int, int], work: int) -> list[int]:
    """Improve an order of a module's leaves by simulated annealing, without building its diagram.

    A diagram is wide at a level where much must be remembered of the leaves above: the values of shared inputs that
    some gate has yet to read, and the states of gates that are partly known. Counting those takes one pass over the
    gates. `sizes` are the nodes of the leaves that are modules. `work` counts visits of gates' inputs.
    """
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
    """Improve `order` in place by random moves. A move takes a run of leaves, or all of one gate, to another place."""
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
            # A power would be rounded once when interpreted, and twice when compiled.
            cube = random[1] * random[1] * random[1]
            for position in range(first, min(leaves, first + 1 + int(cube * leaves / 4))):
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
    """Estimate the diagram's size, up to a factor. Either known inputs or the gates that read them are remembered."""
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
