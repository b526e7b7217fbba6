"""Everything that a model defines, which definition a name means, and the draft of the study that they become."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

from engine.formats.open_psa.files import INCLUDES, ROOTS, ModelFiles
from engine.formats.open_psa.markup import (
    Faults,
    Nested,
    Notes,
    UnreadError,
    content_of,
    misplaced,
    named,
    own_attributes,
    required,
    unsupported,
    unwound,
)
from engine.study import limits
from engine.study.problems import refusal, shown, suggestion

EVENTS = ("gate", "basic-event", "house-event")
# Each kind with the set of names that it is in.
_SETS = {
    **dict.fromkeys(EVENTS, "event"),
    **{kind: kind for kind in ("parameter", "CCF-group", "initiating-event", "event-tree", "sequence", "rule")},
}
_KINDS = {f"define-{kind}": kind for kind in _SETS}
_CONTAINERS = ("define-fault-tree", "define-component")
_NO_COUNTERPART = {
    "define-substitution": "It edits cut sets, and a study has exact logic only. Put the rule into the gates.",
    "define-alignment": "Make one study for each phase, with its house events set.",
    "define-extern-library": "No outside code is run. Give its values as numbers.",
    "define-extern-function": "No outside code is run. Give its values as numbers.",
    "define-initiating-event-group": "Give each initiating event its event tree.",
    "define-consequence": "Remove it, and group the outcomes in the study.",
    "define-consequence-group": "Remove it, and group the outcomes in the study.",
}
# Each guess at a misspelt name compares it with all others.
_MOST_COMPARED = 10_000
Entry = dict[str, Any]
LABELS_LEFT_OUT = "The labels and attributes of {} are left out, since they are not events, gates or sequences."
_MOST_STEPS = 500_000


@dataclass(slots=True, eq=False)
class Definition:
    kind: str
    name: str  # with the containers before it, if it is private
    element: Element
    scope: str
    id: str = ""  # in the study, once it has one


class Definitions:
    """All that the files define, by kind and by name."""

    def __init__(self, files: ModelFiles, paths: list[str], faults: Faults) -> None:
        _refuse_many_events(files.roots)
        self.files, self.faults = files, faults
        self.of_kind: dict[str, list[Definition]] = {kind: [] for kind in _SETS}
        self.members: dict[Definition, list[Definition]] = {}
        self.roots: list[Element] = []
        self.containers: list[Element] = []
        self._public: dict[str, dict[str, Definition]] = defaultdict(dict)
        # By set of names, then by scope, then by the name within that scope.
        self._scoped: dict[str, dict[str, dict[str, Definition]]] = defaultdict(lambda: defaultdict(dict))
        self._compared = 0
        for path in paths:
            self._add_file(path)
        if not faults.found:
            for path in files.untaken():
                self._add_file(path)

    def _add_file(self, path: str) -> None:
        root = self.files.take(path)
        if root is None:
            return
        if root.tag not in ROOTS:
            message = f"the file holds {named(root)} and no Open-PSA model, which starts with <opsa-mef>."
            self.faults.add(UnreadError(root, message, "not-a-study"))
            return
        self.roots.append(root)
        unwound(self._add_all(content_of(root), "", "public"))

    def _add_all(self, elements: list[Element], scope: str, role: str) -> Nested[None]:
        for element in elements:
            tag = element.tag
            inner = None
            try:
                if tag in _KINDS and tag != "define-sequence":
                    self._add_with_parts(element, scope, role)
                elif tag in _CONTAINERS:
                    self.containers.append(element)
                    inner = self._add_all(content_of(element), _within(scope, element), _role(element, role))
                elif tag == "model-data":
                    inner = self._add_all(content_of(element), scope, role)
                elif tag in INCLUDES:
                    if (root := self.files.take_included(element)) is not None:
                        inner = self._add_all(content_of(root) if root.tag in ROOTS else [root], scope, role)
                elif tag in _NO_COUNTERPART:
                    raise unsupported(element, _NO_COUNTERPART[tag])
                else:
                    raise misplaced(element, "a definition, such as <define-gate>,")
            except UnreadError as fault:
                self.faults.add(fault)
            if inner:
                yield inner

    def _add_with_parts(self, element: Element, scope: str, role: str) -> None:
        kind = _KINDS[element.tag]
        definition = self._add(kind, element, scope, role)
        if kind == "CCF-group":
            members = element.findall("members/*")
            if other := [member for member in members if member.tag != "basic-event"]:
                raise misplaced(other[0], "<basic-event>")
            role = _role(element, role)
            self.members[definition] = [self._add("basic-event", member, scope, role) for member in members]
        elif kind == "event-tree":
            for sequence in element.iterfind("define-sequence"):
                self._add("sequence", sequence, definition.name, "public")

    def _add(self, kind: str, element: Element, scope: str, role: str) -> Definition:
        name, names = required(element, "name"), _SETS[kind]
        is_public = (_role(element, role) if "role" in element.attrib else role) == "public" or not scope
        definition = Definition(kind, name if is_public else f"{scope}.{name}", element, scope)
        first = self._scoped[names][scope].setdefault(name, definition)
        if first is definition and is_public:
            first = self._public[names].setdefault(name, definition)
        # Tools differ on whether two event trees may each have a sequence of one name.
        if first is not definition and (kind != "sequence" or first.scope == scope):
            file, line = self.files.place_of(first.element)
            place = f"line {line} of {shown(file)}" if file else f"line {line}"
            raise UnreadError(element, f"{named(element)} is defined on {place} too. Keep one of the two.", "id-twice")
        self.of_kind[kind].append(definition)
        return definition

    def events_seen_from(self, scope: str) -> tuple[dict[str, Definition], dict[str, Definition]]:
        """Return the scope's own events and the public ones, which is where nearly every name is found."""
        return self._scoped["event"][scope], self._public["event"]

    def find(self, reference: Element, scope: str, kind: str = "", attribute: str = "name") -> Definition:
        """Resolve a reference: to the container's own, else the public one, else one by its path from further out."""
        name = required(reference, attribute)
        kind = kind or (reference.get("type", "event") if reference.tag == "event" else reference.tag)
        names = _SETS.get(kind, "event")
        path, _, last = name.rpartition(".")
        scopes = [scope]
        while scopes[-1]:
            scopes.append(scopes[-1].rpartition(".")[0])
        found = [self._scoped[names].get(".".join(filter(None, (one, path))), {}).get(last) for one in scopes]
        found[1:1] = [self._scoped[names].get(scope, {}).get(name), self._public[names].get(name)]
        candidates = [one for one in found if one]
        for candidate in candidates:
            if kind in (candidate.kind, "event"):
                return candidate
        if candidates:
            message = f"{named(reference)} names a {candidates[0].kind}. Write <{candidates[0].kind}> or <event>."
            raise UnreadError(reference, message, "wrong-kind")
        alike = [self.of_kind[other] for other in _SETS if _SETS[other] == names]
        self._compared += sum(map(len, alike))
        known = [one.name for some in alike for one in some] if self._compared <= _MOST_COMPARED else []
        hint = f"{suggestion(name, known)} If another file defines it, give the model's files together.".strip()
        subject = named(reference) if attribute == "name" else f"the {kind} {shown(name)} of {named(reference)}"
        raise UnreadError(reference, f"{subject} is not defined. {hint}", "unknown-id")


def _refuse_many_events(roots: list[Element]) -> None:
    count = sum(len(members) for root in roots for members in root.iter("members"))
    count += sum(len(list(root.iter(f"define-{kind}"))) for root in roots for kind in EVENTS)
    if count > limits.EVENTS_AND_GATES:
        limit = f"{limits.EVENTS_AND_GATES:,}"
        raise refusal("too-large", f"the model has {count:,} events and gates, over the limit of {limit}. Split it.")


def _within(scope: str, container: Element) -> str:
    path = ".".join(filter(None, (scope, required(container, "name"))))
    if len(path) > limits.ID_LENGTH:
        message = f"the path of {named(container)} is over the limit of {limits.ID_LENGTH} characters. Nest it less."
        raise UnreadError(container, message, "too-large")
    return path


def _role(element: Element, inherited: str) -> str:
    role = element.get("role", inherited)
    if role not in ("public", "private"):
        raise UnreadError(element, f"{named(element)} has the role {shown(role)}. Write public or private.")
    return role


class Draft:
    """The study as it grows out of a model: its elements, where each came from, and what the reader has to tell."""

    def __init__(self, model: Definitions) -> None:
        self.model = model
        self.notes = Notes()
        self.faults = model.faults
        self.sections: dict[str, list[Entry]] = defaultdict(list)
        self.origins: dict[str, list[Element]] = defaultdict(list)
        self.own = {key: value for root in reversed(model.roots) for key, value in own_attributes(root).items()}
        self.is_exported = bool(self.own)
        self._steps = 0
        self._taken: set[str] = set()
        self._numbers: dict[str, int] = defaultdict(int)
        for group, members in model.members.items():
            own = own_attributes(group.element)
            for member in members:
                member.id = own.get(f"id-of-{member.element.get('name')}", "")
        for kind in EVENTS:
            for one in model.of_kind[kind]:
                if not one.id:
                    own = {} if one.element.find("attributes") is None else own_attributes(one.element)
                    one.id = own.get("id", one.name)
                    if "group" in own:
                        continue  # the gate stands for a group of an exported study, and that gets the id back
                self._taken.add(one.id)

    def add(self, section: str, entry: Entry, origin: Element) -> str:
        entries = self.sections[section]
        if len(entries) >= limits.EVENTS_AND_GATES:
            limit = f"{limits.EVENTS_AND_GATES:,} events and gates"
            raise refusal("too-large", f"written out, the model is over the limit of {limit}. Split it.")
        entries.append(entry)
        self.origins[section].append(origin)
        id: str = entry["id"]
        return id

    def spend(self, steps: int = 1) -> None:
        """Count work against a limit. Branches and rules can use each other, so a small file can ask for any amount."""
        limits.spend(steps * limits.BYTES_PER_VALUE)
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise refusal("too-large", f"written out, the event trees take over {_MOST_STEPS:,} steps. Split them.")

    def free_id(self, wanted: str) -> str:
        """Take this id, or else one like it. The model has several sets of names where a study has one."""
        if wanted in self._taken or len(wanted) > limits.ID_LENGTH:
            return self.numbered_id(wanted)
        self._taken.add(wanted)
        return wanted

    def id_for(self, name: str) -> str:
        """Take an id for something that the model names, with a note if it has to differ."""
        if (id := self.free_id(name)) != name:
            self.notes.add("A study has one set of ids, so names that were taken got a number: {}.", id)
        return id

    def numbered_id(self, stem: str) -> str:
        stem = stem[: limits.ID_LENGTH - 8]
        while True:
            self._numbers[stem] += 1
            if (id := f"{stem}.{self._numbers[stem]}") not in self._taken:
                self._taken.add(id)
                return id

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Keep a fault and go on, so that all are reported at once."""
        try:
            yield
        except UnreadError as fault:
            self.faults.add(fault)
