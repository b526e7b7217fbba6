"""A small decision diagram in plain Python, for the parts of a trace whose inputs share events."""

from collections.abc import Mapping
from typing import Any

from engine.logic.formulas import Formula

_FALSE, _TRUE = 0, 1
_MOST_NODES = 20_000
# Each variable is one level of recursion.
_MOST_VARIABLES = 300


class TooLargeToTraceError(Exception):
    """More work than a page may take."""


class SmallDiagram:
    def __init__(self) -> None:
        self._variables: list[str] = []
        self._nodes = [(_MOST_VARIABLES, _FALSE, _FALSE), (_MOST_VARIABLES, _TRUE, _TRUE)]
        self._unique: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self.roots: dict[str, int] = {}

    def add(self, id: str, formula: Formula | None) -> None:
        """Its inputs must have been added. Without a formula it is a variable."""
        if formula is None:
            if len(self._variables) == _MOST_VARIABLES:
                raise TooLargeToTraceError
            self.roots[id] = self._node(len(self._variables), _FALSE, _TRUE)
            self._variables.append(id)
            return
        inputs = [self._not(self.roots[one]) if negated else self.roots[one] for one, negated in formula.inputs]
        if formula.kind == "xor":
            self.roots[id] = self._if(inputs[0], self._not(inputs[1]), inputs[1])
            return
        root = _TRUE if formula.kind == "and" else _FALSE
        at_least = [_TRUE] + [_FALSE] * formula.k
        for node in reversed(inputs):
            if formula.kind == "atleast":
                at_least[1:] = [self._if(node, at_least[j], at_least[j + 1]) for j in range(formula.k)]
                root = at_least[-1]
            else:
                root = self._if(node, root, _FALSE) if formula.kind == "and" else self._if(node, _TRUE, root)
        self.roots[id] = root

    def nodes_under(self, id: str) -> list[int]:
        """Each after its children."""
        found, stack = set(), [self.roots[id]]
        while stack:
            if (node := stack.pop()) > _TRUE and node not in found:
                found.add(node)
                stack += self._nodes[node][1:]
        return sorted(found)

    def probability(self, id: str, nodes: list[int], values: Mapping[str, Any]) -> Any:
        """The values may be arrays."""
        found: dict[int, Any] = {_FALSE: 0.0, _TRUE: 1.0}
        for node in nodes:
            level, low, high = self._nodes[node]
            p = values[self._variables[level]]
            found[node] = p * found[high] + (1 - p) * found[low]
        return found[self.roots[id]]

    def _not(self, node: int) -> int:
        return self._if(node, _FALSE, _TRUE)

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        if (level, low, high) not in self._unique:
            self._unique[level, low, high] = len(self._nodes)
            self._nodes.append((level, low, high))
        return self._unique[level, low, high]

    def _if(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= _TRUE or then == otherwise:
            return then if condition else otherwise
        key = condition, then, otherwise
        if key not in self._chosen:
            if len(self._chosen) > _MOST_NODES:
                raise TooLargeToTraceError
            level = min(self._nodes[node][0] for node in key)
            sides = [self._nodes[node][1:] if self._nodes[node][0] == level else (node, node) for node in key]
            low, high = zip(*sides, strict=True)
            self._chosen[key] = self._node(level, self._if(*low), self._if(*high))
        return self._chosen[key]
