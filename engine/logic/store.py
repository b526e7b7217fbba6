"""A growing set of decision diagram nodes in which equal functions are the same node.

A circuit is built in one call, through `programs`. The timeline builds gate by gate, with the connectives at the end,
which take their operands in an order that keeps wide gates cheap.
"""

from collections.abc import Callable, Sequence

import numpy as np

from engine.logic import store_kernels
from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE, LEVEL, TRUE, Diagram, extract_diagram

# With their table, the cache and one evaluation, this many nodes take about 1.5 GB.
NODE_LIMIT = 2**25
_CACHE_LIMIT = 2**23
_STEPS_PER_CACHE_ROW = 2
# Ties the steps that a store may take to its limit of nodes.
_CACHE_ROWS_PER_NODE = 2
_GROWTH = 4
# Once the cache is at its limit, an operation could forget and redo its work without end.
_STEP_LIMIT = 2**30
_BELOW_ALL = np.iinfo(np.int32).max


class TooLargeError(Exception):
    """A diagram would pass its size limit."""


class Store:
    """Holds either BDD nodes or zero-suppressed ones, never both, since the two would share a cache."""

    def __init__(self, levels: int, limit: int = NODE_LIMIT) -> None:
        self.limit = limit
        self._nodes = np.zeros((levels + 2, 3), np.int32)
        self._nodes[:2] = (_BELOW_ALL, FALSE, FALSE), (_BELOW_ALL, TRUE, TRUE)
        self._nodes[2:, 0], self._nodes[2:, 2] = np.arange(levels), TRUE
        self._state = np.array([levels + 2, 0], np.int32)
        self._stack = np.empty((2 * levels + 2, 5), np.int32)
        self._resize(1 << (2 * levels + 256).bit_length())
        self._cache = np.zeros((len(self._nodes), 4), np.int32)
        self._state[1] = _STEPS_PER_CACHE_ROW * len(self._cache)
        self._one_row = np.array([[0, 1, 2]], np.int32)

    def __len__(self) -> int:
        return int(self._state[0])

    @staticmethod
    def variable(level: int) -> int:
        return level + 2

    def level(self, node: int) -> int:
        return int(self._nodes[node, LEVEL])

    def ite(self, condition: int, then: int, otherwise: int) -> int:
        """Build if-then-else, from which every other connective follows.

        >>> store = Store(2)
        >>> a, b = store.variable(0), store.variable(1)
        >>> store.ite(a, TRUE, store.ite(a, b, FALSE)) == a
        True
        """
        registers = np.array((condition, then, otherwise, 0), np.int32)
        self._complete(store_kernels.if_then_else, self._one_row, registers)
        return int(registers[3])

    def run(self, inputs: IntArray, program: IntArray) -> IntArray:
        """Build many if-then-else rows. A row's operands index the inputs, followed by earlier results."""
        registers = np.concatenate((inputs, np.zeros(len(program), np.int32)), dtype=np.int32)
        self._complete(store_kernels.if_then_else, np.ascontiguousarray(program, np.int32), registers)
        return registers[len(inputs) :]

    def advance(self, program: IntArray, registers: IntArray, done: int) -> int:
        """Run from row `done` until the limit is reached, and return the row to go on from under a higher one."""
        return self._advance(store_kernels.if_then_else, program, registers, done)

    def copy_of(self, source: Diagram) -> list[int]:
        """Build the roots of a diagram whose levels are this store's first ones."""
        inputs = np.arange(self.variable(len(source.variables)), dtype=np.int32)
        register = np.arange(len(source), dtype=np.int32)
        register[2:] += len(source.variables)
        level, low, high = source.nodes[2:].T
        results = self.run(inputs, np.column_stack((level + self.variable(0), register[high], register[low])))
        return list(np.concatenate((inputs, results))[register[source.roots]].tolist())

    def minimal_sets(self, source: Diagram, coherent: bool) -> list[int]:
        """Build the minimal sets of variables that make each root of the source true, as zero-suppressed nodes."""
        families = np.zeros(len(source), np.int32)
        families[TRUE] = TRUE
        self._complete(store_kernels.minimal_sets, source.nodes, families, coherent)
        return list(families[source.roots].tolist())

    def diagram(self, roots: Sequence[int]) -> Diagram:
        return extract_diagram(self._nodes[: len(self)], np.array(roots, np.int32), self._scratch)

    def _complete(self, loop: Callable[..., int], rows: IntArray, results: IntArray, *options: bool) -> None:
        if self._advance(loop, rows, results, 0, *options) < len(rows):
            raise TooLargeError

    def _advance(self, loop: Callable[..., int], rows: IntArray, results: IntArray, done: int, *options: bool) -> int:
        """Call a kernel until it is done or at the limit, growing the table or the cache whenever it stops for room."""
        while done < len(rows):
            if len(self) == len(self._nodes):
                if len(self) >= self.limit:
                    return done
                self._resize(min(_GROWTH * len(self), max(2 * len(self), 1 << (self.limit - 1).bit_length())))
            if self._state[1] < 0:
                if len(self._cache) >= min(_CACHE_LIMIT, _CACHE_ROWS_PER_NODE * self.limit):
                    return done
                self._grow_cache()
            done = loop(self._nodes, self._table, self._cache, self._state, self._stack, rows, results, done, *options)
        return done

    def _resize(self, capacity: int) -> None:
        nodes = np.empty((capacity, 3), np.int32)
        nodes[: len(self)] = self._nodes[: len(self)]
        self._nodes = nodes
        self._scratch = np.zeros(capacity, np.int32)
        self._table = np.zeros(2 * capacity, np.int32)
        store_kernels.fill_table(self._nodes, self._table, len(self))

    def _grow_cache(self) -> None:
        # A result's new slot is its old one in either half, so two copies forget nothing.
        self._cache = np.concatenate((self._cache, self._cache))
        self._state[1] = _STEPS_PER_CACHE_ROW * len(self._cache) if len(self._cache) < _CACHE_LIMIT else _STEP_LIMIT


def negation(store: Store, operand: int) -> int:
    return store.ite(operand, FALSE, TRUE)


def all_of(store: Store, operands: Sequence[int]) -> int:
    return _merge(store, operands, lambda a, b: store.ite(a, b, FALSE)) if operands else TRUE


def any_of(store: Store, operands: Sequence[int]) -> int:
    return _merge(store, operands, lambda a, b: store.ite(a, TRUE, b)) if operands else FALSE


def one_of_two(store: Store, operands: Sequence[int]) -> int:
    upper, lower = sorted(operands, key=store.level)
    return store.ite(upper, negation(store, lower), lower)


def at_least(store: Store, k: int, operands: Sequence[int]) -> int:
    """Build the node that is true when k or more operands are, in k(n − k + 1) steps."""
    # reached[j]: at least j of the operands so far. Only counts that can still lead to k are kept up to date.
    reached = np.full(k + 1, FALSE, np.int32)
    reached[0] = TRUE
    for seen, operand in enumerate(sorted(operands, key=store.level, reverse=True), start=1):
        first, last = max(1, k - (len(operands) - seen)), min(k, seen)
        counts = np.arange(1, last - first + 2, dtype=np.int32)
        program = np.column_stack((np.zeros_like(counts), counts, counts + 1))
        reached[first : last + 1] = store.run(np.append(np.int32(operand), reached[first - 1 : last + 1]), program)
    return int(reached[k])


def _merge(store: Store, operands: Sequence[int], combine: Callable[[int, int], int]) -> int:
    """Combine neighbours in rounds. One by one, each operand could cost a copy of all those before it."""
    merged = sorted(operands, key=store.level)
    while len(merged) > 1:
        odd = merged[-1:] if len(merged) % 2 else []
        merged = [combine(a, b) for a, b in zip(merged[::2], merged[1::2], strict=False)] + odd
    return merged[0]
