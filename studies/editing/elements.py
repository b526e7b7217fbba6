"""Finding, naming and placing a document's elements."""

from collections.abc import Container
from dataclasses import dataclass
from itertools import count

from django.utils.text import slugify

from engine.study.differences import IN_A_TREE
from engine.study.parts import Document, Element
from engine.study.schema import KINDS
from engine.study.values import folded
from studies.documents import CAUSES, elements

_LONGEST_MADE_ID = 24


@dataclass(frozen=True)
class Found:
    section: str
    element: Document

    @property
    def kind(self) -> str:
        return KINDS[self.section].noun

    @property
    def id(self) -> str:
        return str(self.element["id"])

    @property
    def name(self) -> str:
        return name_of(self.element)


def name_of(element: Document) -> str:
    return str(element.get("label") or element["id"])


def by_id(document: Document) -> dict[str, Found]:
    return {element["id"]: Found(section, element) for section, element in elements(document)}


def causes_by_id(document: Document) -> dict[str, Found]:
    return {cause["id"]: Found(CAUSES, cause) for cause in document.get(CAUSES, ())}


def holder_of(document: Document, found: Found) -> Document:
    """Find the event tree of a threat or an outcome. Any other element is held by the document."""
    trees = document.get("event_trees", ()) if found.section in IN_A_TREE else ()
    return next((tree for tree in trees if found.element in tree.get(found.section, ())), document)


def free_id(taken: Container[str], label: str, stem: str) -> str:
    """Make an id from a label or, without one, from a stem and a number.

    >>> free_id({"PUMP-FAILS"}, "Pump fails!", "G"), free_id({"G1"}, "", "G")
    ('PUMP-FAILS-2', 'G2')
    """
    words = slugify(label, allow_unicode=True).upper()
    if len(words) > _LONGEST_MADE_ID:
        words = words[: _LONGEST_MADE_ID + 1].rsplit("-", 1)[0][:_LONGEST_MADE_ID]
    candidates = (f"{words}-{n}" if words and n > 1 else words or f"{stem}{n}" for n in count(1))
    return next(name for name in candidates if name not in taken)


def put(element: Document, **values: object) -> None:
    """Set keys, and take out those whose value is nothing."""
    for key, value in values.items():
        if value is None or value == "" or value == {}:
            element.pop(key, None)
        else:
            element[key] = value


def matching(elements: list[Element], search: str, *, in_any_order: bool = False) -> list[Element]:
    """Search by name and id, with exact matches first: in a large tree, G1 is part of a thousand other ids."""
    if not (phrase := folded(search)):
        return elements
    parts = phrase.split() if in_any_order else [phrase]
    matches = [one for one in elements if all(part in folded(f"{one.name} {one.id}") for part in parts)]
    return sorted(matches, key=lambda one: phrase not in (folded(one.id), folded(one.name)))
