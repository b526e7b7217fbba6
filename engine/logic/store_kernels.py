"""The loops that make nodes. Each keeps a stack of its own, so that no depth of tree can overflow the real one.

`nodes` has a row (level, low, high) for each node; 0 and 1 are the terminals. `table` finds a node by its row.
`cache` remembers results, and may forget them. `state` is (nodes in use, steps allowed before the cache should grow).
A loop that runs out of either returns the index that it stopped at, and can go on from there.
"""

import numpy as np

from engine.logic.compiled import IntArray, kernel

_PENDING = -1


@kernel
def _mix(a: int, b: int, c: int) -> int:
    mixed = (int(a) * 0x2545F4914F6CDD1D + int(b) * 0x1B03738712FAD5C9 + int(c)) * 0x5851F42D4C957F2D
    return mixed >> 32


@kernel
def _node(nodes: IntArray, table: IntArray, state: IntArray, level: int, low: int, high: int) -> int:
    """Find or make the one node with this row, or return -1 if there is no room for it."""
    mask = len(table) - 1
    slot = _mix(level, low, high) & mask
    while table[slot]:
        found = int(table[slot])
        if nodes[found, 0] == level and nodes[found, 1] == low and nodes[found, 2] == high:
            return found
        slot = (slot + 1) & mask
    new = int(state[0])
    if new == len(nodes):
        return -1
    nodes[new, 0], nodes[new, 1], nodes[new, 2] = level, low, high
    table[slot] = new
    state[0] += 1
    return new


@kernel
def fill_table(nodes: IntArray, table: IntArray, count: int) -> None:
    mask = len(table) - 1
    for node in range(2, count):
        slot = _mix(nodes[node, 0], nodes[node, 1], nodes[node, 2]) & mask
        while table[slot]:
            slot = (slot + 1) & mask
        table[slot] = node


@kernel
def if_then_else(
    nodes: IntArray,
    table: IntArray,
    cache: IntArray,
    state: IntArray,
    stack: IntArray,
    program: IntArray,
    registers: IntArray,
    start: int,
) -> int:
    """Run rows of (if, then, else) register numbers. Their results fill the last registers, one a row."""
    mask = len(cache) - 1
    first_result = len(registers) - len(program)
    for row in range(start, len(program)):
        f, g, h = registers[program[row, 0]], registers[program[row, 1]], registers[program[row, 2]]
        depth = 0
        while True:
            if f == g:
                g = 1
            if f == h:
                h = 0
            if f == 1 or g == h:
                result = g
            elif f == 0:
                result = h
            elif g == 1 and h == 0:
                result = f
            else:
                if h == 0 and g < f:
                    f, g = g, f
                elif g == 1 and h < f:
                    f, h = h, f
                slot = _mix(f, g, h) & mask
                known = cache[slot, 0] == f and cache[slot, 1] == g and cache[slot, 2] == h
                result = cache[slot, 3] if known else _PENDING

            if result == _PENDING:
                level = min(nodes[f, 0], nodes[g, 0], nodes[h, 0])
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = f, g, h
                stack[depth, 3], stack[depth, 4] = level, _PENDING
                depth += 1
                branch = 1
            else:
                while depth and stack[depth - 1, 4] != _PENDING:
                    depth -= 1
                    state[1] -= 1
                    if stack[depth, 4] != result:
                        result = _node(nodes, table, state, stack[depth, 3], stack[depth, 4], result)
                    if result < 0 or state[1] < 0:
                        return row
                    slot = _mix(stack[depth, 0], stack[depth, 1], stack[depth, 2]) & mask
                    for column in range(3):
                        cache[slot, column] = stack[depth, column]
                    cache[slot, 3] = result
                if depth == 0:
                    break
                stack[depth - 1, 4] = result
                f, g, h, level = stack[depth - 1, 0], stack[depth - 1, 1], stack[depth - 1, 2], stack[depth - 1, 3]
                branch = 2
            f = nodes[f, branch] if nodes[f, 0] == level else f
            g = nodes[g, branch] if nodes[g, 0] == level else g
            h = nodes[h, branch] if nodes[h, 0] == level else h
        registers[first_result + row] = result
    return len(program)


_LOW, _HIGH_FIRST, _HIGH, _ONLY = range(4)


@kernel
def minimal_sets(
    nodes: IntArray,
    table: IntArray,
    cache: IntArray,
    state: IntArray,
    stack: IntArray,
    source: IntArray,
    families: IntArray,
    start: int,
    coherent: bool,
) -> int:
    """Build, for each node of the BDD `source`, the zero-suppressed diagram of the minimal sets that make it true.

    They are the low branch's sets and, with the node's event added, the high branch's sets `f` less those that hold
    one of the low branch's sets `g`. In a coherent function such a set can only be that set itself, so the much
    cheaper set difference does. A frame of the stack is (f, g, what it awaits, its low result).
    """
    mask = len(cache) - 1
    for row in range(max(start, 2), len(source)):
        f, g = families[source[row, 2]], families[source[row, 1]]
        depth = 0
        while True:
            if f == 0 or f == g or (g == 1 and not coherent):
                result = 0
            elif f == 1 or g <= 1:
                result = f
            else:
                slot = _mix(f, g, 0) & mask
                result = cache[slot, 3] if cache[slot, 0] == f and cache[slot, 1] == g else _PENDING

            if result == _PENDING:
                f_level, g_level = nodes[f, 0], nodes[g, 0]
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = f, g, _ONLY if g_level < f_level else _LOW
                depth += 1
                f = nodes[f, 1] if f_level <= g_level else f
                g = nodes[g, 1] if g_level <= f_level else g
                continue

            while depth and stack[depth - 1, 2] >= _HIGH:
                depth -= 1
                f, g = stack[depth, 0], stack[depth, 1]
                state[1] -= 1
                if stack[depth, 2] == _HIGH:
                    low = stack[depth, 3]
                    result = _node(nodes, table, state, nodes[f, 0], low, result) if result else low
                if result < 0 or state[1] < 0:
                    return row
                slot = _mix(f, g, 0) & mask
                cache[slot, 0], cache[slot, 1], cache[slot, 3] = f, g, result
            if depth == 0:
                break
            f, g = stack[depth - 1, 0], stack[depth - 1, 1]
            if stack[depth - 1, 2] == _HIGH_FIRST:
                stack[depth - 1, 2] = _HIGH
                f, g = result, nodes[g, 1]
            else:
                same_level = nodes[f, 0] == nodes[g, 0]
                stack[depth - 1, 2], stack[depth - 1, 3] = _HIGH_FIRST if same_level and not coherent else _HIGH, result
                f = nodes[f, 2]
                if same_level:
                    g = nodes[g, 2]
                elif coherent:
                    g = 0
        low = families[source[row, 1]]
        result = _node(nodes, table, state, source[row, 0], low, result) if result else low
        if result < 0:
            return row
        families[row] = result
    return len(source)


@kernel
def extract(nodes: IntArray, roots: IntArray, number: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Collect the rows, roots and levels of the diagram under the roots. `number` is all 0, before and after."""
    found, count = np.empty(len(nodes), np.int32), 0
    for root in roots:
        if root > 1 and not number[root]:
            number[root], found[count] = 1, root
            count += 1
    visited, top, bottom = 0, nodes[0, 0], 0
    while visited < count:
        top, bottom = min(top, nodes[found[visited], 0]), max(bottom, nodes[found[visited], 0])
        for branch in range(1, 3):
            child = nodes[found[visited], branch]
            if child > 1 and not number[child]:
                number[child], found[count] = 1, child
                count += 1
        visited += 1

    span = max(0, bottom - top + 1)
    next_row, new_level, levels = np.zeros(span, np.int32), np.empty(span, np.int32), np.empty(span, np.int32)
    for index in range(count):
        next_row[nodes[found[index], 0] - top] += 1
    used, row = 0, count + 2
    for level in range(span):
        if next_row[level]:
            row -= next_row[level]
            next_row[level], new_level[level], levels[used] = row, used, level + top
            used += 1
    for index in range(count):
        level = nodes[found[index], 0] - top
        number[found[index]] = next_row[level]
        next_row[level] += 1
    rows, tops = np.empty((count + 2, 3), np.int32), np.empty(len(roots), np.int32)
    for terminal in range(2):
        rows[terminal, 0], rows[terminal, 1], rows[terminal, 2], number[terminal] = used, terminal, terminal, terminal
    for index in range(count):
        node = found[index]
        row = number[node]
        rows[row, 0] = new_level[nodes[node, 0] - top]
        rows[row, 1], rows[row, 2] = number[nodes[node, 1]], number[nodes[node, 2]]
    for index in range(len(roots)):
        tops[index] = number[roots[index]]
    for index in range(count):
        number[found[index]] = 0
    number[1] = 0
    return rows, tops, levels[:used]
