"""A whole study as one circuit, in which an event is the same variable wherever it is used."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import NamedTuple, cast

import numpy as np

from engine.logic.circuit import Circuit
from engine.logic.diagram import FALSE, TRUE, Diagram, below_factors
from engine.logic.formulas import Formula, Formulas, Origin, draws_of, formulas_of, inputs_first, origins_of
from engine.logic.solver import Solver
from engine.logic.variable_order import variable_orders
from engine.study.proof_tests import Timing, timings_of
from engine.study.schema import Study

_MOST_ORIGINS_LAYERED = 8


class Term(NamedTuple):
    """The probability of a literal, times the frequency that is this variable, if there is one."""

    literal: int
    frequency: int | None = None
    scale: float = 1.0  # from that frequency's unit to the result's


@dataclass(frozen=True)
class Logic:
    """A study's circuit with its solver, and each result as a sum of terms."""

    circuit: Circuit
    solver: Solver
    formulas: Formulas  # each after its inputs
    events: list[str]  # by variable, with the draws
    terms: Mapping[str, Sequence[Term]]
    origins: Mapping[str, Origin]  # of the branches
    draws: Mapping[str, float]  # the numeric chances that are variables
    timings: Mapping[str, Timing]  # of the events that are proof-tested

    def timings_in(self, diagram: Diagram) -> list[Timing | None]:
        """List the timing of each level, or nothing if no event has one."""
        return [self.timings.get(self.events[one]) for one in diagram.variables.tolist()] if self.timings else []

    def terms_by_origin(self, id: str) -> dict[Origin, Term]:
        """Write an outcome, or a result that is a frequency, as one term for each tree or threat at which it starts."""
        formula, literals = self.formulas[id], dict[Origin, list[Term]]()
        for branch, scale in _scaled_inputs(formula) if formula.kind == "sum" else [(id, 1.0)]:
            literals.setdefault(self.origins[branch], []).append(self.terms[branch][0]._replace(scale=scale))
        return {
            origin: own[0]._replace(literal=self.circuit.any_of([term.literal for term in own]))
            for origin, own in literals.items()
        }

    def terms_with(self, id: str, literal: int) -> dict[str, Sequence[Term]]:
        """Write anew all that uses an event or a gate, with this literal in its place."""
        terms: dict[str, Sequence[Term]] = {id: [Term(literal)]}
        known = ChainMap(terms, cast("dict[str, Sequence[Term]]", self.terms))
        for user in reversed(inputs_first([id], self._users)[:-1]):
            terms[user] = _terms_of(self.circuit, self.formulas[user], known, self.origins)
        return terms

    def with_formula(self, name: str, formula: Formula) -> "Logic":
        """Give the same logic with one more result, which nothing uses."""
        formulas = ChainMap({name: formula}, cast("dict[str, Formula]", self.formulas))
        own: dict[str, Sequence[Term]] = {name: _terms_of(self.circuit, formula, self.terms, self.origins)}
        return replace(self, formulas=formulas, terms=ChainMap(own, cast("dict[str, Sequence[Term]]", self.terms)))

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {}
        for id, formula in self.formulas.items():
            for input, _ in formula.inputs:
                users.setdefault(input, []).append(id)
        return users

    def terms_of(self, *ids: str) -> list[Term]:
        return [term for id in ids for term in self.terms[id]]

    def diagram(self, *ids: str) -> Diagram:
        """Build the diagram of these results, with a root for each term. Raises TooLargeError."""
        return self.diagram_of(self.terms_of(*ids))

    def diagram_of_gates(self, ids: Sequence[str]) -> Diagram:
        """Build a diagram for evaluating each gate alone: an event may have several levels. Raises TooLargeError."""
        return self.solver.diagram_by_parts([term.literal for term in self.terms_of(*ids)])

    def diagram_of(self, terms: Sequence[Term]) -> Diagram:
        diagram = self.solver.diagram([term.literal for term in terms])
        factors = [-1 if term.frequency is None else term.frequency for term in terms]
        diagram = below_factors(diagram, np.array(factors, np.int32))
        scales = [term.scale for term in terms]
        return diagram if scales.count(1) == len(scales) else replace(diagram, scales=np.array(scales))


def compile_logic(study: Study) -> Logic:
    """Turn a study into one circuit. No diagram is built until one is asked for."""
    written = formulas_of(study)
    inputs = {id: [input for input, _ in formula.inputs] for id, formula in written.items()}
    formulas = {id: written[id] for id in inputs_first(written, inputs) if id in written}
    frequencies = {event.id: None for event in study.events if event.is_frequency}
    in_use = next(variable_orders(formulas, list(frequencies)))
    # An event that nothing uses can still be observed.
    events = list(dict.fromkeys([*in_use, *(event.id for event in study.events if event.id not in formulas)]))
    circuit, origins = Circuit(len(events)), origins_of(study)
    terms = {
        id: [Term(TRUE, index) if id in frequencies else Term(circuit.variable(index))]
        for index, id in enumerate(events)
    }
    for id, formula in formulas.items():
        terms[id] = _terms_of(circuit, formula, terms, origins)
    return Logic(circuit, Solver(circuit), formulas, events, terms, origins, draws_of(study), timings_of(study))


def _terms_of(
    circuit: Circuit, formula: Formula, terms: Mapping[str, Sequence[Term]], origins: Mapping[str, Origin]
) -> list[Term]:
    if formula.kind == "sum":
        return _sum_of(circuit, [(origins[id], terms[id][0], scale) for id, scale in _scaled_inputs(formula)])
    operands = [terms[input][0].literal ^ negated for input, negated in formula.inputs]
    # Only a branch has a frequency, and it starts with it.
    frequency = terms[formula.inputs[0][0]][0].frequency if operands else None
    return [Term(_connect(circuit, formula, operands), frequency)]


def _scaled_inputs(formula: Formula) -> Iterator[tuple[str, float]]:
    return zip((id for id, _ in formula.inputs), formula.scales or repeat(1.0), strict=False)


def _connect(circuit: Circuit, formula: Formula, operands: Sequence[int]) -> int:
    if formula.kind == "atleast":
        return circuit.at_least(formula.k, operands)
    if formula.kind == "xor":
        return circuit.one_of_two(*operands)
    return circuit.all_of(operands) if formula.kind == "and" else circuit.any_of(operands)


def _sum_of(circuit: Circuit, branches: Sequence[tuple[Origin, Term, float]]) -> list[Term]:
    """Add up branches as terms in which an event that only moves frequency between them does not appear."""
    by_frequency: dict[tuple[int | None, float], dict[str, list[int]]] = {}
    for origin, term, scale in branches:
        by_frequency.setdefault((term.frequency, scale), {}).setdefault(origin, []).append(term.literal)
    terms = []
    for (frequency, scale), origins in by_frequency.items():
        # One origin's branches exclude each other, so their sum is their OR. Those of several may hold together:
        # the number that hold is the sum of "at least 1", "at least 2" and so on.
        parts = [circuit.any_of(literals) for literals in origins.values()]
        if len(parts) <= _MOST_ORIGINS_LAYERED:
            parts = [circuit.at_least(k + 1, parts) for k in range(len(parts))]
        terms += [Term(part, frequency, scale) for part in parts if part != FALSE]
    return terms or [Term(FALSE)]
