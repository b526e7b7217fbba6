"""Minimal cut sets as a zero-suppressed diagram, in which each path to TRUE is one set: the high branches taken."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from engine.logic.diagram import FALSE, HIGH, LEVEL, LOW, TRUE, Diagram
from engine.logic.store import Store, TooLargeError

NODE_LIMIT = 2**24
# Sums over more sets than this could pass the largest floating-point number.
COUNT_LIMIT = 10**300
_TALLY_BITS_LIMIT = 2**35
_SCRATCH_NODES = 2**18


def minimal_cut_sets(gate: Diagram, coherent: bool, limit: int | None = None) -> Diagram:
    """Find the minimal sets of events that make the gate true when no other event occurs (Rauzy 1993).

    Their variables are the gate's levels. `coherent` promises that no event can make it false, and only saves time.
    """
    store = Store(len(gate.variables), min(limit or NODE_LIMIT, NODE_LIMIT))
    return replace(store.diagram(store.minimal_sets(gate, coherent)), scales=gate.scales)


def count_by_order(family: Diagram) -> dict[int, int]:
    """Count the sets of each size, as exact integers. Raises TooLargeError."""
    root = int(family.roots[0])
    if root <= TRUE:
        return {0: 1} if root == TRUE else {}
    branches = list(zip(family.nodes[2:, LOW].tolist(), family.nodes[2:, HIGH].tolist(), strict=True))
    count, least, most = [0, 1], [len(family.variables), 0], [0, 0]
    for low, high in branches:
        count.append(count[low] + count[high])
        least.append(min(least[low], least[high] + 1))
        most.append(max(most[low], most[high] + 1))
        if count[-1] > COUNT_LIMIT:
            raise TooLargeError
    width = count[root].bit_length()
    if width * (sum(most[2:]) - sum(least[2:])) > _TALLY_BITS_LIMIT:
        raise TooLargeError

    # A node's counts, from its least order up, are packed in one integer, so that one addition adds them all.
    last_use = {child: node for node, children in enumerate(branches, start=2) for child in children}
    tally = [0, 1]
    for node, (low, high) in enumerate(branches, start=2):
        without = tally[low] << width * (least[low] - least[node]) if low else 0
        tally.append(without + (tally[high] << width * (least[high] + 1 - least[node])))
        for child in (low, high):
            if last_use[child] == node:
                tally[child] = 0
    mask = (1 << width) - 1
    orders = range(least[root], most[root] + 1)
    return {order: sets for order in orders if (sets := tally[root] >> width * (order - least[root]) & mask)}


def rivals(family: Diagram, cut_sets: Sequence[Sequence[int]]) -> Iterator[Diagram]:
    """Build for each set, given by its levels, the BDD of "another set holds too" when that one does."""
    levels = len(family.variables)
    rows = family.nodes.tolist()
    # The inputs are FALSE, TRUE and each level's variable. Two rows of the program then turn each node into a BDD.
    first = levels + 2
    register = np.concatenate(([FALSE, TRUE], first + 1 + 2 * np.arange(len(family) - 2)))
    level, low, high = family.nodes[2:, LEVEL], register[family.nodes[2:, LOW]], register[family.nodes[2:, HIGH]]
    as_bdds = np.column_stack((low, np.full_like(low, TRUE), high, level + 2, register[2:] - 1, low)).reshape(-1, 3)
    register_of = register.tolist()

    store = Store(levels, NODE_LIMIT)
    for cut_set in cut_sets:
        if len(store) > _SCRATCH_NODES + levels:
            store = Store(levels, NODE_LIMIT)
        members = set(cut_set)
        path = []
        node = int(family.roots[0])
        while node > TRUE:
            path.append(rows[node])
            node = rows[node][HIGH if rows[node][LEVEL] in members else LOW]
        # The same two rows again along the set's own path, which now ends in FALSE.
        own_path: list[int] = []
        below = FALSE
        for step, (at, without, within) in enumerate(reversed(path)):
            without, within = (register_of[without], below) if at in members else (below, register_of[within])
            either = first + len(as_bdds) + 2 * step
            own_path += (without, TRUE, within, at + 2, either, without)
            below = either + 1
        inputs = np.arange(first, dtype=np.int32)
        inputs[[Store.variable(member) for member in members]] = TRUE
        program = np.concatenate((as_bdds, np.array(own_path, np.int32).reshape(-1, 3)))
        others = store.diagram([int(store.run(inputs, program)[-1]) if path else FALSE])
        yield replace(others, variables=family.variables[others.variables])
