"""From a study to one Open-PSA file, with what that file cannot hold."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, indent, tostring

from engine.formats.decisions import decisions_in
from engine.formats.open_psa.markup import ASSUMED_ATTRIBUTES, METHOD_ATTRIBUTES, Notes
from engine.formats.open_psa.writers import (
    EventWriter,
    GateWriter,
    Names,
    all_of,
    any_of,
    definition,
    describe,
    nest,
    written,
)
from engine.study import parts
from engine.study.parts import Document
from engine.study.paths import opposite
from engine.study.problems import StudyError
from engine.study.schema import EventTree, Group, Study
from engine.study.validation import examine, validate_stored
from engine.study.values import split_literal
from engine.version import FORMAT

# Common parsers refuse XML that is nested more than 256 deep.
_DEEPEST_FORK = 60
_Left = Sequence[tuple[str, Sequence[str]]]  # each sequence with the steps that no fork has taken yet
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Export:
    content: bytes
    notes: list[str]  # what was reduced, changed or left out


def as_open_psa(document: Document) -> Export:
    """Write a study. Raises StudyError where it is not valid, or a value that the file needs is still to be rated."""
    study, notes = validate_stored(document, open_panel=True), Notes()
    unrated = _unrated(study, document)
    names = Names(study.elements)
    events, gates = EventWriter(study, names, notes, unrated), GateWriter(study, names, notes)
    data = [events.event(event) for event in study.events if event.id not in study.cause_of]
    causes = [events.common_cause(cause) for cause in study.common_causes]
    logic = [*map(gates.gate, study.gates), *(_group_gate(group, gates) for group in study.groups)]
    trees = [element for tree in study.event_trees for element in _tree_definitions(tree, gates)]
    model = describe(Element("opsa-mef"), study.title, _own_attributes(study))
    model.extend(trees)
    if fault_tree := [element for element in logic if element is not None]:
        model.append(nest("define-fault-tree", *fault_tree, name=names.new("study")))
    model.extend(causes)
    model.append(nest("model-data", *events.parameters, *data, *gates.chances))
    for id in study.elements:
        if names[id] != id:
            notes.add("Ids that are no Open-PSA names are respelt, and kept in attributes: {}.", id)
    if left_out := list(_left_out(study)):
        notes.add(f"Left out, since the format has no place for them: {'; '.join(left_out)}.")
    indent(model)
    text, replaced = _NOT_XML.subn(" ", tostring(model, encoding="unicode"))
    if replaced:
        notes.add("Control characters in texts became spaces.")
    sentences = notes.sentences()
    return Export(f'<?xml version="1.0" encoding="UTF-8"?>\n{_comment(sentences)}{text}\n'.encode(), sentences)


def _unrated(study: Study, document: Document) -> set[str]:
    """Find the events without a value yet. A basic event can go without one, and a frequency is refused."""
    if not any(event.ratings is not None or event.masses is not None for event in study.events):
        return set()
    _, problems = examine(document)
    ids = {f"events.{event.id}.{key}": event for event in study.events for key in ("ratings", "masses")}
    if others := [one for one in problems if one.where not in ids or ids[one.where].is_frequency]:
        raise StudyError(others)
    return {ids[one.where].id for one in problems}


def _own_attributes(study: Study) -> dict[str, object]:
    labels = (f"{group.id} {group.label}" for group in study.groups if group.label)
    return {
        "format": FORMAT,
        "description": study.description,
        "source": study.source,
        "time-unit": study.time_unit,
        **{ASSUMED_ATTRIBUTES[key]: said for key, said in study.assumed or ()},
        **{
            attribute: choice
            for key, attribute in METHOD_ATTRIBUTES.items()
            if (choice := getattr(study.method, key)) != getattr(Study().method, key)
        },
        **(dict(study.monte_carlo) if study.monte_carlo else {}),
        **{f"group-label-{index}": label for index, label in enumerate(labels, 1)},
    }


def _left_out(study: Study) -> Iterator[str]:
    usual = dict(Study().method)
    holds = {
        "the experts and their ratings": study.experts,
        "questions": any(event.question or event.conditions for event in study.events),
        "the method": any(choice != usual[key] for key, choice in study.method if key not in METHOD_ATTRIBUTES),
        "the focus": study.focus,
        "limits": study.all_limits,
        "severities and losses": any(one.severity or one.all_losses for one in study.outcomes),
        **decisions_in(study),
        "the risk matrix": study.risk_matrix,
        "the timeline": study.timeline or any(event.over for event in study.events),
        "scenarios": study.scenarios,
        "the descriptions and sources of groups": any(one.description or one.source for one in study.groups),
    }
    return (what for what, is_held in holds.items() if is_held)


def _comment(sentences: list[str]) -> str:
    lines = [
        line
        for sentence in sentences
        for line in textwrap.wrap(sentence, 110, initial_indent="  * ", subsequent_indent="    ")
    ]
    # Two hyphens in a row would end the comment.
    text = "\n".join(lines).replace("--", "- -").replace("--", "- -")
    return f"<!--\n  Written by Elicitree. It differs from the study in these ways:\n{text}\n-->\n" if lines else ""


def _tree_definitions(tree: EventTree, gates: GateWriter) -> Iterator[Element]:
    """Write an event tree. Each threat gets one of its own, which collects its path and links to this."""
    study, names = gates.study, gates.names
    name, is_frequency = names[tree.id], study.unit_of(tree) is not None
    for threat in tree.threats:
        own_tree, link = names.new(f"{names[threat.id]}-tree"), names.new(f"{names[threat.id]}-link")
        yield _initiating_event(names[threat.id], threat, own_tree, names[threat.initiator])
        start = nest("initial-state", _collect(gates, threat.path), Element("sequence", name=link))
        linking = nest("define-sequence", Element("event-tree", name=name), name=link)
        yield nest("define-event-tree", linking, start, name=own_tree)
        gates.notes.add(
            "The threats of {} became initiating events that link to it, and have no value of their own.", tree.id
        )
    if tree.initiator:
        starter = parts.Element.model_construct(
            id=names.new(f"{name}-start"), label=study.elements[tree.initiator].label
        )
        yield _initiating_event(starter.id, starter, name, names[tree.initiator] if is_frequency else None)
    gates.notes.add("The initiating and functional events of {} are named after the tree and its barriers.", tree.id)
    if is_frequency:
        sentence = (
            "Frequencies are parameters that other tools do not multiply in. "
            "There, the sequences of {} are probabilities given the initiating event."
        )
        gates.notes.add(sentence, tree.id)
    forks: dict[tuple[int, str], str] = {}
    start = nest("initial-state", *([] if is_frequency else [_collect(gates, [tree.initiator])]))
    start.extend(_branch([(names[one.id], one.path) for one in tree.outcomes], 0, forks, gates))
    element = definition("event-tree", name, tree)
    for (_, id), functional_event in sorted(forks.items()):
        label = study.elements[id].label if id else None
        element.append(describe(Element("define-functional-event", name=functional_event), label, {}))
    for outcome in tree.outcomes:
        groups = " ".join(group.id for group in study.groups if outcome.id in group.outcomes)
        element.append(definition("sequence", names[outcome.id], outcome, groups=groups))
    element.append(start)
    yield element


def _group_gate(group: Group, gates: GateWriter) -> Element | None:
    """Write a group of probabilities as a gate. One of frequencies is a sum, which the format does not have."""
    study = gates.study
    if study.unit_of(group):
        gates.notes.add(
            "Groups of frequencies are attributes of their sequences, which other tools ignore: {}.", group.id
        )
        return None
    paths = {outcome.id: outcome.path for outcome in study.outcomes}
    outcomes = (all_of(gates.step(study.tree_of[id].initiator), gates.path(paths[id])) for id in group.outcomes)
    element = definition("gate", gates.names[group.id], group, group="true")
    element.append(written(any_of(*outcomes)))
    return element


def _initiating_event(name: str, source: parts.Element, tree: str, frequency: str | None) -> Element:
    element = definition("initiating-event", name, source, frequency=frequency)
    element.set("event-tree", tree)
    return element


def _collect(gates: GateWriter, steps: Sequence[str]) -> Element:
    return nest("collect-formula", written(gates.path(steps)))


def _branch(left: _Left, depth: int, forks: dict[tuple[int, str], str], gates: GateWriter) -> list[Element]:
    """Fork on an event that all these paths name. Where there is none, one fork has a path for each of them."""
    if len(left) == 1 and (not left[0][1] or depth >= _DEEPEST_FORK):
        steps = left[0][1]
        # Without any formula, some tools give a sequence no value.
        collected = [_collect(gates, [step]) for step in steps] if steps or depth else [_collect(gates, [])]
        return [*collected, Element("sequence", name=left[0][0])]
    common = (
        split_literal(step)[0]
        for step in (left[0][1] if depth < _DEEPEST_FORK else ())
        if all((step in steps) != (opposite(step) in steps) for _, steps in left)
    )
    id = next(common, "")
    if (depth, id) not in forks:
        forks[depth, id] = gates.names.new(f"{gates.names[id]}-fork" if id else "outcome")
    fork = Element("fork", {"functional-event": forks[depth, id]})
    if not id:
        for name, steps in left:
            collected = [_collect(gates, [step]) for step in steps]
            fork.append(nest("path", *collected, Element("sequence", name=name), state=name))
        return [fork]
    for state, step in (("false", opposite(id)), ("true", id)):
        if side := [(name, [one for one in steps if one != step]) for name, steps in left if step in steps]:
            fork.append(nest("path", _collect(gates, [step]), *_branch(side, depth + 1, forks, gates), state=state))
    return [fork]
