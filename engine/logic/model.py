"""A whole study compiled to one store, in which an event is the same variable wherever it is used."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from engine.logic import connectives
from engine.logic.diagram import FALSE, Diagram
from engine.logic.formulas import Formula, Formulas, Origin, draws_of, formulas_of, inputs_first, origins_of
from engine.logic.ordering import variable_orders
from engine.logic.store import NODE_LIMIT, Store, TooLargeError
from engine.study.schema import Study

# No one order of the variables suits every tree, so each is tried on a small budget first.
_TRIAL_LIMITS = (2**20, 2**22)
_MOST_ORIGINS_LAYERED = 8


@dataclass(frozen=True)
class Logic:
    """Each result is the sum of its terms. A term is a BDD, with at most one frequency as its top variable."""

    store: Store
    formulas: Formulas  # each after its inputs
    events: list[str]  # by level, with the draws
    terms: Mapping[str, Sequence[int]]
    origins: Mapping[str, Origin]  # of the branches
    draws: Mapping[str, float]  # the numeric chances that are variables

    def diagram(self, *ids: str) -> Diagram:
        return self.store.diagram([term for id in ids for term in self.terms[id]])


def compile_logic(study: Study) -> Logic:
    """Raises TooLargeError where the study does not fit in a store."""
    written = formulas_of(study)
    inputs = {id: [input for input, _ in formula.inputs] for id, formula in written.items()}
    formulas = {id: written[id] for id in inputs_first(written, inputs) if id in written}
    frequencies = [event.id for event in study.events if event.is_frequency]
    for limit in _TRIAL_LIMITS:
        for events in variable_orders(formulas, frequencies):
            with suppress(TooLargeError):
                return _build(study, formulas, events, limit)
    return _build(study, formulas, next(variable_orders(formulas, frequencies)), NODE_LIMIT)


def _build(study: Study, formulas: Formulas, events: list[str], limit: int) -> Logic:
    # An event that nothing uses can still be observed.
    events = list(dict.fromkeys([*events, *(event.id for event in study.events if event.id not in formulas)]))
    store, origins = Store(len(events), limit), origins_of(study)
    terms = {id: [store.variable(level)] for level, id in enumerate(events)}
    for id, formula in formulas.items():
        operands = [
            connectives.negation(store, terms[input][0]) if negated else terms[input][0]
            for input, negated in formula.inputs
        ]
        if formula.kind == "sum":
            terms[id] = _sum_of_branches(store, [(origins[branch], terms[branch][0]) for branch, _ in formula.inputs])
        else:
            terms[id] = [_connect(store, formula, operands)]
    return Logic(store, formulas, events, terms, origins, draws_of(study))


def _connect(store: Store, formula: Formula, operands: Sequence[int]) -> int:
    if formula.kind == "atleast":
        return connectives.at_least(store, formula.k, operands)
    connective = {"and": connectives.all_of, "or": connectives.any_of, "xor": connectives.one_of_two}[formula.kind]
    return connective(store, operands)


def _sum_of_branches(store: Store, branches: Sequence[tuple[Origin, int]]) -> list[int]:
    """Terms in which an event that only moves frequency from one branch to another no longer appears."""
    by_initiator: dict[str, dict[str, list[int]]] = {}
    for origin, node in branches:
        by_initiator.setdefault(origin.initiator, {}).setdefault(origin.id, []).append(node)
    terms = []
    for origins in by_initiator.values():
        # One origin's branches exclude each other, so their sum is their OR. Those of several may hold together:
        # the number that hold is the sum of "at least 1", "at least 2" and so on.
        parts = [connectives.any_of(store, nodes) for nodes in origins.values()]
        if 1 < len(parts) <= _MOST_ORIGINS_LAYERED:
            parts = [connectives.at_least(store, k + 1, parts) for k in range(len(parts))]
        terms += parts
    return [term for term in terms if term != FALSE] or [FALSE]
