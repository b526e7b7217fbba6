"""A study's gates, outcomes and groups as one graph of formulas over its events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.study.schema import Study
from engine.study.values import split_literal

# The ways in which an event can move a result, as bits.
RAISES, LOWERS = 1, 2
BOTH_WAYS = RAISES | LOWERS


@dataclass(frozen=True)
class Formula:
    kind: str  # and, or, atleast, xor, or sum for a group of frequencies
    inputs: tuple[tuple[str, bool], ...]  # (id, negated)
    k: int = 0


Formulas = Mapping[str, Formula]


def formulas_of(study: Study) -> dict[str, Formula]:
    """Every id that is not an event. An outcome is the AND of its initiator and its path."""
    formulas = {}
    for gate in study.gates:
        inputs = tuple(map(split_literal, gate.inputs))
        if gate.type == "not":
            formulas[gate.id] = Formula("and", tuple((id, not negated) for id, negated in inputs))
        else:
            formulas[gate.id] = Formula(gate.type, inputs, gate.k or 0)
    for tree in study.event_trees:
        for outcome in tree.outcomes:
            formulas[outcome.id] = Formula("and", ((tree.initiator, False), *map(split_literal, outcome.path)))
    for group in study.groups:
        kind = "or" if study.unit_of(study.tree_of[group.outcomes[0]]) is None else "sum"
        formulas[group.id] = Formula(kind, tuple((id, False) for id in group.outcomes))
    return formulas


def inputs_first(starts: Iterable[str], inputs: Mapping[str, Iterable[str]]) -> list[str]:
    """Everything under the starts, depth first, each id after its inputs.

    >>> inputs_first(["TOP"], {"TOP": ["G", "A"], "G": ["A", "B"]})
    ['A', 'B', 'G', 'TOP']
    """
    order: list[str] = []
    seen: set[str] = set()
    stack = [("", iter(starts))]
    while stack:
        for id in stack[-1][1]:
            if id not in seen:
                seen.add(id)
                stack.append((id, iter(inputs.get(id, ()))))
                break
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def written_directions(formulas: Formulas, starts: Iterable[str]) -> dict[str, int]:
    """For each event under the starts, the ways in which it could move them, going by the negations alone.

    >>> written_directions({"G": Formula("and", (("A", False), ("B", True)))}, ["G"]) == {"A": RAISES, "B": LOWERS}
    True
    """
    ways = dict.fromkeys(starts, RAISES)
    stack = [(id, RAISES) for id in ways]
    while stack:
        id, way = stack.pop()
        if (formula := formulas.get(id)) is None:
            continue
        for input, negated in formula.inputs:
            for inner in (RAISES, LOWERS) if formula.kind == "xor" else (BOTH_WAYS - way if negated else way,):
                if not ways.get(input, 0) & inner:
                    ways[input] = ways.get(input, 0) | inner
                    stack.append((input, inner))
    return {id: way for id, way in ways.items() if id not in formulas}


def with_two_way_events(formulas: Formulas, events: Iterable[str]) -> list[str]:
    """The formulas that reach one of these events both plain and negated. Formulas must follow their inputs."""
    masks = {id: (1 << bit, 0) for bit, id in enumerate(events)}
    if not masks:
        return []
    for id, formula in formulas.items():
        raising = lowering = 0
        for input, negated in formula.inputs:
            up, down = masks.get(input, (0, 0))
            raising, lowering = (raising | down, lowering | up) if negated else (raising | up, lowering | down)
        masks[id] = (raising | lowering,) * 2 if formula.kind == "xor" else (raising, lowering)
    return [id for id in formulas if masks[id][0] & masks[id][1]]
