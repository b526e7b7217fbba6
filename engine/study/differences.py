"""What differs between two versions of a study. History, the previews of imports and comparisons all word this."""

from collections.abc import Container, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from engine.study.parts import Document

# The section of a file, and an element's name in it.
Place = tuple[str, str]
IN_A_TREE = ("threats", "outcomes")
_Key = TypeVar("_Key")


class Difference(NamedTuple, Generic[_Key]):
    """None stands for what a side does not have."""

    key: _Key
    before: Any
    after: Any

    @property
    def verb(self) -> str:
        return "added" if self.before is None else "deleted" if self.after is None else "changed"


def diff(before: Mapping[_Key, Any], after: Mapping[_Key, Any], apart: Container[_Key] = ()) -> list[Difference[_Key]]:
    """List the entries that differ, of two studies `by_place` or of two elements. Those that have gone come last.

    >>> [(one.key, one.verb) for one in diff({"id": "A", "k": 2, "type": "atleast"}, {"id": "A", "type": "or"})]
    [('type', 'changed'), ('k', 'deleted')]
    """
    return [
        Difference(key, before.get(key), after.get(key))
        for key in {**after, **before}
        if before.get(key) != after.get(key) and key not in apart
    ]


def by_place(document: Document, sections: Iterable[str], name: str = "id") -> dict[Place, Document]:
    """Give the elements of these sections by the key `name`. A tree's threats and outcomes stand by themselves."""
    places = {}
    for section in sections:
        for element in document.get(section, ()):
            places[section, element[name]] = element
            if section == "event_trees":
                inner = {key: [one[name] for one in element[key]] for key in IN_A_TREE if key in element}
                places[section, element[name]] = element | inner
                places |= by_place(element, IN_A_TREE, name)
    return places
