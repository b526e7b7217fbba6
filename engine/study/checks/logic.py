"""Ids are unique, each gate has what its type needs and names what exists, and no gate is its own input."""

from collections.abc import Iterator

from engine.study.checks.trees import check_group, check_tree
from engine.study.events import Event
from engine.study.findings import Findings, check_steps, kind_of, referent
from engine.study.gates import GATE_TYPES, Gate
from engine.study.parts import Element, Part
from engine.study.paths import overlaps
from engine.study.problems import listed
from engine.study.schema import EventTree, Study
from engine.study.values import number, parse_step

_TYPE_WITH = {key: name for name, kind in GATE_TYPES.items() for key in kind.keys}


def check_logic(study: Study, findings: Findings) -> None:
    _check_ids(study, findings)
    for gate in study.gates:
        _check_gate(study, gate, findings)
    _check_cycles(study, findings)
    for tree in study.event_trees:
        check_tree(study, tree, findings)
    for group in study.groups:
        check_group(study, group, findings)
    for name in study.focus or ():
        _check_focus(study, name, findings)


def _check_focus(study: Study, name: str, findings: Findings) -> None:
    element = referent(study, study, ("focus",), name, findings)
    if isinstance(element, EventTree) and element.initiator:
        predicate = f"uses {name} in focus, but that is an event tree without threats, which has no value of its own."
        findings.add("wrong-kind", study, ("focus",), f"{predicate} Name its initiator or an outcome there.")


def _check_ids(study: Study, findings: Findings) -> None:
    first: dict[str, Element] = {}
    for element in (*study.events, *study.gates, *study.event_trees, *study.threats, *study.outcomes, *study.groups):
        if element.id and first.setdefault(element.id, element) is not element:
            predicate = f": id {element.id} is taken by {kind_of(first[element.id], findings)}. Give each its own id."
            findings.add("id-twice", element, ("id",), predicate)


def _check_gate(study: Study, gate: Gate, findings: Findings) -> None:
    for key, owner in _TYPE_WITH.items():
        if getattr(gate, key) not in (None, ()) and gate.type not in (owner, ""):
            predicate = f": {key} {findings.typed(gate, key)} goes with type {owner}, not {gate.type}."
            findings.add("conflict", gate, (key,), f"{predicate} Remove {key}, or change the type.")
    if gate.type == "table":
        _check_table(gate, findings)
    else:
        _check_inputs(gate, findings)
    if gate.type == "noisy-or":
        _check_strengths(gate, findings)
    _check_conditions(study, gate, "inputs", gate.inputs, findings)
    for row in gate.rows:
        _check_conditions(study, row, "when", row.when, findings)
        _check_chance(study, row, ("then",), row.then, findings)
    for step, strength in (gate.strengths or {}).items():
        _check_chance(study, gate, ("strengths", step), strength, findings)
    _check_chance(study, gate, ("leak",), gate.leak, findings)
    _check_chance(study, gate, ("otherwise",), gate.otherwise, findings)


def _check_inputs(gate: Gate, findings: Findings) -> None:
    unread, count = findings.unread(gate), len(gate.inputs)
    if gate.type == "atleast" and gate.k is None and "k" not in unread:
        findings.add("missing-key", gate, ("k",), "is of type atleast, but has no k. Say how many inputs must be true.")
    if "inputs" in unread or (gate.rows and not gate.type):
        return
    needed = GATE_TYPES[gate.type].inputs if gate.type else None
    if "inputs" not in gate.model_fields_set:
        findings.add("missing-key", gate, ("inputs",), "has no inputs. Add inputs.")
    elif not count:
        findings.add("no-inputs", gate, ("inputs",), "has no inputs. Give it an event or a gate.")
    elif needed and count != needed:
        predicate = (
            f": inputs {findings.typed(gate, 'inputs')} are {count}, but type {gate.type} takes exactly {needed}."
        )
        findings.add("conflict", gate, ("inputs",), f"{predicate} Change the inputs or the type.")
    elif gate.type == "atleast" and gate.k is not None and gate.k > count:
        predicate = f": k {findings.typed(gate, 'k')} is more than its {count} inputs. Give a k from 1 to {count}."
        findings.add("invalid-value", gate, ("k",), predicate)


def _check_strengths(gate: Gate, findings: Findings) -> None:
    if findings.unread(gate) & {"inputs", "strengths"}:
        return
    strengths, inputs = gate.strengths or {}, dict.fromkeys(gate.inputs)
    for step in strengths:
        if step not in inputs:
            hint = findings.guess(step, inputs, "Name each input as it is written there, or take it out.")
            predicate = f": strengths names {step}, which is not among its inputs. {hint}"
            findings.add("conflict", gate, ("strengths", step), predicate)
    if lacking := [step for step in inputs if step not in strengths]:
        hint = f"Give the chance that each input alone makes it true, as in strengths: {{{lacking[0]}: 0.5}}."
        findings.add("missing-key", gate, ("strengths",), f"has no strength for {listed(lacking, most=20)}. {hint}")


def _check_table(gate: Gate, findings: Findings) -> None:
    if gate.inputs:
        predicate = f": inputs {findings.typed(gate, 'inputs')} do not go with type table, whose rows name what it"
        findings.add("conflict", gate, ("inputs",), f"{predicate} depends on. Remove inputs, or change the type.")
    if not gate.rows and "rows" not in findings.unread(gate):
        findings.add("no-inputs", gate, ("rows",), "has no rows. Add one, such as {when: [A, not B], then: 0.5}.")
    readable = [row for row in gate.rows if "when" not in findings.unread(row)]
    for index, others in overlaps([row.when for row in readable]):
        earlier = listed(
            (
                f"row {int(findings.path_of(readable[other])[-1]) + 1} {findings.typed(readable[other], 'when')}"
                for other in others
            ),
            most=20,
        )
        predicate = (
            f": when {findings.typed(readable[index], 'when')} overlaps with {earlier}. "
            "Rows must exclude each other: one needs an ID where the other has `not ID`."
        )
        findings.add("overlapping-rows", readable[index], ("when",), predicate)


def _check_conditions(study: Study, user: Part, key: str, steps: tuple[str, ...], findings: Findings) -> None:
    check_steps(study, user, key, steps, findings)
    if study.timeline or "timeline" in findings.unread(study):
        return
    if looking_back := [step for step in steps if " " in step and parse_step(step)[2]]:
        hint = "Add one, such as timeline: {step: 24, steps: 30}, or take out `previous`."
        predicate = f"uses {listed(looking_back, most=8)} in {key}, but the study has no timeline. {hint}"
        findings.add("no-timeline", user, (key,), predicate)


def _check_chance(
    study: Study, user: Part, keys: tuple[str, ...], chance: float | str | None, findings: Findings
) -> None:
    if not isinstance(chance, str):
        return
    if chance not in study.elements and chance[0] in "0123456789." and ("%" in chance or "," in chance):
        try:
            number(chance)
        except ValueError as error:
            findings.add("invalid-value", user, keys, f": {' of '.join(keys)} {chance} {error}")
        return
    event = referent(study, user, keys, chance, findings)
    if isinstance(event, Event) and event.is_frequency:
        hint = "A chance is a number from 0 to 1, or an event with a probability."
        findings.add("frequency-as-input", user, keys, f"uses {chance} in {keys[0]}, which is a frequency. {hint}")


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
    """Yield the strongly connected components, by Tarjan's method without recursion."""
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
