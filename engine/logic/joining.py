"""The diagrams of modules written into one, in which each node that tests a module is a copy of that module's diagram.

Copying needs no search for equal nodes, so it costs far less than building the same diagram without modules.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from engine.logic.compiled import IntArray, kernel
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.solved import Solved
from engine.logic.store import TooLargeError


def joined(modules: Sequence[Solved], limit: int) -> Diagram:
    """The last module is the outermost. Raises TooLargeError."""
    if any(solved.diagram is None for solved in modules):
        raise TooLargeError
    diagrams = [cast(Diagram, solved.diagram) for solved in modules]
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
