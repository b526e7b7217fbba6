"""The diagram of any literals of a circuit.

It is first tried as written, in one store that all requests share, which is quickest for most studies. Where that
passes a small budget, the logic is simplified, its modules are solved apart, and their diagrams are joined.

No rule gives a good order for every module, so several orders race under a growing budget. Budgets count nodes, not
seconds, so that the same order wins on any machine.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from engine.logic.circuit import Circuit
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.modules import InnerModules, Module, Solved, join_modules, modules_by_height
from engine.logic.programs import module_program, program_of
from engine.logic.simplification import simplify
from engine.logic.store import NODE_LIMIT, Store, TooLargeError
from engine.logic.variable_order import Walks, anneal_order
from engine.runtime import in_parallel

SHARED_BUDGET = 2**14
SHARED_NODES_PER_ROW = 8
# Without simplification and modules, the same order needs about this many times the nodes.
_AS_WRITTEN_FACTOR = 4
# A study with one result that is too large usually has more, and each would take long to give up on.
_LIMIT_AFTER_FAILURE = 2**20
_NODES_REMEMBERED = 2**24

# The race.
FIRST_BUDGET = 2**13
OPENING_BUDGET = 2**15
ROUND_BUDGETS = (2**17, 2**19, 2**21)
# The leader usually wins, so it may use this many times a round's budget before the others have their turn.
_HEAD_START = 2
RACE_NODES_PER_ROW = 4
_COPIES_IGNORED = 4
# About as long as building one node takes.
_ANNEALING_PER_NODE = 64
_one_at_a_time = threading.Lock()


class Solver:
    """Builds the diagrams of one circuit, and remembers those that were hard and those that were too large."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._diagrams: dict[tuple[int, ...], Diagram] = {}
        self._too_large: set[tuple[int, ...]] = set()
        self._last_failure: dict[tuple[int, ...], list[Solved]] = {}
        self._start_again(list(range(circuit.variables)), SHARED_BUDGET)

    def diagram(self, roots: Sequence[int]) -> Diagram:
        """Build the diagram with these literals as its roots. Raises TooLargeError."""
        key = tuple(roots)
        if key in self._too_large:
            raise TooLargeError
        if key in self._diagrams:
            return self._diagrams[key]
        with suppress(TooLargeError):
            return self.diagram_as_written(roots)
        self._start_again(self._order, self._budget)
        modules = self.modules(roots)
        try:
            diagram = join_modules(modules, NODE_LIMIT)
        except TooLargeError:
            self._too_large.add(key)
            self._last_failure = {key: modules}
            raise
        if len(diagram) + sum(map(len, self._diagrams.values())) > _NODES_REMEMBERED:
            self._diagrams.clear()
        self._diagrams[key] = diagram
        # Inner gates and other results are likely to do well in the order that was just found.
        order = list(dict.fromkeys([*diagram.variables.tolist(), *self._order]))
        self._start_again(order, _AS_WRITTEN_FACTOR * (len(diagram) + sum(each.nodes_built for each in modules)))
        return diagram

    def modules(self, roots: Sequence[int]) -> list[Solved]:
        """Solve each module under the roots, after those within it. The last has the roots."""
        if known := self._last_failure.get(tuple(roots)):
            return known
        limit = min(NODE_LIMIT, _LIMIT_AFTER_FAILURE) if self._too_large else NODE_LIMIT
        within, solved = InnerModules(), list[Solved]()
        for wave in modules_by_height(*simplify(self._circuit, roots)):
            at_once = [solve_at_once(module, within, limit) for module in wave]
            hard = [module for module, found in zip(wave, at_once, strict=True) if found is None]
            for one in (*filter(None, at_once), *in_parallel(lambda each: solve_by_race(each, within, limit), hard)):
                solved.append(with_fewer_copies(one, within, limit))
                within.note(solved[-1])
        return solved

    def diagram_as_written(self, roots: Sequence[int]) -> Diagram:
        """Build the diagram in the shared store, within its budget. Raises TooLargeError."""
        store, built = self._store, self._built

        def lookup(literal: int) -> tuple[int, int] | None:
            if literal in built:
                return built[literal], store.level(built[literal])
            if literal & 1 or literal >> 1 > len(self._levels):
                return None
            level = self._levels[(literal >> 1) - 1]
            return store.variable(level), level

        if wanted := [root for root in roots if root not in built]:
            program = program_of(self._circuit, wanted, lookup)
            store.limit = min(len(store) + self._budget + SHARED_NODES_PER_ROW * len(program.rows), NODE_LIMIT)
            registers = np.concatenate((program.inputs, store.run(program.inputs, program.rows)))
            built.update(zip(program.literals, registers[program.registers].tolist(), strict=True))
        diagram = store.diagram([built[root] for root in roots])
        return replace(diagram, variables=self._variables[diagram.variables])

    def _start_again(self, order: list[int], budget: int) -> None:
        """Begin an empty shared store, with this order of the variables."""
        self._order, self._budget, self._variables = order, budget, np.array(order, np.int32)
        self._levels: list[int] = np.argsort(self._variables).tolist()
        self._store, self._built = Store(len(order)), {FALSE: FALSE, TRUE: TRUE}


class _Entrant:
    """One order of a module's leaves in the race, with as much of its diagram as is built."""

    def __init__(self, module: Module, order: list[int], within: InnerModules) -> None:
        self.module, self.order = module, order
        program, self._roots = module_program(module, order, within.constants)
        self._rows, self._store, self._done = program.rows, Store(len(order)), 0
        self.lag = (len(program.rows), 0)  # rows to go, and then about how many nodes the others took
        self._registers = np.concatenate((program.inputs, np.zeros(len(program.rows), np.int32)))

    def finishes(self, budget: int, limit: int) -> bool:
        """Build on until the budget of nodes is used up, and tell whether the diagram is complete."""
        self._store.limit = min(max(budget, RACE_NODES_PER_ROW * len(self._rows)), limit)
        self._done = self._store.advance(self._rows, self._registers, self._done)
        self.lag = len(self._rows) - self._done, int(self._registers.max(initial=TRUE))
        return self._done == len(self._rows)

    def solved(self) -> Solved:
        is_done = self._done == len(self._rows)
        diagram = self._store.diagram(self._registers[self._roots].tolist()) if is_done else None
        return Solved(self.module, self.order, diagram, len(self._store))


def solve_at_once(module: Module, within: InnerModules, limit: int) -> Solved | None:
    """Solve a module in one fair order, which does for most, or return None if that passes a small budget."""
    # In one gate no order is better than another.
    order = Walks(module).fewest_new_first() if len(module.gates) > 1 else module.leaves
    try:
        entrant = _Entrant(module, order, within)
    except TooLargeError:
        return Solved(module, order, None, 0)
    return entrant.solved() if entrant.finishes(FIRST_BUDGET, limit) else None


def with_fewer_copies(solved: Solved, within: InnerModules, limit: int) -> Solved:
    """Try the large inner modules at the top and at the bottom, which have the fewest nodes to copy them for."""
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


def solve_by_race(module: Module, within: InnerModules, limit: int) -> Solved:
    """Race several orders. Each round, those that got furthest go on, and an improved copy of the leader joins them."""

    def improved(order: list[int], budget: int) -> _Entrant:
        return _Entrant(module, anneal_order(module, order, within.sizes, _ANNEALING_PER_NODE * budget), within)

    walks = Walks(module)
    field = [improved(walks.most_complete_first(), 2 * OPENING_BUDGET)]
    for walk in (walks.fewest_new_first, walks.deepest_first, walks.most_complete_first, walks.as_written, None):
        if field[-1].finishes(OPENING_BUDGET, limit):
            return field[-1].solved()
        if walk:
            field.append(_Entrant(module, walk(), within))
    leader, *chasers = sorted(field, key=lambda entrant: entrant.lag)[:3]
    for budget in (each for each in ROUND_BUDGETS if each <= limit):
        # An early lead says little, so a third order goes on while that is cheap.
        if budget == ROUND_BUDGETS[-1]:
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
