"""From a study to one Open-PSA file, with what that file cannot hold."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

from engine.formats.open_psa.naming import Names
from engine.formats.open_psa.notes import Notes
from engine.formats.open_psa.writing_elements import describe, nest
from engine.formats.open_psa.writing_events import EventWriter
from engine.formats.open_psa.writing_gates import GateWriter
from engine.formats.open_psa.writing_trees import group_gate, tree_definitions
from engine.study.problems import StudyError
from engine.study.schema import Study
from engine.study.validation import examine, validate
from engine.version import FORMAT

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Export:
    content: bytes
    notes: list[str]  # what was reduced, changed or left out


def as_open_psa(document: dict[str, Any]) -> Export:
    """Raises StudyError where the study is not valid, or a value that the file needs is still to be rated."""
    study, notes = validate(document, open_panel=True), Notes()
    unrated = _unrated(study, document)
    names = Names(study.elements)
    events, gates = EventWriter(study, names, notes, unrated), GateWriter(study, names, notes)
    data = [events.event(event) for event in study.events if event.id not in study.cause_of]
    causes = [events.common_cause(cause) for cause in study.common_causes]
    logic = [*map(gates.gate, study.gates), *(group_gate(group, gates) for group in study.groups)]
    trees = [element for tree in study.event_trees for element in tree_definitions(tree, gates)]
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


def _unrated(study: Study, document: dict[str, Any]) -> set[str]:
    """The events without a value yet. A basic event can go without one, and a frequency cannot."""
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
        **(dict(study.monte_carlo) if study.monte_carlo else {}),
        **{f"group-label-{index}": label for index, label in enumerate(labels, 1)},
    }


def _left_out(study: Study) -> Iterator[str]:
    holds = {
        "the experts and their ratings": study.experts,
        "questions": any(event.question or event.conditions for event in study.events),
        "the method": dict(study.method) != dict(Study().method),
        "the focus": study.focus,
        "limits": study.all_limits,
        "severities and losses": any(one.severity or one.loss is not None for one in study.outcomes),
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
