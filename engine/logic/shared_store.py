"""Gates built as they are written, in one order and one store, so that each request can use what earlier ones built."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.logic.circuit import Circuit
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.programs import program_of
from engine.logic.store import Store

_NODES_PER_ROW = 8


class Plan(NamedTuple):
    """An order of all variables, and the new nodes that a request may take in it."""

    order: list[int]
    budget: int
    roots: tuple[int, ...] = ()  # for which the order was found
    suited: frozenset[int] = frozenset()  # the nodes that are known to do well in it, and have a budget of their own
    suited_budget: int = 0


class SharedStore:
    """Follows one plan. `solved` is a diagram of the plan's roots, which spares building them if it has that order."""

    def __init__(self, circuit: Circuit, plan: Plan, limit: int, solved: Diagram | None = None) -> None:
        self.plan = plan
        # Roots that were forgotten and solved again, under a lower limit, can have come out in another order.
        fits = solved and solved.variables.tolist() == plan.order[: len(solved.variables)]
        self._circuit, self._limit, self._solved = circuit, limit, solved if fits else None
        self._variables = np.array(plan.order, np.int32)
        self._levels: list[int] = np.argsort(self._variables).tolist()
        self._store, self._built = Store(len(plan.order)), {FALSE: FALSE, TRUE: TRUE}
        self._nodes_used = 0  # without what a request that failed left behind

    def diagram(self, roots: Sequence[int]) -> Diagram:
        """Build the diagram with these literals as its roots. Raises TooLargeError."""
        plan, before = self.plan, len(self._store)
        if suited := self._highest_suited(roots):
            if self._solved and not {each >> 1 for each in suited}.isdisjoint(root >> 1 for root in plan.roots):
                self._allow(len(self._solved))
                self._built.update(zip(plan.roots, self._store.copy_of(self._solved), strict=True))
                self._solved = None
            self._build(suited, plan.suited_budget)
        # A race would have to build the suited gates again, so the few above them may take as much as those did.
        self._build(roots, max(plan.budget, len(self._store) - before))
        diagram = self._store.diagram([self._built[root] for root in roots])
        return replace(diagram, variables=self._variables[diagram.variables])

    def note_what_suits(self) -> Plan:
        """Add to the plan that its order suits every gate built so far, and return it."""
        gates = {literal >> 1 for literal in self._built if literal >> 1 > self._circuit.variables}
        # As much again is left for their negations.
        budget = max(self.plan.suited_budget, 2 * self._nodes_used)
        self.plan = self.plan._replace(suited=self.plan.suited | gates, suited_budget=budget)
        return self.plan

    def _highest_suited(self, roots: Sequence[int]) -> list[int]:
        """Find the literals, not yet built, at which the ways down from the roots first meet a suited gate."""
        reached, seen, found = list(roots) if self.plan.suited else [], set[int](), []
        for literal in reached:
            if literal in seen or literal in self._built or literal >> 1 <= self._circuit.variables:
                continue
            seen.add(literal)
            if literal >> 1 in self.plan.suited:
                found.append(literal)
            elif literal ^ 1 not in self._built:
                reached += [each ^ (literal & 1) for each in self._circuit.gates[literal >> 1][1]]
        return found

    def _build(self, roots: Sequence[int], budget: int) -> None:
        if wanted := [root for root in roots if root not in self._built]:
            program = program_of(self._circuit, wanted, self._lookup)
            self._allow(budget + _NODES_PER_ROW * len(program.rows))
            registers = np.concatenate((program.inputs, self._store.run(program.inputs, program.rows)))
            self._built.update(zip(program.literals, registers[program.registers].tolist(), strict=True))
            self._nodes_used = len(self._store)

    def _allow(self, nodes: int) -> None:
        self._store.limit = min(len(self._store) + nodes, self._limit)

    def _lookup(self, literal: int) -> tuple[int, int] | None:
        if literal in self._built:
            return self._built[literal], self._store.level(self._built[literal])
        if literal & 1 or literal >> 1 > len(self._levels):
            return None
        level = self._levels[(literal >> 1) - 1]
        return Store.variable(level), level
