"""What a cut set or an accident sequence brings about, where its events occur and no others do."""

from collections.abc import Collection, Container, Iterable

from engine.logic.formulas import Formula, formulas_of_gate, inputs_first
from engine.study.gates import Gate
from engine.study.parts import Element
from engine.study.schema import EventTree, Group, Outcome
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal


def states(gates: Iterable[Gate], events: Collection[str]) -> tuple[set[str], set[str]]:
    """Find what is true with these events, and what is true even without them."""
    formulas = {id: formula for gate in gates for id, formula in formulas_of_gate(gate).items()}
    inputs = {id: [name for name, _ in formula.inputs] for id, formula in formulas.items()}
    with_them, without = set(events), set[str]()
    for id in inputs_first(formulas, inputs):
        for true in (with_them, without):
            if id in formulas and _is_true(formulas[id], true):
                true.add(id)
    return with_them, without


def _is_true(formula: Formula, true: Container[str]) -> bool:
    count = sum((id in true) != negated for id, negated in formula.inputs)
    if formula.kind == "xor":
        return count % 2 == 1
    return count >= {"and": len(formula.inputs), "or": 1, "atleast": formula.k}[formula.kind]


def way_to(file: StudyFile, result: Element | None, start: str, true: Container[str]) -> list[str]:
    """List where a sequence leads: its outcome first, and then its bow-tie's top event and its threat.

    `start` is its threat or its event tree. A sequence of probabilities has none.
    """
    if isinstance(result, EventTree):
        return [result.id, start]
    ids = result.outcomes if isinstance(result, Group) else [result.id] if isinstance(result, Outcome) else []
    for outcome in (file.elements[id] for id in ids):
        tree = file.tree_of[outcome.id]
        has_begun = start in (tree.id, *(one.id for one in tree.threats)) if start else tree.initiator in true
        if has_begun and isinstance(outcome, Outcome) and _is_followed(outcome.path, true):
            return [outcome.id, tree.id, start] if tree.threats else [outcome.id]
    return []


def _is_followed(path: Iterable[str], true: Container[str]) -> bool:
    return all((id in true) != negated for id, negated in map(split_literal, path))
