"""Every place where a document names an element by its id."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from engine.study.values import split_literal
from studies.documents import Document, elements

# Given the element that refers, or the document itself, and the id: the id to put there, or None to take it out.
Rewrite = Callable[[Document, str], str | None]

_LISTS = {"gates": "inputs", "threats": "path", "outcomes": "path", "groups": "outcomes"}


def rewrite(document: Document, new_name: Rewrite) -> None:
    for section, element in elements(document):
        if section in _LISTS:
            _rewrite_list(element, _LISTS[section], new_name)
        if element.get("initiator"):
            if name := new_name(element, element["initiator"]):
                element["initiator"] = name
            else:
                del element["initiator"]
    _rewrite_list(document, "focus", new_name)
    if document.get("focus") == []:
        del document["focus"]


def _rewrite_list(owner: Document, field: str, new_name: Rewrite) -> None:
    if field in owner:
        steps = [(step, split_literal(step)[0]) for step in owner[field]]
        owner[field] = [step.removesuffix(old) + new for step, old in steps if (new := new_name(owner, old))]


def rename(document: Document, names: Mapping[str, str]) -> None:
    rewrite(document, lambda _, name: names.get(name, name))


def users(document: Document) -> dict[str, list[Document]]:
    """The elements that refer to each id."""
    found: dict[str, list[Document]] = defaultdict(list)

    def note(owner: Document, name: str) -> str:
        if owner is not document:
            found[name].append(owner)
        return name

    rewrite(document, note)
    return found
