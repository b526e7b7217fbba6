"""Carrying a change over to a document that others have changed since. Two leads' edits and undo both rest on this."""

import re
from dataclasses import dataclass, field
from typing import Any

from engine.study import references
from engine.study.parts import Document
from studies.documents import ACTIONS, CAUSES, STATED, copy_of, elements
from studies.editing.barriers import SHARED_BY_HALVES
from studies.editing.elements import free_id, name_of, put
from studies.editing.losses import UNITS, used_while_removed
from studies.editing.records import without

_ABSENT: Any = object()
# Lists in which one lead's addition does not touch another's.
_SETS = ("inputs", "outcomes", "focus", "members", "excludes")
# Mappings whose keys mean something only together.
_WHOLES = ("distribution", "acceptable", "tolerable")
_KEY = re.compile("[0-9a-f]{32}")


@dataclass
class Merge:
    document: Document = field(default_factory=dict)
    # What both sides changed, in words. The document has `mine` there.
    clashes: list[str] = field(default_factory=list)


def by_keys(document: Document) -> Document:
    """Copy a document so that it refers to elements by key, which makes a new id one change and not many."""
    copy = copy_of(document)
    references.rename(copy, {element["id"]: element["key"] for _, element in elements(copy)})
    return copy


def merge(base: Document, mine: Document, theirs: Document) -> Merge:
    """Make in `theirs` the changes that lead from `base` to `mine`."""
    sides = [by_keys(base), by_keys(mine), by_keys(theirs)]
    _part_new_actions(*sides)
    sides = [_with_keyed_actions(side) for side in sides]
    checks = (_judged_while_forked, _recorded_in_another_unit, _priced_in_another_currency, used_while_removed)
    result = Merge(clashes=[clash for check in checks for clash in check(*sides)])
    result.document = _merge(sides, "the study", "", result.clashes)
    _tidy_actions(result.document)
    kept = [element for _, element in elements(result.document)]
    _make_ids_unique(kept, {element["id"]: element["key"] for _, element in elements(theirs)})
    causes = result.document.get(CAUSES, [])
    _make_ids_unique(causes, {cause["id"]: cause["key"] for cause in theirs.get(CAUSES, ())})
    put(result.document, common_causes=causes or None)
    ids = {element["key"]: element["id"] for element in kept}
    former = {element["key"]: element for side in (base, mine, theirs) for _, element in elements(side)}

    def id_of(owner: Document, key: str) -> str | None:
        if key in former and key not in ids:
            result.clashes.append(f"“{name_of(former[key])}”, which one deletes and the other uses")
            return None
        return str(ids.get(key, key))

    references.rewrite(result.document, id_of)
    names = {key: f"“{name_of(element)}”" for key, element in former.items()}
    result.clashes = [_KEY.sub(lambda key: names.get(key[0], key[0]), clash) for clash in result.clashes]
    return result


def _part_new_actions(base: Document, mine: Document, theirs: Document) -> None:
    """Give my new measure or recommendation another id, where they have given the same to one of theirs."""
    for section in ACTIONS:
        old, others = ({one["id"]: one for one in side.get(section, ())} for side in (base, theirs))
        # Where both have edited one line of the statements, it is the same recommendation.
        own = [one for one in mine.get(section, ()) if section == "measures" or not one["id"].startswith(STATED)]
        for action in (one for one in own if one["id"] not in old and others.get(one["id"], one) != one):
            former, action["id"] = action["id"], free_id({*others, *(one["id"] for one in own)}, "", f"{action['id']}-")
            for other in (one for one in own if "excludes" in one):
                other["excludes"] = [action["id"] if id == former else id for id in other["excludes"]]


def _with_keyed_actions(document: Document) -> Document:
    """Give a document in which measures and recommendations have their ids as keys, and so go one by one."""
    return document | {
        name: [one | {"key": one["id"]} for one in document[name]] for name in ACTIONS if name in document
    }


def _tidy_actions(document: Document) -> None:
    """Take the keys of `_with_keyed_actions` off, and let no measure exclude one that is gone."""
    for section in ACTIONS:
        ids = {one.pop("key") for one in document.get(section, ())}
        for action in document.get(section, ()):
            put(action, excludes=[id for id in action.get("excludes", ()) if id in ids] or None)
        put(document, **{section: document.get(section) or None})


def _priced_in_another_currency(base: Document, mine: Document, theirs: Document) -> list[str]:
    """Find whether one side's new sums of money would be read in the other side's new currency."""

    def sums(side: Document) -> set[tuple[str, str, float]]:
        parts = (*side.get("measures", ()), *side.get("loss_units", ()))
        keys = ("cost", "yearly_cost", "worth")
        return {(one.get("id") or one["unit"], key, one[key]) for one in parts for key in keys if one.get(key)}

    was, *now = (side.get("appraisal", {}).get("currency") for side in (base, mine, theirs))
    is_misread = any(own == was and sums(side) - sums(base) for own, side in zip(now, (mine, theirs), strict=True))
    clash = "sums of money, whose currency one changes while the other gives some. Check them afterwards"
    return [clash] if was and all(now) and now[0] != now[1] and is_misread else []


def _judged_while_forked(base: Document, mine: Document, theirs: Document) -> list[str]:
    """Find outcomes that one side forks while the other gives them a loss or a group, which the new half would miss."""
    before, *after = (_outcomes(side) for side in (base, mine, theirs))
    return [
        f"“{name}”, whose branch one forks while the other judges it. Check the new outcomes afterwards"
        for key, (name, path, judgement) in before.items()
        if all(key in side for side in after)
        if any(one[key][1] != path and other[key][2] != judgement for one, other in (after, after[::-1]))
    ]


def _recorded_in_another_unit(base: Document, mine: Document, theirs: Document) -> list[str]:
    """Find events where one side's records of demands would become records of years by the other side's change."""
    before, *after = ({event["key"]: event for event in side.get("events", ())} for side in (base, mine, theirs))
    return [
        f"“{name_of(event)}”, whose unit one changes while the other gives it records"
        for key, event in before.items()
        if all(key in side for side in after) and after[0][key].get("unit") != after[1][key].get("unit")
        if any(
            one[key].get("unit") != event.get("unit") and other[key].get("records") not in (None, event.get("records"))
            for one, other in (after, after[::-1])
        )
    ]


def _outcomes(document: Document) -> dict[str, tuple[str, list[str], list[Any]]]:
    groups = [(group["key"], set(group["outcomes"])) for group in document.get("groups", ())]
    changed: dict[str, list[Document]] = {}
    for change in (change for one in document.get("measures", ()) for change in one.get("changes", ())):
        changed.setdefault(change.get("outcome", ""), []).append(change)
    return {
        one["key"]: (
            name_of(one),
            one["path"],
            [
                *map(one.get, SHARED_BY_HALVES),
                changed.get(one["key"]),
                *(group for group, members in groups if one["key"] in members),
            ],
        )
        for section, one in elements(document)
        if section == "outcomes"
    }


def _make_ids_unique(kept: list[Document], holders: dict[str, str]) -> None:
    """Rename where both sides gave out the same id. The element that was saved first keeps it."""
    taken = {element["id"] for element in kept}
    rightful = {element["id"] for element in kept if holders.get(element["id"]) == element["key"]}
    for element in kept:
        if element["id"] in rightful and holders[element["id"]] != element["key"]:
            element["id"] = free_id(taken, "", f"{element['id']}-")
            taken.add(element["id"])


def _merge(sides: list[Any], owner: str, key: str, clashes: list[str]) -> Any:
    """Merge the base's, my and their value of a key, and add to `clashes` what both changed."""
    base, mine, theirs = sides
    if mine in (base, theirs):
        return theirs
    if theirs == base:
        return mine
    if key in ("losses", UNITS):
        return _merge_by_unit(sides, owner, key, clashes)
    if key not in _WHOLES and all(isinstance(side, dict) for side in sides):
        owner = f"“{name_of(theirs)}”" if "key" in theirs else owner
        merged = {
            inner: _merge([side.get(inner, _ABSENT) for side in sides], owner, inner, clashes)
            for inner in theirs | mine
        }
        if merged.get("prior_weight") is _ABSENT and merged.get("records", _ABSENT) is not _ABSENT:
            # It came with the first record, and the later ones need it too.
            merged["prior_weight"] = theirs.get("prior_weight", _ABSENT)
        return {inner: value for inner, value in merged.items() if value is not _ABSENT}
    lists: list[Any] = [[] if side is _ABSENT else side for side in sides]
    if all(isinstance(side, list) and all(_is_element(item) for item in side) for side in lists):
        return _merge_elements(*lists, clashes=clashes)
    if key == "records" and not without(lists[1], lists[0]) and not without(gone := without(*lists[:2]), lists[2]):
        # Mine only takes out records, all of which they still have.
        return without(lists[2], gone) or _ABSENT
    if key in _SETS:
        before, my_own = set(lists[0]), set(lists[1])
        return _in_order([step for step in lists[2] if step in my_own or step not in before], lists[1], before)
    element = next((side for side in sides if _is_element(side)), None)
    deleted = " by deleting it" if theirs is _ABSENT else ""
    clashes.append(f"“{name_of(element)}”{deleted}" if element else _clash(owner, key, theirs))
    return mine


def _merge_by_unit(sides: list[Any], owner: str, key: str, clashes: list[str]) -> Any:
    """Merge an outcome's losses, or the study's units of loss, one unit at a time."""
    tables = [{} if side is _ABSENT else {one["unit"]: one for one in side} if key == UNITS else side for side in sides]
    merged = {}
    for unit in tables[2] | tables[1]:
        own = [table.get(unit, _ABSENT) for table in tables]
        if key == UNITS:
            # An entry that is not there says nothing, so two leads may each say something of the same unit.
            entry = _merge([{} if one is _ABSENT else one for one in own], f"“{unit}”", "", clashes)
            merged[unit] = entry | {"unit": unit} if entry.keys() - {"unit"} else _ABSENT
        else:
            merged[unit] = _merge(own, f"“{unit}” in {owner}", "loss", clashes)
    kept = {unit: value for unit, value in merged.items() if value is not _ABSENT}
    return (list(kept.values()) if key == UNITS else kept) or _ABSENT


def _clash(owner: str, key: str, theirs: Any) -> str:
    """Word a clash. The words may hold elements' keys, which `merge` turns into their names."""
    now = f" (now {theirs})" if isinstance(theirs, str | int | float) else ""
    # Only a gate's strengths are kept by element.
    field = f"strength of {key} in" if _KEY.search(key) else f"{key.replace('_', ' ')} of"
    return f"the {field} {owner}{now}"


def _is_element(value: Any) -> bool:
    return isinstance(value, dict) and "key" in value


def _merge_elements(*lists: list[Document], clashes: list[str]) -> list[Document]:
    base, mine, theirs = ({element["key"]: element for element in side} for side in lists)
    merged = (
        _merge([side.get(key, _ABSENT) for side in (base, mine, theirs)], "", "", clashes)
        for key in _in_order(list(theirs), list(mine), set())
    )
    return [element for element in merged if element is not _ABSENT]


def _in_order(theirs: list[str], mine: list[str], not_new: set[str]) -> list[str]:
    """List their items, with each new one of mine after the item that it follows in my list."""
    known = set(theirs)
    followers: dict[str | None, list[str]] = {}
    last = None
    for item in mine:
        if item in known:
            last = item
        elif item not in not_new:
            followers.setdefault(last, []).append(item)
    return followers.get(None, []) + [one for item in theirs for one in (item, *followers.get(item, ()))]
