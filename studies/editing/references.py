"""Every place where a document names an element by its id."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

from engine.study.values import parse_step
from studies.documents import CAUSES, Document, elements

# Given the element or scenario that refers, or the document itself, and the id: the id to put there, or None for none.
Rewrite = Callable[[Document, str], str | None]
_Bound = Callable[[str], str | None]

_LISTS = {"gates": "inputs", "threats": "path", "outcomes": "path", "groups": "outcomes"}


def rewrite(document: Document, new_name: Rewrite) -> None:
    _rewrite_uses(document, new_name)
    for cause in document.get(CAUSES, ()):
        _rewrite_list(cause, "members", partial(new_name, cause))
    for event in document.get("events", ()):
        _rewrite_one(event, "same_as", partial(new_name, event))


def _rewrite_uses(document: Document, new_name: Rewrite) -> None:
    for section, element in elements(document):
        if section != "events":
            _rewrite_element(section, element, partial(new_name, element))
    for scenario in document.get("scenarios", ()):
        _rewrite_scenario(scenario, partial(new_name, scenario))
    _rewrite_list(document, "focus", partial(new_name, document))
    if document.get("focus") == []:
        del document["focus"]


def _rewrite_element(section: str, element: Document, new_name: _Bound) -> None:
    if section in _LISTS:
        _rewrite_list(element, _LISTS[section], new_name)
    for field in ("initiator", "leak", "otherwise"):
        _rewrite_one(element, field, new_name)
    if "strengths" in element:
        for step in list(element["strengths"]):
            _rewrite_one(element["strengths"], step, new_name)
        _rewrite_keys(element, "strengths", new_name)
    if "rows" in element:
        # What is gone never occurs, so the rows that need it go too. The others still exclude each other.
        element["rows"] = [
            row for row in element["rows"] if all(parse_step(step)[1] or _step(step, new_name) for step in row["when"])
        ]
        for row in element["rows"]:
            _rewrite_list(row, "when", new_name)
            _rewrite_one(row, "then", new_name)


def _rewrite_scenario(scenario: Document, new_name: _Bound) -> None:
    _rewrite_keys(scenario, "set", new_name)
    for evidence in (scenario, *scenario.get("observed_at", ())):
        _rewrite_list(evidence, "observed", new_name)
    if scenario.get("observed_at"):
        scenario["observed_at"] = [evidence for evidence in scenario["observed_at"] if evidence["observed"]]


def _step(step: str, new_name: _Bound) -> str | None:
    old = parse_step(step)[0]
    return step.removesuffix(old) + new if (new := new_name(old)) else None


def _rewrite_one(owner: Document, field: str, new_name: _Bound) -> None:
    """A chance that is a number names nothing."""
    if isinstance(owner.get(field), str):
        owner[field] = new_name(owner[field])
        if not owner[field]:
            del owner[field]


def _rewrite_list(owner: Document, field: str, new_name: _Bound) -> None:
    if field in owner:
        owner[field] = [new for step in owner[field] if (new := _step(step, new_name))]


def _rewrite_keys(owner: Document, field: str, new_name: _Bound) -> None:
    if field in owner:
        owner[field] = {new: value for step, value in owner[field].items() if (new := _step(step, new_name))}


def rename(document: Document, names: Mapping[str, str]) -> None:
    rewrite(document, lambda _, name: names.get(name, name))


def users(document: Document) -> dict[str, list[Document]]:
    """The elements and scenarios that use each id. A scenario has no key. To be in a common-cause group is no use."""
    found: dict[str, list[Document]] = defaultdict(list)

    def note(owner: Document, name: str) -> str:
        if owner is not document and not (found[name] and found[name][-1] is owner):
            found[name].append(owner)
        return name

    _rewrite_uses(document, note)
    return found
