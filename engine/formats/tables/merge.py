"""A document as a table leaves it, with what the table named and what it could not bring."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from engine.formats.sheets.cells import CellSource, Faults, Place
from engine.formats.tables.names import Names, id_for, is_id
from engine.study import limits
from engine.study.parts import Document
from engine.study.problems import Path, Problem, refusal
from engine.study.values import folded


@dataclass(frozen=True)
class Named:
    """An element that the table names or, with an expert, one rating of an event."""

    section: str
    id: str
    expert: str = ""


@dataclass
class Merge:
    document: Document
    # Experts who are off the panel, and the ids of experts by their other names. No new expert takes any of these.
    former_experts: list[Document] = field(default_factory=list)
    expert_aliases: Mapping[str, str] = field(default_factory=dict)
    # By id, what a new event starts from: the question of a deleted one, which its ratings depend on.
    former_events: Mapping[str, Document] = field(default_factory=dict)

    named: dict[Named, Place | None] = field(default_factory=dict)
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)  # on what is read, but may not be meant that way
    gaps: list[Problem] = field(default_factory=list)
    faults: Faults = field(default_factory=Faults)

    def __post_init__(self) -> None:
        self.source = CellSource(self.document)
        self.names = {section: Names(self.document.get(section, ())) for section in ("events", "gates")}
        self.names["experts"] = Names([*self.former_experts, *self.document.get("experts", ())], self.expert_aliases)
        self._paths: dict[tuple[str, str], Path] = {
            (section, element["id"]): (section, index)
            for section in self.names
            for index, element in enumerate(self.document.get(section, ()))
        }
        trees = self.document.get("event_trees", ())
        inner = (part for tree in trees for key in ("threats", "outcomes") for part in tree.get(key, ()))
        self._other_ids = {element["id"] for element in (*trees, *inner, *self.document.get("groups", ()))}

    def element(self, section: str, id: str, place: Place, **if_new: Any) -> tuple[Document, Path]:
        """Find the element with this id, adding it if need be, and where it is in the document."""
        names = self.names[section]
        if id not in names.elements:
            former = self.former_events.get(id, {}) if section == "events" else {}
            names.add({"id": id, **deepcopy(former), **if_new})
        if (section, id) not in self._paths:
            elements = self.document.setdefault(section, [])
            self._paths[section, id] = (section, len(elements))
            elements.append(names.elements[id])
            self.named[Named(section, id)] = place
            if len(self.names["events"].elements) + len(self.names["gates"].elements) > limits.EVENTS_AND_GATES:
                limit = f"the limit of {limits.EVENTS_AND_GATES:,} events and gates"
                raise refusal("too-large", f"{place}: with this row, the study would be over {limit}. Split it.")
            if section == "experts" and len(elements) > limits.EXPERTS:
                self.faults.add(place, f"this expert is over the limit of {limits.EXPERTS}.")
                self.faults.refuse_if_any()
        self.source.places.setdefault(self._paths[section, id], place)
        return names.elements[id], self._paths[section, id]

    def is_taken(self, id: str) -> bool:
        """Tell whether an id is taken, in the one set that all but experts share."""
        return id in self._other_ids or any(self.names[section].with_id(id) for section in ("events", "gates"))

    def new_id(self, section: str, name: str, reserved: set[str]) -> str:
        """Make an id for what a table only calls by this name. `reserved` holds the table's other names, folded."""
        if section == "experts":
            if is_id(name) and not self.names[section].with_id(name):
                return name
            known = (*self.names[section].elements, *self.expert_aliases)
            last = max((int(id[1:]) for id in known if re.fullmatch(r"E[0-9]{1,6}", id)), default=0)
            return next(id for number in count(last + 1) if folded(id := f"E{number}") not in reserved)
        own = folded(name)
        return next(
            id
            for id in _numbered(id_for(name))
            if not self.is_taken(id) and (folded(id) == own or folded(id) not in reserved)
        )


def _numbered(id: str) -> Iterator[str]:
    yield id
    yield from (f"{id}-{number}" for number in count(2))
