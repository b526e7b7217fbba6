"""The parts of a circuit that share nothing with the rest: finding them, and joining their diagrams into one."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.logic.circuit import Circuit
from engine.logic.compiled import IntArray, kernel
from engine.logic.diagram import FALSE, LEVEL, TRUE, Diagram
from engine.logic.store import NODE_LIMIT, TooLargeError


@dataclass(frozen=True)
class Module:
    circuit: Circuit
    roots: Sequence[int]
    gates: list[int]  # each after its inputs
    leaves: list[int]  # variables, and the gates of the modules within it

    @property
    def node(self) -> int:
        return self.roots[0] >> 1


@dataclass(frozen=True)
class Solved:
    """A module with its diagram."""

    module: Module
    order: list[int]  # of its leaves, which the diagram's variables index
    diagram: Diagram | None  # None if it is too large
    nodes_built: int

    def leaves_by_level(self) -> list[tuple[int, int]]:
        """List each level's leaf, and its number of nodes."""
        assert self.diagram is not None
        leaves = [self.order[variable] for variable in self.diagram.variables.tolist()]
        widths = np.bincount(self.diagram.nodes[2:, LEVEL], minlength=len(leaves)).tolist()
        return list(zip(leaves, widths, strict=True))


@dataclass(frozen=True)
class InnerModules:
    """What is known of the modules that are leaves of others, by their gates."""

    sizes: dict[int, int] = field(default_factory=dict)
    constants: dict[int, int] = field(default_factory=dict)  # those that turned out always true or always false

    def size_of(self, solved: Solved) -> int:
        """Count a module's nodes, with the modules within it written out."""
        return min(sum(width * self.sizes.get(leaf, 1) for leaf, width in solved.leaves_by_level()), NODE_LIMIT)

    def note(self, solved: Solved) -> None:
        if solved.diagram is not None and solved.module.roots:
            self.sizes[solved.module.node] = self.size_of(solved)
            if solved.diagram.roots[0] <= TRUE:
                self.constants[solved.module.node] = int(solved.diagram.roots[0])


def module_gates(circuit: Circuit, roots: Sequence[int]) -> set[int]:
    """Find the gates that are the only way to all that lies below them.

    A depth-first walk visits what is below such a gate only between entering and leaving it (Dutuit and Rauzy, 1996).
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    waiting, time = [root >> 1 for root in roots], 0
    while waiting:
        node, time = waiting.pop(), time + 1
        if node < 0:
            left[-node] = time
            continue
        last[node] = time
        if first.setdefault(node, time) == time and node > circuit.variables:
            waiting.append(-node)
            waiting += [literal >> 1 for literal in circuit.gates[node][1]]
    modules = set()
    for gate, leaving in left.items():
        inputs = [literal >> 1 for literal in circuit.gates[gate][1]]
        earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
        if first[gate] < earliest and latest < leaving:
            modules.add(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return modules


def modules_by_height(circuit: Circuit, roots: Sequence[int]) -> list[list[Module]]:
    """Split a circuit into lists of modules, each list needing only those before it.

    The last holds the one outermost module, whose roots are those given.
    """
    tops = module_gates(circuit, roots)
    heights: dict[int, int] = {}
    waves: list[list[Module]] = []
    for top in [*sorted(tops), None]:
        own_roots = roots if top is None else [2 * top]
        reached = [node for node in dict.fromkeys(root >> 1 for root in own_roots) if node]
        seen, gates, leaves = set(reached), list[int](), list[int]()
        for node in reached:
            if node != top and (node <= circuit.variables or node in tops):
                leaves.append(node)
                continue
            gates.append(node)
            further = {literal >> 1 for literal in circuit.gates[node][1]} - seen
            seen |= further
            reached += further
        height = len(waves) if top is None else 1 + max(heights.get(leaf, -1) for leaf in leaves)
        if height == len(waves):
            waves.append([])
        waves[height].append(Module(circuit, own_roots, sorted(gates), sorted(leaves)))
        heights[top or 0] = height
    return waves


def join_modules(modules: Sequence[Solved], limit: int) -> Diagram:
    """Write the modules' diagrams into one. The last module is the outermost. Raises TooLargeError.

    Each node that tests a module becomes a copy of that module's diagram. Copying needs no search for equal nodes, so
    it costs far less than building the same diagram without modules.
    """
    diagrams = [solved.diagram for solved in modules if solved.diagram is not None]
    if len(diagrams) < len(modules):
        raise TooLargeError
    number = {solved.module.node: index for index, solved in enumerate(modules[:-1])}
    level_starts = np.cumsum([0, *(len(diagram.variables) for diagram in diagrams)], dtype=np.int32)
    # For each level of each module: the joined level at which its nodes start, and the module that it tests or -1.
    levels = np.full((level_starts[-1], 2), -1, np.int32)
    variables, widths = list[int](), list[int]()
    path = [(len(modules) - 1, 1, enumerate(modules[-1].leaves_by_level()))]
    while path:
        index, copies, rest = path[-1]
        for level, (leaf, width) in rest:
            levels[level_starts[index] + level] = len(variables), number.get(leaf, -1)
            if leaf in number:
                path.append((number[leaf], copies * width, enumerate(modules[number[leaf]].leaves_by_level())))
                break
            variables.append(leaf - 1)
            widths.append(copies * width)
        else:
            path.pop()
    if sum(widths) > limit:
        raise TooLargeError

    nodes = np.empty((2 + sum(widths), 3), np.int32)
    nodes[:2] = (len(variables), FALSE, FALSE), (len(variables), TRUE, TRUE)
    next_row = (len(nodes) - np.cumsum(widths, dtype=np.int64)).astype(np.int32)
    tables = np.concatenate([diagram.nodes for diagram in diagrams])
    table_starts = np.cumsum([0, *map(len, diagrams)], dtype=np.int32)
    rows = _copy_modules(tables, table_starts, levels, level_starts, next_row, nodes)
    return Diagram(nodes, rows[table_starts[-2] + diagrams[-1].roots], np.array(variables, np.int32))


@kernel
def _copy_modules(
    tables: IntArray,
    table_starts: IntArray,
    levels: IntArray,
    level_starts: IntArray,
    next_row: IntArray,
    nodes: IntArray,
) -> IntArray:
    """Fill in `nodes`, and return the row that each node of the tables had in its last copy.

    A module's last node is its root. A frame of the stack is (module, its next node, where its root's row goes).
    """
    rows, stack = np.empty(len(tables), np.int32), np.empty((len(table_starts), 3), np.int32)
    outermost, depth = len(table_starts) - 2, 0
    stack[0, 0], stack[0, 1] = outermost, table_starts[outermost] + 2
    rows[table_starts[outermost]], rows[table_starts[outermost] + 1] = 0, 1
    while True:
        module, node = stack[depth, 0], stack[depth, 1]
        if node == table_starts[module + 1]:
            if depth == 0:
                return rows
            rows[stack[depth, 2]] = rows[node - 1]
            depth -= 1
            continue
        stack[depth, 1] += 1
        low, high = rows[table_starts[module] + tables[node, 1]], rows[table_starts[module] + tables[node, 2]]
        level, inner = (
            levels[level_starts[module] + tables[node, 0], 0],
            levels[level_starts[module] + tables[node, 0], 1],
        )
        if inner < 0:
            rows[node] = row = next_row[level]
            nodes[row, 0], nodes[row, 1], nodes[row, 2] = level, low, high
            next_row[level] += 1
        else:
            depth += 1
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = inner, table_starts[inner] + 2, node
            rows[table_starts[inner]], rows[table_starts[inner] + 1] = low, high
