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
from engine.logic.diagram import TRUE, Diagram, stacked
from engine.logic.modules import InnerModules, Module, Solved, join_modules, modules_by_height
from engine.logic.programs import module_program
from engine.logic.shared_store import Plan, SharedStore
from engine.logic.simplification import simplify
from engine.logic.store import NODE_LIMIT, Store, TooLargeError
from engine.logic.variable_order import Walks, anneal_order
from engine.runtime import in_parallel

SHARED_BUDGET = 2**14
# Without simplification and modules, the same order needs about this many times the nodes.
_AS_WRITTEN_FACTOR = 4
# The order says nothing of gates that it was not found for, and a race of their own often takes no more than this.
_BUDGET_FOR_OTHER_GATES = 2**17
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
        self._plans: list[Plan] = []  # that the shared store has given up
        self._start_again(Plan(list(range(circuit.variables)), SHARED_BUDGET))

    def diagram(self, roots: Sequence[int]) -> Diagram:
        """Build the diagram with these literals as its roots. Raises TooLargeError."""
        key = tuple(roots)
        if key in self._too_large:
            raise TooLargeError
        if key in self._diagrams:
            return self._diagrams[key]
        with suppress(TooLargeError):
            return self.diagram_as_written(roots)
        self._plans.append(self._shared.note_what_suits())
        self._start_again(self._shared.plan)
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
        order = list(dict.fromkeys([*diagram.variables.tolist(), *self._shared.plan.order]))
        suited = frozenset(self._circuit.in_use(roots)[1])
        suited_budget = _AS_WRITTEN_FACTOR * (len(diagram) + sum(each.nodes_built for each in modules))
        budget = min(suited_budget, max(_BUDGET_FOR_OTHER_GATES, _AS_WRITTEN_FACTOR * len(diagram)))
        self._start_again(Plan(order, budget, key, suited, suited_budget))
        return diagram

    def diagram_by_parts(self, roots: Sequence[int]) -> Diagram:
        """Build a diagram in which each root may have an order of its own. Raises TooLargeError.

        No one order may suit several hard results, so each root is built in an order that is known to suit it.
        A variable can then have several levels, of which each root reads one.
        """
        if not self._plans:
            return self.diagram(roots)
        left, parts, last = list(roots), list[tuple[list[int], Diagram]](), self._shared.note_what_suits()
        # The store at hand comes first, since much is built in it.
        for plan in (last, *sorted(self._plans, key=lambda plan: plan.suited_budget)):
            if own := [root for root in left if root >> 1 in plan.suited]:
                left = [root for root in left if root >> 1 not in plan.suited]
                self._follow(plan)
                parts.append((own, self.diagram(own)))
        # What is asked for next is most like what was asked for last.
        self._follow(last)
        if left or not parts:
            parts.append((left, self.diagram(left)))
        if len(parts) == 1:
            return parts[0][1]
        whole = stacked([diagram for _, diagram in parts])
        row = dict(zip((root for own, _ in parts for root in own), whole.roots.tolist(), strict=True))
        return replace(whole, roots=np.array([row[root] for root in roots], np.int32))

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
        return self._shared.diagram(roots)

    def _follow(self, plan: Plan) -> None:
        if plan is not self._shared.plan:
            self._start_again(plan)

    def _start_again(self, plan: Plan) -> None:
        self._shared = SharedStore(self._circuit, plan, NODE_LIMIT, self._diagrams.get(plan.roots))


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
