"""Orders of a module's leaves, from the top of its diagram down, that come from walking it depth first.

Such a walk keeps a subtree's leaves together. Which input is best taken first differs from tree to tree.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from engine.logic.modules import Module

# Choosing each next input by what is placed so far takes the square of a gate's width.
_WIDEST_RECONSIDERED = 24


class Walks:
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
        """By the variables' own numbers, which keep each chance of a network beside its condition."""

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
        """`priority` is given an input and the number of its leaves that are not placed yet."""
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
