"""The study as it grows out of a model: its elements, where each came from, and what the reader has to tell."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree.ElementTree import Element

from engine.formats.open_psa.definitions import EVENTS, Definitions
from engine.formats.open_psa.describing import own_attributes
from engine.formats.open_psa.markup import UnreadError
from engine.formats.open_psa.notes import Notes
from engine.study import limits
from engine.study.problems import refusal

Entry = dict[str, Any]
LABELS_LEFT_OUT = "The labels and attributes of {} are left out, since they are not events, gates or sequences."
_MOST_STEPS = 500_000


class Draft:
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
        """Branches and rules can use each other, so a small file can ask for any amount of work."""
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise refusal("too-large", f"written out, the event trees take over {_MOST_STEPS:,} steps. Split them.")

    def free_id(self, wanted: str) -> str:
        """This id, or else one like it. The model has several sets of names where a study has one."""
        if wanted in self._taken or len(wanted) > limits.ID_LENGTH:
            return self.numbered_id(wanted)
        self._taken.add(wanted)
        return wanted

    def id_for(self, name: str) -> str:
        """For something that the model names, so that a change is told."""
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
