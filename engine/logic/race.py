"""One module's diagram. No rule gives a good order for every tree, so several orders race under a growing budget.

Budgets count nodes, not seconds, so that the same order wins on any machine.
"""

import threading
from collections.abc import Mapping
from functools import partial

import numpy as np

from engine.logic.annealing import annealed
from engine.logic.diagram import TRUE
from engine.logic.modules import Module
from engine.logic.programs import Program, program_of
from engine.logic.solved import Solved, Within
from engine.logic.store import Store, TooLargeError
from engine.logic.walks import Walks
from engine.runtime import in_parallel

FIRST_BUDGET = 2**13
_OPENING_BUDGET = 2**15
_BUDGETS = (2**17, 2**19, 2**21)
# The leader usually wins, so it may use this many times a round's budget before the others have their turn.
_HEAD_START = 2
_NODES_PER_ROW = 4
_COPIES_IGNORED = 4
# About as long as building one node takes.
_ANNEALING_PER_NODE = 64
_one_at_a_time = threading.Lock()


def module_program(
    module: Module, order: list[int], constants: Mapping[int, int], *, negates_gates: bool = True
) -> tuple[Program, list[int]]:
    """The program for a store whose levels are this order, and the registers of the module's roots."""
    leaves = {2 * leaf: (constants.get(leaf, Store.variable(level)), level) for level, leaf in enumerate(order)}
    program = program_of(module.circuit, module.roots, leaves.get, negates_gates=negates_gates)
    register = dict(zip(program.literals, program.registers.tolist(), strict=True))
    return program, [register[root] for root in module.roots]


class _Entrant:
    def __init__(self, module: Module, order: list[int], within: Within) -> None:
        self.module, self.order = module, order
        program, self._roots = module_program(module, order, within.constants)
        self._rows, self._store, self._done = program.rows, Store(len(order)), 0
        self.lag = (len(program.rows), 0)  # rows to go, and then about how many nodes the others took
        self._registers = np.concatenate((program.inputs, np.zeros(len(program.rows), np.int32)))

    def finishes(self, budget: int, limit: int) -> bool:
        self._store.limit = min(max(budget, _NODES_PER_ROW * len(self._rows)), limit)
        self._done = self._store.advance(self._rows, self._registers, self._done)
        self.lag = len(self._rows) - self._done, int(self._registers.max(initial=TRUE))
        return self._done == len(self._rows)

    def solved(self) -> Solved:
        is_done = self._done == len(self._rows)
        diagram = self._store.diagram(self._registers[self._roots].tolist()) if is_done else None
        return Solved(self.module, self.order, diagram, len(self._store))


def solved_at_once(module: Module, within: Within, limit: int) -> Solved | None:
    """Most modules are small, and any fair order does."""
    # In one gate no order is better than another.
    order = Walks(module).fewest_new_first() if len(module.gates) > 1 else module.leaves
    try:
        entrant = _Entrant(module, order, within)
    except TooLargeError:
        return Solved(module, order, None, 0)
    return entrant.solved() if entrant.finishes(FIRST_BUDGET, limit) else None


def with_fewer_copies(solved: Solved, within: Within, limit: int) -> Solved:
    """A large module is copied for each node of its level, and the top and the bottom have the fewest."""
    each_once = sum(within.sizes.get(leaf, 1) for leaf in solved.order)
    budget = FIRST_BUDGET + _COPIES_IGNORED * (each_once + solved.nodes_built)
    if solved.diagram is None or within.size_of(solved) <= budget:
        return solved
    found, mean = [solved], each_once / len(solved.order)
    for large_first in (False, True):
        order = sorted(solved.order, key=lambda leaf: (within.sizes.get(leaf, 1) > 2 * mean) != large_first)
        entrant = _Entrant(solved.module, order, within)
        if entrant.finishes(budget, limit):
            found.append(entrant.solved())
    return min(found, key=within.size_of)


def solved_by_race(module: Module, within: Within, limit: int) -> Solved:
    """Each round, the orders that got furthest go on, and an improved copy of the leader's joins them."""

    def improved(order: list[int], budget: int) -> _Entrant:
        return _Entrant(module, annealed(module, order, within.sizes, _ANNEALING_PER_NODE * budget), within)

    walks = Walks(module)
    field = [improved(walks.most_complete_first(), 2 * _OPENING_BUDGET)]
    for walk in (walks.fewest_new_first, walks.deepest_first, walks.most_complete_first, walks.as_written, None):
        if field[-1].finishes(_OPENING_BUDGET, limit):
            return field[-1].solved()
        if walk:
            field.append(_Entrant(module, walk(), within))
    leader, *chasers = sorted(field, key=lambda entrant: entrant.lag)[:3]
    for budget in (each for each in _BUDGETS if each <= limit):
        # An early lead says little, so a third order goes on while that is cheap.
        if budget == _BUDGETS[-1]:
            del chasers[1:]
        leader.finishes(budget, limit)
        lag = leader.lag
        if leader.finishes(_HEAD_START * budget, limit):
            break
        field = [improved(leader.order, budget), *chasers]
        in_parallel(partial(_Entrant.finishes, budget=budget, limit=limit), field)
        standing = sorted([(lag, leader), *((each.lag, each) for each in field)], key=lambda pair: pair[0])
        leader, *chasers = (entrant for _, entrant in standing[:3])
        # A loser's store is freed only once nothing names it.
        del standing
    del field, chasers
    # Only the last stretch takes much memory.
    with _one_at_a_time:
        leader.finishes(limit, limit)
        return leader.solved()
