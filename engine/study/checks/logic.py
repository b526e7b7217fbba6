"""Gates, event trees and groups refer to what exists, in ways that can be computed."""

from collections import Counter
from collections.abc import Iterator, Sequence

from engine.study.findings import KINDS, Findings
from engine.study.parts import Element
from engine.study.paths import overlaps
from engine.study.problems import listed
from engine.study.schema import Event, EventTree, Gate, Group, Outcome, Study
from engine.study.values import split_literal


def check_logic(study: Study, findings: Findings) -> None:
    _check_ids(study, findings)
    for gate in study.gates:
        _check_gate(gate, findings)
        _check_steps(study, gate, "inputs", gate.inputs, findings)
    _check_cycles(study, findings)
    for tree in study.event_trees:
        _check_tree(study, tree, findings)
    for group in study.groups:
        _check_group(study, group, findings)
    for name in study.focus or ():
        _referent(study, study, ("focus",), name, (Event, Gate, Outcome, Group), findings)


def _kind(element: Element, findings: Findings) -> str:
    kind = KINDS[str(findings.path_of(element)[-2])]
    return f"an {kind}" if kind[0] in "eo" else f"a {kind}"


def _check_ids(study: Study, findings: Findings) -> None:
    first: dict[str, Element] = {}
    for element in (*study.events, *study.gates, *study.event_trees, *study.outcomes, *study.groups):
        if element.id and first.setdefault(element.id, element) is not element:
            predicate = f": id {element.id} is taken by {_kind(first[element.id], findings)}. Give each its own id."
            findings.add("id-twice", element, ("id",), predicate)


def _referent(
    study: Study, user: object, keys: tuple[str, ...], name: str, kinds: tuple[type, ...], findings: Findings
) -> Element | None:
    """The element with this id, if there is one and it is of a kind that may stand here."""
    element = study.elements.get(name)
    if isinstance(element, kinds):
        return element
    wanted = listed((kind.__name__.lower() for kind in kinds), "or")
    if element is not None:
        predicate = f"uses {name} in {keys[0]}, but that is {_kind(element, findings)}. Name an {wanted} there."
        findings.add("wrong-kind", user, keys, predicate)
    elif not findings.unread(study) & {"events", "gates", "event_trees", "groups"}:
        known = (other.id for other in study.elements.values() if isinstance(other, kinds) and other is not user)
        hint = findings.guess(name, known, f"Add an {wanted} with that id, or take it out.")
        findings.add("unknown-id", user, keys, f"uses {name} in {keys[0]}, which is not defined. {hint}")
    return None


def _check_repeats(user: Element, key: str, steps: Sequence[str], findings: Findings) -> None:
    for step, count in Counter(steps).items():
        if count > 1:
            findings.add("input-twice", user, (key,), f"lists {step} twice in {key}. List it once.")


def _check_steps(study: Study, user: Element, key: str, steps: Sequence[str], findings: Findings) -> None:
    _check_repeats(user, key, steps, findings)
    for name in dict.fromkeys(split_literal(step)[0] for step in steps):
        element = _referent(study, user, (key,), name, (Event, Gate), findings)
        if isinstance(element, Event) and element.is_frequency:
            hint = "A frequency can only start an event tree: make it the initiator, or give it a probability."
            findings.add("frequency-as-input", user, (key,), f"uses {name} in {key}, which is a frequency. {hint}")


def _check_gate(gate: Gate, findings: Findings) -> None:
    unread, count = findings.unread(gate), len(gate.inputs)
    if gate.type == "atleast" and gate.k is None and "k" not in unread:
        findings.add("missing-key", gate, ("k",), "is of type atleast, but has no k. Say how many inputs must be true.")
    if gate.type not in ("atleast", "") and gate.k is not None:
        predicate = (
            f": k {findings.typed(gate, 'k')} goes with type atleast, not {gate.type}. Remove k, or change the type."
        )
        findings.add("conflict", gate, ("k",), predicate)
    if "inputs" in unread:
        return
    needed = {"not": 1, "xor": 2}.get(gate.type)
    if not count:
        findings.add("no-inputs", gate, ("inputs",), "has no inputs. Give it an event or a gate.")
    elif needed and count != needed:
        predicate = (
            f": inputs {findings.typed(gate, 'inputs')} are {count}, but type {gate.type} takes exactly {needed}."
        )
        findings.add("conflict", gate, ("inputs",), f"{predicate} Change the inputs or the type.")
    elif gate.type == "atleast" and gate.k is not None and gate.k > count:
        predicate = f": k {findings.typed(gate, 'k')} is more than its {count} inputs. Give a k from 1 to {count}."
        findings.add("invalid-value", gate, ("k",), predicate)


def _check_cycles(study: Study, findings: Findings) -> None:
    gates = {gate.id: gate for gate in study.gates if gate.id}
    uses = {
        name: [used for step in gate.inputs if (used := split_literal(step)[0]) in gates]
        for name, gate in gates.items()
    }
    for members in _knots(uses):
        if len(members) > 1 or members[0] in uses[members[0]]:
            through = f" through {listed(members[1:])}" if members[1:] else ""
            predicate = f"is its own input{through}, which makes a cycle. Remove one of those inputs."
            findings.add("cycle", gates[members[0]], ("inputs",), predicate)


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


def _check_tree(study: Study, tree: EventTree, findings: Findings) -> None:
    if tree.initiator:
        _referent(study, tree, ("initiator",), tree.initiator, (Event, Gate), findings)
    if not tree.outcomes and "outcomes" not in findings.unread(tree):
        findings.add("no-outcomes", tree, ("outcomes",), "has no outcomes. Add one for each branch.")
    for outcome in tree.outcomes:
        _check_steps(study, outcome, "path", outcome.path, findings)
    readable = [outcome for outcome in tree.outcomes if "path" not in findings.unread(outcome)]
    for index, others in overlaps([outcome.path for outcome in readable]):
        names = listed((readable[other].id for other in others), most=20)
        predicate = (
            f": path {findings.typed(readable[index], 'path')} overlaps with the path of {names}. "
            "Paths must exclude each other: one needs an ID where the other has `not ID`."
        )
        findings.add("overlapping-paths", readable[index], ("path",), predicate)


def _check_group(study: Study, group: Group, findings: Findings) -> None:
    _check_repeats(group, "outcomes", group.outcomes, findings)
    if not group.outcomes and "outcomes" not in findings.unread(group):
        findings.add("no-outcomes", group, ("outcomes",), "has no outcomes. List the outcomes that it joins.")
    by_unit: dict[str | None, list[str]] = {}
    for name in group.outcomes:
        if _referent(study, group, ("outcomes",), name, (Outcome,), findings):
            initiator = study.elements.get(study.tree_of[name].initiator)
            if initiator is not None and not findings.unread(initiator):
                by_unit.setdefault(study.unit_of(study.tree_of[name]), []).append(name)
    if len(by_unit) > 1:
        kinds = listed(f"{listed(names)} ({unit or 'probability'})" for unit, names in by_unit.items())
        hint = "A group joins probabilities, or frequencies of one unit."
        findings.add("mixed-group", group, ("outcomes",), f"mixes the outcomes {kinds}. {hint}")
