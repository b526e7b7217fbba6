"""To test an event more often, a measure has a copy of it as its candidate. The copy follows each edit of it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from engine.study.events import Event
from engine.study.parts import Document
from engine.study.proof_tests import EQUIPMENT_KEYS, equipment_of, is_retest
from engine.study.schema import Study as StudyFile
from studies import documents
from studies.editing.elements import name_of, put


class _Pair(NamedTuple):
    """An event and the candidate whose value a change gives it."""

    is_copy: bool
    event: Document
    candidate: Document
    equipment: Document | None  # the event's
    copied: Document | None  # the candidate's
    # The event's factor, as far as the change does not repeat it.
    factor: float


def retested(model: StudyFile, event: Event, interval: float) -> Document:
    """Give the value of an event with proof tests, at another interval. Staggered tests stay staggered."""
    own, value = model.valued(event), equipment_of(model, event.id) or {}
    offset = own.test_offset and own.test_offset * interval / (own.test_interval or interval)
    put(value, test_interval=interval, test_offset=offset, factor=_unless_one(math.prod(model.factors_of(event))))
    return value


def follow_events(before: Document, after: Document) -> list[str]:
    """Change the copies in `after` as their events have changed since `before`, and say what became of each."""
    old = {keys: pair for keys, pair in _pairs(before) if pair.is_copy}
    copies: dict[str, list[tuple[_Pair, _Pair]]] = defaultdict(list)
    for keys, now in _pairs(after) if old else ():
        # A copy that the same edit changes is meant as it is.
        if (was := old.get(keys)) and (now.copied, now.candidate.get("factor")) == (
            was.copied,
            was.candidate.get("factor"),
        ):
            copies[keys[1]].append((was, now))
    notes = []
    for (was, now), *others in copies.values():
        if not (moved := [new for earlier, new in [(was, now), *others] if not _are_alike(earlier, new)]):
            continue
        copy, event = name_of(now.candidate), name_of(moved[0].event)
        if now.equipment and was.factor and all(_are_alike(now, new) for _, new in others):
            factor = _unless_one(now.candidate.get("factor", 1.0) * now.factor / was.factor)
            put(now.candidate, **(dict.fromkeys(EQUIPMENT_KEYS) | documents.copy_of(now.equipment)), factor=factor)
            notes.append(f"The candidate “{copy}” is a copy of “{event}”, and has changed with it.")
        else:
            notes.append(f"The candidate “{copy}” can no longer follow “{event}”. Check its measure.")
    return notes


def _pairs(document: Document) -> Iterator[tuple[tuple[str, str], _Pair]]:
    """Yield each change of an event's value to a candidate's, by the keys of the two."""
    if not any("like" in change for one in document.get("measures", ()) for change in one.get("changes", ())):
        return
    model = documents.read_model(documents.as_text(document))[0]
    events = {event["id"]: event for event in document["events"]}
    for change in (change for measure in model.measures for change in measure.changes):
        event = model.elements.get(change.event or "")
        if isinstance(event, Event) and change.like in model.candidates and "rate" in events.get(change.like, ()):
            own, candidate = events[event.id], events[change.like]
            values = equipment_of(model, change.event), equipment_of(model, change.like)
            factor = math.prod(model.factors_of(event)) / (change.factor or 1.0)
            yield (own["key"], candidate["key"]), _Pair(is_retest(model, change), own, candidate, *values, factor)


def _are_alike(one: _Pair, other: _Pair) -> bool:
    return one.equipment == other.equipment and math.isclose(one.factor, other.factor)


def _unless_one(factor: float) -> float | None:
    return None if math.isclose(factor, 1) else factor
