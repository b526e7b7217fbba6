"""A study as a network of two-state nodes, with its `previous` states and its chances still in view.

A node that the study does not name is called after its owner, with a space and a suffix. No id holds a space.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.judgement.fuzzy import FloatArray
from engine.logic.formulas import BASIC_KINDS, inputs_first
from engine.study.common_causes import parts_by_member
from engine.study.gates import Gate
from engine.study.schema import Study
from engine.study.values import parse_step, split_literal

Literal = tuple[str, bool]  # (name, negated)


@dataclass(frozen=True)
class Node:
    """`noisy` is true when some input is and that input's chance comes up. `previous` reads its input a slice back."""

    kind: str  # event, previous, noisy, or one of BASIC_KINDS
    inputs: tuple[Literal, ...] = ()
    k: int = 0
    chances: tuple[float, ...] = ()

    @property
    def reads(self) -> list[str]:
        return [name for name, _ in self.inputs]


Network = dict[str, Node]
ALWAYS = " always"
TRUE_NODE, FALSE_NODE = Node("and"), Node("or")


def owner_of(name: str) -> str:
    return name.partition(" ")[0]


def network_of(study: Study) -> Network:
    """Turn a study into a network.

    Frequencies are no nodes. An outcome that is a frequency stands for its own path, and a threat for its path.
    """
    network = {ALWAYS: TRUE_NODE} | {event.id: Node("event") for event in study.events if not event.is_frequency}
    for member, parts in parts_by_member(study).items():
        network |= dict.fromkeys(parts, Node("event"))
        network[member] = Node("or", tuple((part, False) for part in parts))
    for gate in study.gates:
        network[gate.id] = node_of_gate(network, gate)
    for tree in study.event_trees:
        start = () if study.unit_of(tree) is not None else ((tree.initiator, False),)
        for threat in tree.threats:
            network[threat.id] = Node("and", tuple(map(split_literal, threat.path)))
        for outcome in tree.outcomes:
            network[outcome.id] = Node("and", (*start, *map(split_literal, outcome.path)))
            for threat in tree.threats:
                network[_branch(outcome.id, threat.id)] = Node("and", ((threat.id, False), (outcome.id, False)))
    for group in study.groups:
        network[group.id] = Node("or", tuple((id, False) for id in group.outcomes))
    return network


def node_of_gate(network: Network, gate: Gate) -> Node:
    """Write a gate of any type as a node of a basic kind, and add the helper nodes that it needs to the network."""

    def literal(step: str) -> Literal:
        id, negated, previous = parse_step(step)
        return previous_of(network, id) if previous else id, negated

    def all_of(suffix: str, literals: tuple[Literal, ...]) -> Literal:
        if len(literals) == 1:
            return literals[0]
        network[f"{gate.id} {suffix}"] = Node("and", literals)
        return f"{gate.id} {suffix}", False

    inputs = tuple(map(literal, gate.inputs))
    if gate.type in BASIC_KINDS:
        return Node(gate.type, inputs, gate.k or 0)
    if gate.type == "not":
        return Node("and", tuple((name, not negated) for name, negated in inputs))
    if gate.type == "noisy-or":
        strengths = gate.strengths or {}
        causes = [(input, strengths[step]) for input, step in zip(inputs, gate.inputs, strict=True)]
        causes.append(((ALWAYS, False), gate.leak or 0.0))
    elif gate.type == "table":
        rows = [all_of(f"row {n}", tuple(map(literal, row.when))) for n, row in enumerate(gate.rows, start=1)]
        causes = [(holds, row.then) for holds, row in zip(rows, gate.rows, strict=True)]
        if gate.otherwise:
            causes.append((all_of("otherwise", tuple((name, not negated) for name, negated in rows)), gate.otherwise))
    else:
        raise NotImplementedError(f"no logic for a gate of type {gate.type}")
    weighted = [
        (all_of(f"cause {n}", (cause, (chance, False))), 1.0) if isinstance(chance, str) else (cause, float(chance))
        for n, (cause, chance) in enumerate(causes, start=1)
        if chance
    ]
    return noisy(weighted)


def terms_of(study: Study) -> dict[str, list[tuple[str | None, str]]]:
    """Write each id that has a point as a sum of terms: a frequency event or None, times the probability of a node.

    Each frequency is still in its own unit.
    """
    terms: dict[str, list[tuple[str | None, str]]] = {}
    for event in study.events:
        terms[event.id] = [(event.id, ALWAYS) if event.is_frequency else (None, event.id)]
    terms |= {gate.id: [(None, gate.id)] for gate in study.gates}
    for tree in study.event_trees:
        terms |= {threat.id: [(threat.initiator, threat.id)] for threat in tree.threats}
        if tree.threats:
            terms[tree.id] = [(threat.initiator, threat.id) for threat in tree.threats]
        frequency = tree.initiator if study.unit_of(tree) is not None else None
        for outcome in tree.outcomes:
            terms[outcome.id] = [(threat.initiator, _branch(outcome.id, threat.id)) for threat in tree.threats]
            terms[outcome.id] = terms[outcome.id] or [(frequency, outcome.id)]
    for group in study.groups:
        parts = [term for id in group.outcomes for term in terms[id]]
        terms[group.id] = parts if parts[0][0] else [(None, group.id)]
    return terms


def _branch(outcome: str, threat: str) -> str:
    return f"{outcome} from {threat}"


def previous_of(network: Network, name: str) -> str:
    """Name the node that reads this one a slice back, and add it to the network if it is new."""
    network.setdefault(f"{name} before", Node("previous", ((name, False),)))
    return f"{name} before"


def noisy(causes: Iterable[tuple[Literal, float]]) -> Node:
    """Make a noisy node of these causes and their chances, or a plain OR where nothing is left to chance."""
    pairs = list(causes)
    inputs, chances = tuple(cause for cause, _ in pairs), tuple(chance for _, chance in pairs)
    return Node("noisy", inputs, chances=chances) if min(chances, default=1) < 1 else Node("or", inputs)


def with_draws(name: str, node: Node) -> Network:
    """Rewrite a noisy node as an OR, in which each chance is a node of its own that depends on nothing."""
    nodes, inputs = {}, []
    for n, (cause, chance) in enumerate(zip(node.inputs, node.chances, strict=True), start=1):
        if chance < 1:
            nodes[f"{name} draw {n}"] = noisy([((ALWAYS, False), chance)])
            nodes[f"{name} drawn {n}"] = Node("and", (cause, (f"{name} draw {n}", False)))
        inputs.append((f"{name} drawn {n}", False) if chance < 1 else cause)
    return nodes | {name: Node("or", tuple(inputs))}


def cone(network: Network, starts: Iterable[str]) -> Iterator[str]:
    """Yield the starts and all that they depend on, in this slice or an earlier one."""
    stack = list(dict.fromkeys(starts))
    seen = set(stack)
    while stack:
        yield (name := stack.pop())
        for input, _ in network[name].inputs:
            if input not in seen:
                seen.add(input)
                stack.append(input)


def in_slice_order(network: Network, starts: Iterable[str]) -> list[str]:
    """List the starts' cone, each node after those that it reads within its slice."""
    names = list(cone(network, starts))
    return inputs_first(names, {name: network[name].reads for name in names if network[name].kind != "previous"})


def odds_of(node: Node, states: Mapping[str, NDArray[np.bool_]], cases: int) -> tuple[FloatArray, FloatArray]:
    """Compute a noisy node's probability of being false and of being true in each case, neither by subtraction."""
    false, true = np.ones(cases), np.zeros(cases)
    for (name, negated), chance in zip(node.inputs, node.chances, strict=True):
        acting = chance * (states[name] ^ negated)
        true += false * acting
        false *= 1 - acting
    return false, true


def truth_of(node: Node, states: Mapping[str, NDArray[np.bool_]], cases: int) -> NDArray[np.bool_]:
    """Compute the state of an and, or, atleast or xor node in each case."""
    count = np.zeros(cases, np.min_scalar_type(len(node.inputs)))
    for name, negated in node.inputs:
        count += ~states[name] if negated else states[name]
    if node.kind == "xor":
        return np.asarray(count == 1)
    return count >= {"and": len(node.inputs), "or": 1, "atleast": node.k}[node.kind]
