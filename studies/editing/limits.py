"""Limits are in their result's unit, which an edit elsewhere can change. They must keep their meaning, or say so."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from engine.study.events import Event
from engine.study.parts import Document, Element
from engine.study.problems import listed
from engine.study.schema import EventTree, Group, Outcome, Threat
from engine.study.schema import Study as StudyFile
from engine.study.sources import SOURCES
from engine.study.units import frequency_factor, unit_of_sum
from presentation.gaps import counted_in
from studies import documents
from studies.editing.elements import name_of

# In place of a unit. A draft's result has none until something with a value starts it.
PROBABILITY: Final = ""
UNDECIDED: Final = None


def unit_in_draft(model: StudyFile, result: Element | None) -> str | None:
    """Give the unit of a result of a model that may be incomplete: a frequency's, PROBABILITY or UNDECIDED."""
    match result:
        case None:
            return UNDECIDED
        case Event() if all(getattr(result, source) is None for source in SOURCES):
            return UNDECIDED
        case EventTree() if result.threats:
            return _unit_of_all(model, result.threats)
        case EventTree() | Threat():
            start = model.elements.get(result.initiator)
            return UNDECIDED if isinstance(start, EventTree | Threat | Outcome | Group) else unit_in_draft(model, start)
        case Outcome():
            return unit_in_draft(model, model.tree_of[result.id])
        case Group():
            outcomes = map(model.elements.get, result.outcomes)
            return _unit_of_all(model, [one for one in outcomes if isinstance(one, Outcome)])
    return model.unit_of(result) or PROBABILITY


def _unit_of_all(model: StudyFile, parts: Sequence[Element]) -> str | None:
    return unit_of_sum(unit for part in parts if (unit := unit_in_draft(model, part)) is not UNDECIDED)


@dataclass(frozen=True)
class Limited:
    element: Document
    unit: str | None

    @property
    def limits(self) -> Document:
        limits: Document = self.element.get("limits", {})
        return limits


@dataclass(frozen=True)
class Moved:
    """A result with limits, whose unit an edit changes."""

    name: str
    old: str | None
    new: str
    is_converted: bool


def results_of(document: Document) -> dict[str, Limited]:
    """Find by key the results that can be frequencies, each with its unit."""
    model = documents.read_model(documents.as_text(document))[0]
    return {
        element["key"]: Limited(element, unit_in_draft(model, model.elements.get(element["id"])))
        for element in _may_be_frequencies(document)
    }


def _may_be_frequencies(document: Document) -> Iterator[Document]:
    return (one for section, one in documents.elements(document) if section in ("event_trees", "outcomes", "groups"))


def has_limits(document: Document) -> bool:
    return any(element.get("limits") for element in _may_be_frequencies(document))


def follow_units(before: Document, after: Document) -> list[Moved]:
    """Convert the limits in `after` whose result has changed to another unit of time, and list all that have changed.

    Limits that the same edit changes may be meant in either unit, so they stay.
    """
    if not (has_limits(before) and has_limits(after)):
        return []
    old_ones, moved = results_of(before), []
    for key, new in results_of(after).items():
        old = old_ones.get(key)
        if not (old and old.limits and new.limits) or new.unit is UNDECIDED or _factor(old, new) == 1:
            continue
        factor = _factor(old, new) if old.limits == new.limits else None
        if factor:
            new.element["limits"] = {name: _tidied(limit * factor) for name, limit in new.limits.items()}
        moved.append(Moved(name_of(new.element), old.unit, new.unit, is_converted=bool(factor)))
    return moved


def _factor(old: Limited, new: Limited) -> float | None:
    return None if UNDECIDED in (old.unit, new.unit) else frequency_factor(old.unit or None, new.unit or None)


def _tidied(limit: float) -> float:
    """Drop the noise in the last digits, so that a limit that is converted and converted back is as it was typed."""
    short = float(f"{limit:.12g}")
    return short if math.isclose(short, limit, rel_tol=1e-15) else limit


def in_words(moved: Sequence[Moved]) -> list[str]:
    """Say what became of the limits, in a sentence for all that have changed alike."""
    alike: dict[tuple[str | None, str, bool], list[str]] = {}
    for one in moved:
        alike.setdefault((one.old, one.new, one.is_converted), []).append(f"“{one.name}”")
    return [_sentence(listed(names, most=5), *change) for change, names in alike.items()]


def _sentence(names: str, old: str | None, new: str, is_converted: bool) -> str:
    now = counted_in(new)
    if old is UNDECIDED:
        return f"The limits of {names} now count {now}. Check that they are meant so."
    if is_converted:
        return f"The limits of {names} counted {counted_in(old)}. They are converted, and now count {now}."
    return f"The limits of {names} counted {counted_in(old)}. With this change the same numbers count {now}."


def misread_in(merged: Document, sides: Sequence[Document]) -> list[str]:
    """Name the results whose limits one edit has set in a unit that another edit has changed."""
    if not has_limits(merged):
        return []
    known, names = [results_of(side) for side in sides], []
    for key, now in results_of(merged).items():
        givers = [side[key] for side in known if key in side and side[key].limits == now.limits]
        if now.limits and givers and all(_differ_in_unit(giver, now) for giver in givers):
            names.append(name_of(now.element))
    return names


def _differ_in_unit(one: Limited, other: Limited) -> bool:
    return UNDECIDED not in (one.unit, other.unit) and _factor(one, other) != 1
