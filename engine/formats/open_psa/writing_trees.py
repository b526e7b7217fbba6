"""A study's event trees, with their outcomes as sequences."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from engine.formats.open_psa.writing_elements import definition, describe, nest
from engine.formats.open_psa.writing_gates import GateWriter, all_of, any_of, written
from engine.study import parts
from engine.study.paths import opposite
from engine.study.schema import EventTree, Group
from engine.study.values import split_literal

# Common parsers refuse XML that is nested more than 256 deep.
_DEEPEST_FORK = 60
_Left = Sequence[tuple[str, Sequence[str]]]  # each sequence with the steps that no fork has taken yet


def tree_definitions(tree: EventTree, gates: GateWriter) -> Iterator[Element]:
    """A threat gets an event tree of its own, which collects its path and links to that of the outcomes."""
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


def group_gate(group: Group, gates: GateWriter) -> Element | None:
    """A group of probabilities is a formula. One of frequencies is a sum, which the format does not have."""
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
