"""The diagram of any literals of a circuit.

It is first tried as written, in one store that all requests share, which is quickest for most studies. Where that
passes a small budget, the logic is rewritten, its modules are solved apart, and their diagrams are joined.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.logic.circuit import Circuit
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.logic.joining import joined
from engine.logic.modules import modules_by_height
from engine.logic.programs import program_of
from engine.logic.race import solved_at_once, solved_by_race, with_fewer_copies
from engine.logic.rewriting import rewritten
from engine.logic.solved import Solved, Within
from engine.logic.store import NODE_LIMIT, Store, TooLargeError
from engine.runtime import in_parallel

SHARED_BUDGET = 2**14
SHARED_NODES_PER_ROW = 8
# Without rewriting and modules, the same order needs about this many times the nodes.
_AS_WRITTEN_FACTOR = 4
# A study with one result that is too large usually has more, and each would take long to give up on.
_LIMIT_AFTER_FAILURE = 2**20
_NODES_REMEMBERED = 2**24


class Solver:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._diagrams: dict[tuple[int, ...], Diagram] = {}
        self._too_large: set[tuple[int, ...]] = set()
        self._last_failure: dict[tuple[int, ...], list[Solved]] = {}
        self._start_again(list(range(circuit.variables)), SHARED_BUDGET)

    def diagram(self, roots: Sequence[int]) -> Diagram:
        """Raises TooLargeError."""
        key = tuple(roots)
        if key in self._too_large:
            raise TooLargeError
        if key in self._diagrams:
            return self._diagrams[key]
        with suppress(TooLargeError):
            return self._as_written(roots)
        self._start_again(self._order, self._budget)
        modules = self.modules(roots)
        try:
            diagram = joined(modules, NODE_LIMIT)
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
        """Each after those within it. The last has the roots."""
        if known := self._last_failure.get(tuple(roots)):
            return known
        limit = min(NODE_LIMIT, _LIMIT_AFTER_FAILURE) if self._too_large else NODE_LIMIT
        within, solved = Within(), list[Solved]()
        for wave in modules_by_height(*rewritten(self._circuit, roots)):
            at_once = [solved_at_once(module, within, limit) for module in wave]
            hard = [module for module, found in zip(wave, at_once, strict=True) if found is None]
            for one in (*filter(None, at_once), *in_parallel(lambda each: solved_by_race(each, within, limit), hard)):
                solved.append(with_fewer_copies(one, within, limit))
                within.note(solved[-1])
        return solved

    def _as_written(self, roots: Sequence[int]) -> Diagram:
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
        self._order, self._budget, self._variables = order, budget, np.array(order, np.int32)
        self._levels: list[int] = np.argsort(self._variables).tolist()
        self._store, self._built = Store(len(order)), {FALSE: FALSE, TRUE: TRUE}
