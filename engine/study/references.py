"""Where a study names an element by its id: under each key whose description has `refers_to` or `keyed_by`."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from engine.study.parts import Document, Element, Key, Part, described, listed_parts
from engine.study.schema import KINDS, EventTree, Group, Outcome, Study
from engine.study.values import split_literal

# Given the element or scenario that refers, or the document itself, and the id: the id to put there, or None for none.
Rewrite = Callable[[Document, str], str | None]


class Reference(NamedTuple):
    """A key that holds ids, in a document that may be a draft."""

    owner: Document  # the element or the scenario, or the document itself
    part: Document  # the owner, or a row or an observation of it
    key: str
    about: Key


@cache
def referring_keys(kind: type[Part]) -> dict[str, type[Part] | None]:
    """Give a part's keys that hold ids, and those that list parts which do, with the kind of those.

    >>> list(referring_keys(KINDS["gates"].part))
    ['inputs', 'strengths', 'leak', 'rows', 'otherwise']
    """
    lists = listed_parts(kind)
    return {
        key: lists.get(key)
        for key, about in described(kind).items()
        if about.refers_to or about.keyed_by or (key in lists and referring_keys(lists[key]))
    }


def references(document: Document) -> Iterator[Reference]:
    """Yield every key of a document that names elements, in the order of the schema."""
    return _references(Study, [document], document)


def _references(kind: type[Part], parts: Iterable[Document], holder: Document) -> Iterator[Reference]:
    keys, about, is_element = referring_keys(kind).items(), described(kind), issubclass(kind, Element)
    for part in parts:
        owner = part if is_element else holder
        for key, inner in keys:
            if key in part and inner:
                yield from _references(inner, part[key], owner)
            elif key in part:
                yield Reference(owner, part, key, about[key])


def _ids_in(value: Any, about: Key) -> list[str]:
    """List the ids in a key's value. A chance that is a number names nothing."""
    if isinstance(value, dict):
        value = [*(value if about.keyed_by else ()), *value.values()]
    steps = value if isinstance(value, list | tuple) else [value]
    return [split_literal(step)[0] for step in steps if step and isinstance(step, str)]


def ids_used_by(part: Part) -> list[str]:
    """List the ids that an element names, its rows included. An event tree's threats and outcomes name their own."""
    found = []
    for key, inner in referring_keys(type(part)).items():
        if (value := getattr(part, key)) and not inner:
            found += _ids_in(value, described(type(part))[key])
        elif value and key not in KINDS:
            found += [id for entry in value for id in ids_used_by(entry)]
    return found


def barriers_of(study: Study, result: Element) -> list[str]:
    """List the ids on the paths of a bow-tie, an outcome or a group, those of the threats first."""
    if isinstance(result, EventTree):
        paths = [threat.path for threat in result.threats]
    else:
        ids = result.outcomes if isinstance(result, Group) else (result.id,)
        trees = {study.tree_of[id].id: study.tree_of[id] for id in ids}
        paths = [threat.path for tree in trees.values() for threat in tree.threats]
        paths += [outcome.path for outcome in map(study.elements.get, ids) if isinstance(outcome, Outcome)]
    return list(dict.fromkeys(split_literal(step)[0] for path in paths for step in path))


def ids_beneath(study: Study, events: Iterable[str]) -> defaultdict[str, list[str]]:
    """List for each id those of these events that its value rests on, in their order."""
    above, beneath = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
    for element in study.elements.values():
        for id in _inputs_of(element, study):
            above[id].append(element.id)
    for event in events:
        reached, waiting = {event}, [event]
        while waiting:
            id = waiting.pop()
            beneath[id].append(event)
            waiting += {*above[id]} - reached
            reached.update(above[id])
    return beneath


def _inputs_of(element: Element, study: Study) -> list[str]:
    ids = ids_used_by(element)
    if type(element) is EventTree:
        ids += [threat.id for threat in element.threats]
    elif type(element) is Outcome:
        ids.append(study.tree_of[element.id].id)
    return ids


def what_gates_use(study: Study) -> dict[str, list[str]]:
    return {gate.id: ids_used_by(gate) for gate in study.gates}


def what_elements_need(study: Study) -> dict[str, list[str]]:
    """List for each element the ids that it names and, for a member of a common-cause group, all the members."""
    needs = {id: ids_used_by(element) for id, element in study.elements.items()}
    return needs | {id: [*needs.get(id, ()), *cause.members] for id, cause in study.cause_of.items()}


def reachable(starts: Iterable[str], uses: Mapping[str, Iterable[str]]) -> set[str]:
    """Collect these ids, and all that they use at any depth."""
    found = set(waiting := list(starts))
    while waiting:
        new = set(uses.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def candidates_by_measure(study: Study) -> dict[str, list[str]]:
    """List each measure's candidates, those that its changes name first."""
    uses, found = what_elements_need(study) if study.candidates else {}, {}
    for measure in study.measures:
        named = [id for one in measure.changes for id in (one.like, one.by) if id]
        found[measure.id] = [
            id for id in dict.fromkeys([*named, *sorted(reachable(named, uses))]) if id in study.candidates
        ]
    return found


def candidates_of(study: Study) -> frozenset[str]:
    """Find the events and gates that only measures use. What has limits, or is in focus, is the study's own."""
    changes = [change for measure in study.measures for change in measure.changes]
    if not changes:
        return frozenset()
    uses = what_elements_need(study)
    named = {id for one in changes for id in (one.like, one.by) if id}
    offered = reachable(named, uses)
    others = (one for one in (*study.elements.values(), *study.scenarios) if one.id not in offered)
    own = {id for element in others for id in ids_used_by(element)}
    own |= {*(study.focus or ()), *(id for id, _ in study.all_limits)}
    own |= {id for one in changes for id in (one.event, one.guard) if id} - named
    return frozenset(offered - reachable(own, uses))


def users(document: Document) -> defaultdict[str, list[Document]]:
    """List the elements and scenarios that use each id. To be in focus or in a common-cause group is no use."""
    found = defaultdict[str, list[Document]](list)
    for owner, part, key, about in references(document):
        for id in _ids_in(part[key], about) if key not in ("focus", "members", "same_as") else ():
            if not (found[id] and found[id][-1] is owner):
                found[id].append(owner)
    return found


def rename(document: Document, names: Mapping[str, str]) -> None:
    """Put new ids into every reference. The elements themselves keep theirs."""
    rewrite(document, lambda _, name: names.get(name, name))


def forget(document: Document, gone: Container[str]) -> None:
    """Take these ids out of every reference."""
    rewrite(document, lambda _, name: None if name in gone else name)


def rewrite(document: Document, new_name: Rewrite, keys: Container[str] | None = None) -> None:
    """Replace or take out each id that the document refers to, or only under `keys`. Drop what then says nothing."""
    for gate in (gate for gate in document.get("gates", ()) if "rows" in gate):
        # What is gone never occurs, so the rows that need it go too. The others still exclude each other.
        needs = [[id for id, negated in map(split_literal, row["when"]) if not negated] for row in gate["rows"]]
        gate["rows"] = [
            row for row, ids in zip(gate["rows"], needs, strict=True) if all(new_name(gate, id) for id in ids)
        ]
    for owner, part, key, _ in references(document):
        if keys is not None and key not in keys:
            continue
        if (value := _rewritten(part[key], owner, new_name)) is None:
            del part[key]
            if key == "like":
                # Or the change would go on unnoticed, as a factor on the present value.
                part.pop("factor", None)
        else:
            part[key] = value
    for scenario in (one for one in document.get("scenarios", ()) if one.get("observed_at")):
        scenario["observed_at"] = [evidence for evidence in scenario["observed_at"] if evidence["observed"]]
    if document.get("focus") == []:
        del document["focus"]


def _rewritten(value: Any, owner: Document, new_name: Rewrite) -> Any:
    if isinstance(value, str):
        old = split_literal(value)[0]
        return value.removesuffix(old) + new if (new := new_name(owner, old)) else None
    if isinstance(value, list):
        return [new for step in value if (new := _rewritten(step, owner, new_name))]
    if isinstance(value, dict):
        pairs = ((_rewritten(key, owner, new_name), _rewritten(one, owner, new_name)) for key, one in value.items())
        return {key: one for key, one in pairs if key and one is not None}
    return value
