"""Gates, event trees and groups refer to what exists, in ways that can be computed."""

from collections.abc import Iterator

from engine.study.checks.gates import check_gate
from engine.study.checks.references import kind_of, referent
from engine.study.checks.trees import check_group, check_tree
from engine.study.findings import Findings
from engine.study.parts import Element
from engine.study.problems import listed
from engine.study.schema import Event, EventTree, Gate, Group, Outcome, Study, Threat


def check_logic(study: Study, findings: Findings) -> None:
    _check_ids(study, findings)
    for gate in study.gates:
        check_gate(study, gate, findings)
    _check_cycles(study, findings)
    for tree in study.event_trees:
        check_tree(study, tree, findings)
    for group in study.groups:
        check_group(study, group, findings)
    for name in study.focus or ():
        _check_focus(study, name, findings)


def _check_focus(study: Study, name: str, findings: Findings) -> None:
    element = referent(study, study, ("focus",), name, (Event, Gate, EventTree, Threat, Outcome, Group), findings)
    if isinstance(element, EventTree) and element.initiator:
        predicate = f"uses {name} in focus, but that is an event tree without threats, which has no value of its own."
        findings.add("wrong-kind", study, ("focus",), f"{predicate} Name its initiator or an outcome there.")


def _check_ids(study: Study, findings: Findings) -> None:
    first: dict[str, Element] = {}
    for element in (*study.events, *study.gates, *study.event_trees, *study.threats, *study.outcomes, *study.groups):
        if element.id and first.setdefault(element.id, element) is not element:
            predicate = f": id {element.id} is taken by {kind_of(first[element.id], findings)}. Give each its own id."
            findings.add("id-twice", element, ("id",), predicate)


def _check_cycles(study: Study, findings: Findings) -> None:
    gates = {gate.id: gate for gate in study.gates if gate.id}
    uses = {name: [used for used in gate.uses if used in gates] for name, gate in gates.items()}
    for members in _knots(uses):
        if len(members) > 1 or members[0] in uses[members[0]]:
            through = f" through {listed(members[1:])}" if members[1:] else ""
            predicate = f"is its own input{through}, which makes a cycle. Remove one of those inputs."
            first = gates[members[0]]
            findings.add("cycle", first, ("rows" if first.type == "table" else "inputs",), predicate)


def _knots(uses: dict[str, list[str]]) -> Iterator[list[str]]:
    """The strongly connected components, by Tarjan's method without recursion."""
    position: dict[str, int] = {}
    lowest: dict[str, int] = {}
    waiting: list[str] = []
    done: set[str] = set()
    for start in uses:
        trail = [] if start in position else [(start, iter(uses[start]))]
        while trail:
            name, rest = trail[-1]
            if name not in position:
                position[name] = lowest[name] = len(waiting)
                waiting.append(name)
            if unseen := next((used for used in rest if used not in position), None):
                trail.append((unseen, iter(uses[unseen])))
                continue
            trail.pop()
            lowest[name] = min([lowest[name], *(lowest[used] for used in uses[name] if used not in done)])
            if lowest[name] == position[name]:
                members = waiting[position[name] :]
                del waiting[position[name] :]
                done.update(members)
                yield members
