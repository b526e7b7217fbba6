"""The losses of a document's outcomes, and what it says of their units."""

from collections.abc import Iterator, Mapping
from typing import Any

from engine.study.parts import Document
from engine.study.values import folded
from studies.editing.elements import name_of, put

UNITS = "loss_units"


def outcomes_of(document: Document) -> Iterator[Document]:
    return (outcome for tree in document.get("event_trees", ()) for outcome in tree.get("outcomes", ()))


def losses_of(outcome: Document) -> dict[str, Any]:
    """Give the losses of an outcome, or of a measure's change, by their units."""
    single = {outcome["loss_unit"]: outcome["loss"]} if "loss" in outcome and "loss_unit" in outcome else {}
    return single | dict(outcome.get("losses", {}))


def set_losses(outcome: Document, losses: Mapping[str, Any]) -> None:
    """Give an outcome these losses. One that a file gave as its `loss` stays there, where its readers look for it."""
    others = dict(losses)
    single = others.pop(outcome["loss_unit"], None) if "loss_unit" in outcome else None
    put(outcome, loss=single, loss_unit=None if single is None else outcome["loss_unit"], losses=others)


def units_in_use(document: Document) -> list[str]:
    """List the units of the outcomes' losses, each as it is spelt."""
    return list(dict.fromkeys(unit for outcome in outcomes_of(document) for unit in losses_of(outcome)))


def spellings(document: Document) -> dict[str, list[str]]:
    """Collect every unit that the document names, by its folded name. More than one spelling is an error."""
    currency = document.get("appraisal", {}).get("currency")
    named = [*units_in_use(document), *(one["unit"] for one in document.get(UNITS, ())), *filter(None, [currency])]
    found: dict[str, list[str]] = {}
    for unit in dict.fromkeys([*named, *(unit for change in _changes(document) for unit in losses_of(change))]):
        found.setdefault(folded(unit), []).append(unit)
    return found


def spelt_as_in(document: Document, typed: str) -> str:
    """Give the study's own spelling of a unit, if it has the unit."""
    return spellings(document).get(folded(typed), [" ".join(typed.split())])[0]


def entry_of(document: Document, unit: str) -> Document:
    """Find what the document says of a unit, which may be nothing."""
    return next((one for one in document.get(UNITS, ()) if folded(one["unit"]) == folded(unit)), {})


def set_entry(document: Document, unit: str, entry: Document) -> None:
    """Replace what the document says of a unit. An entry that says nothing is left out."""
    old, entries = entry_of(document, unit), list(document.get(UNITS, ()))
    place = entries.index(old) if old else len(entries)
    entries[place : place + 1] = [{"unit": unit, **entry}] if entry else []
    put(document, loss_units=entries or None)


def rename_unit(document: Document, old: str, new: str) -> None:
    """Give a unit, however it is spelt, another name throughout. Raises ValueError if that would lose something."""
    names = {folded(old), folded(new)}

    def renamed(unit: str) -> str:
        return new if folded(unit) in names else unit

    for holder in (*outcomes_of(document), *_changes(document)):
        losses = losses_of(holder)
        if len({*map(renamed, losses)}) < len(losses):
            who = f"“{name_of(holder)}”" if "id" in holder else "A measure"
            raise ValueError(f"{who} has a loss in each of the two. Remove one of those first.")
        if "loss_unit" in holder:
            holder["loss_unit"] = renamed(holder["loss_unit"])
        put(holder, losses={renamed(unit): loss for unit, loss in holder.get("losses", {}).items()})
    for part, key in [*((one, "unit") for one in document.get(UNITS, ())), (document.get("appraisal", {}), "currency")]:
        if key in part:
            part[key] = renamed(part[key])


def drop_unused_units(before: Document, after: Document) -> list[str]:
    """Take out of `after` the entry of each unit whose last loss has gone, and name those that said something."""
    if not after.get(UNITS):
        return []
    gone = {*map(folded, units_in_use(before))} - {*map(folded, units_in_use(after))}
    dropped = [one for one in after[UNITS] if folded(one["unit"]) in gone]
    put(after, loss_units=[one for one in after[UNITS] if one not in dropped] or None)
    return [one["unit"] for one in dropped if one.keys() & {"limits", "curve_limits", "worth"}]


def used_while_removed(base: Document, mine: Document, theirs: Document) -> list[str]:
    """Find units that one side renames or removes while the other gives new losses, which would miss their limits."""
    before, *after = (_holders(side) for side in (base, mine, theirs))
    return [
        f"the unit “{unit}”, which one renames or removes while the other gives such a loss. Check the units afterwards"
        for unit, holders in before.items()
        if any(unit not in one and other.get(unit, set()) - holders for one, other in (after, after[::-1]))
    ]


def _holders(document: Document) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for outcome in outcomes_of(document):
        for unit in losses_of(outcome):
            found.setdefault(unit, set()).add(outcome["key"])
    return found


def _changes(document: Document) -> Iterator[Document]:
    return (change for measure in document.get("measures", ()) for change in measure.get("changes", ()))
