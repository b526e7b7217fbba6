"""A whole study as one circuit, in which an event is the same variable wherever it is used."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.logic.circuit import Circuit
from engine.logic.diagram import FALSE, TRUE, Diagram, below_factors
from engine.logic.formulas import Formula, Formulas, Origin, draws_of, formulas_of, inputs_first, origins_of
from engine.logic.solver import Solver
from engine.logic.variable_order import variable_orders
from engine.study.schema import Study

_MOST_ORIGINS_LAYERED = 8


class Term(NamedTuple):
    """The probability of a literal, times the frequency that is this variable, if there is one."""

    literal: int
    frequency: int | None = None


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

    def terms_of(self, *ids: str) -> list[Term]:
        return [term for id in ids for term in self.terms[id]]

    def diagram(self, *ids: str) -> Diagram:
        """Build the diagram of these results, with a root for each term. Raises TooLargeError."""
        return self.diagram_of(self.terms_of(*ids))

    def diagram_of(self, terms: Sequence[Term]) -> Diagram:
        diagram = self.solver.diagram([term.literal for term in terms])
        factors = [-1 if term.frequency is None else term.frequency for term in terms]
        return below_factors(diagram, np.array(factors, np.int32))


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
        if formula.kind == "sum":
            terms[id] = _sum_of(circuit, [(origins[branch], terms[branch][0]) for branch, _ in formula.inputs])
        else:
            operands = [terms[input][0].literal ^ negated for input, negated in formula.inputs]
            # Only a branch has a frequency, and it starts with it.
            frequency = terms[formula.inputs[0][0]][0].frequency if operands else None
            terms[id] = [Term(_connect(circuit, formula, operands), frequency)]
    return Logic(circuit, Solver(circuit), formulas, events, terms, origins, draws_of(study))


def _connect(circuit: Circuit, formula: Formula, operands: Sequence[int]) -> int:
    if formula.kind == "atleast":
        return circuit.at_least(formula.k, operands)
    if formula.kind == "xor":
        return circuit.one_of_two(*operands)
    return circuit.all_of(operands) if formula.kind == "and" else circuit.any_of(operands)


def _sum_of(circuit: Circuit, branches: Sequence[tuple[Origin, Term]]) -> list[Term]:
    """Add up branches as terms in which an event that only moves frequency between them does not appear."""
    by_frequency: dict[int | None, dict[str, list[int]]] = {}
    for origin, term in branches:
        by_frequency.setdefault(term.frequency, {}).setdefault(origin, []).append(term.literal)
    terms = []
    for frequency, origins in by_frequency.items():
        # One origin's branches exclude each other, so their sum is their OR. Those of several may hold together:
        # the number that hold is the sum of "at least 1", "at least 2" and so on.
        parts = [circuit.any_of(literals) for literals in origins.values()]
        if len(parts) <= _MOST_ORIGINS_LAYERED:
            parts = [circuit.at_least(k + 1, parts) for k in range(len(parts))]
        terms += [Term(part, frequency) for part in parts if part != FALSE]
    return terms or [Term(FALSE)]
