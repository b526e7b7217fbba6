"""Changing the records. Each change is a revision, made from the current one under the lock, and queues a run."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from accounts.models import User
from elicitation import panels
from engine.study import limits
from engine.study.events import Event
from engine.study.parts import Document
from engine.study.problems import listed, refusal, shown, suggestion
from engine.study.schema import Study as StudyFile
from studies import documents, queueing, revisions
from studies.editing.records import Entry, Fault, Refused, faults_of, fingerprint, handles, takes_records
from studies.models import Study

_MOST_FAULTS = 200
_MOST_GUESSES = 10
_HIGHEST_FREQUENCY = 1e100


@dataclass
class Addition:
    added: list[Entry] = field(default_factory=list)
    # Those that the event already has, under the same id.
    known: list[Entry] = field(default_factory=list)
    # How many of the event's earlier records equal one that is added.
    lookalikes: int = 0
    # By event, before and after.
    weights: dict[str, tuple[float | None, float]] = field(default_factory=dict)

    @property
    def tag(self) -> str:
        """Name what the entries would do. It differs once they have been added, or would do anything else."""
        return fingerprint([[(one.event, one.record) for one in self.added], self.lookalikes, self.weights])


def add_to(document: Document, file: StudyFile, entries: Sequence[Entry]) -> Addition:
    """Add all of the entries to the document, which `file` is the reading of, or none. Raises Refused."""
    stored = {event["id"]: event for event in document["events"]}
    named = [name for name in dict.fromkeys(entry.event for entry in entries) if name in stored]
    by_id = {(name, one["id"]): one for name in named for one in stored[name].get("records", ()) if "id" in one}
    earlier = Counter((name, fingerprint(one)) for name in named for one in stored[name].get("records", ()))
    addition, faults = Addition(), list[Fault]()
    weights: dict[str, float] = {}
    first_positions: dict[str, int] = {}
    for position, entry in enumerate(entries):
        if len(faults) >= _MOST_FAULTS:
            break
        event, record_id = file.elements.get(entry.event), entry.record.get("id")
        if not isinstance(event, Event):
            faults.append(_no_such_event(file, entry, position, guess=len(faults) < _MOST_GUESSES))
        elif misfit := _misfit(file, event, entry, position):
            faults.append(misfit)
        elif by_id.get((event.id, record_id)) == entry.record:
            # Its weight is passed over too: a lead may have changed that since the first attempt.
            addition.known.append(entry)
        elif (event.id, record_id) in by_id:
            message = f"Another record of {event.name} has the id {shown(record_id)}, and says something else."
            faults.append(Fault(position, "id", "id-taken", message))
        elif broken := faults_of(event, entry.record):
            faults += [Fault(position, key, "invalid-value", message) for key, message in broken.items()]
        else:
            if record_id:
                by_id[event.id, record_id] = entry.record
            if (
                entry.prior_weight is not None
                and weights.setdefault(event.id, entry.prior_weight) != entry.prior_weight
            ):
                message = f"An earlier record gives {event.name} the prior weight {weights[event.id]:g}. Give only one."
                faults.append(Fault(position, "prior_weight", "conflict", message))
            first_positions.setdefault(event.id, position)
            addition.added.append(entry)
            addition.lookalikes += earlier.pop((event.id, fingerprint(entry.record)), 0)
    for name, position in first_positions.items():
        if name not in weights and stored[name].get("prior_weight") is None and len(faults) < _MOST_FAULTS:
            faults.append(_no_weight(file, name, position))
    if faults:
        raise Refused(sorted(faults, key=lambda fault: fault.position))

    for name, weight in weights.items():
        if (before := stored[name].get("prior_weight")) != weight:
            addition.weights[name], stored[name]["prior_weight"] = (before, weight), weight
    for entry in addition.added:
        stored[entry.event].setdefault("records", []).append(entry.record)
    return addition


def _no_such_event(file: StudyFile, entry: Entry, position: int, *, guess: bool) -> Fault:
    if entry.event in file.elements:
        message = f"{entry.event} is worked out from other events. Only a basic event takes records."
        return Fault(position, "event", "wrong-kind", message)
    hint = suggestion(entry.event, (event.id for event in file.events)) if guess else ""
    return Fault(position, "event", "unknown-id", f"The study has no event {shown(entry.event)}. {hint}".strip())


def _misfit(file: StudyFile, event: Event, entry: Entry, position: int) -> Fault | None:
    count, out_of = entry.record["count"], entry.record["out_of"]
    if event.same_as:
        message = f"{event.name} takes the value of {event.same_as}. Give that event the records of both."
        return Fault(position, "event", "conflict", message)
    if not takes_records(file, event):
        return Fault(
            position, "event", "conflict", f"{event.name} changes along the timeline, and so takes no records."
        )
    if not event.is_frequency and count > out_of:
        message = f"{count:g} is more than the {out_of:g} demands. Each demand fails at most once."
        return Fault(position, "count", "invalid-value", message)
    if count > out_of * _HIGHEST_FREQUENCY:
        return Fault(position, "count", "invalid-value", f"{count:g} in {out_of:g} is too large to compute with.")
    return None


def _no_weight(file: StudyFile, name: str, position: int) -> Fault:
    event = file.elements[name]
    worth = "how much exposure" if isinstance(event, Event) and event.is_frequency else "how many demands"
    message = f"{event.name} has no prior weight yet. Say {worth} its value is worth before any record."
    return Fault(position, "prior_weight", "no-prior-weight", message)


class Stale(Exception):
    """What the lead saw has been changed or removed since."""


@dataclass
class _Draft:
    document: Document
    file: StudyFile
    # Without one, nothing is saved.
    summary: str = ""

    def event(self, name: str) -> Document:
        found: Document | None = next((event for event in self.document["events"] if event["id"] == name), None)
        if found is None:
            raise Stale
        return found

    def take(self, name: str, handle: str) -> int:
        """Take a record out, and return its position."""
        records = self.event(name).get("records", [])
        if handle not in (known := handles(records)):
            raise Stale
        del records[position := known.index(handle)]
        return position

    def called(self, name: str) -> str:
        return f"“{self.file.elements[name].name}”"


@contextmanager
def _editing(study: Study, by: User) -> Iterator[_Draft]:
    with panels.locked(study.pk):
        study.refresh_from_db(fields=["revision_number"])
        text = study.revision.document
        yield (draft := _Draft(json.loads(text), documents.read_model(text)[0]))
        if not draft.summary:
            return
        size = len(documents.as_text(draft.document).encode())
        if size > limits.FILE_BYTES and size > len(text.encode()):
            raise refusal("too-large", "The study would be over its size limit. Sum up older records in fewer rows.")
        revisions.edit(study, lambda _: draft.document, by, draft.summary, based_on=None)
        # In the same transaction, so that no crash leaves a record without a run to come.
        queueing.records_changed(study, by)


def preview(study: Study, entries: Sequence[Entry]) -> Addition:
    return add_to(revisions.current_document(study), revisions.current_model(study), entries)


def add(study: Study, entries: Sequence[Entry], by: User, *, origin: str = "", if_tag: str | None = None) -> Addition:
    """Save new records. Raises Refused, or Stale if the tag is not that of what would be added."""
    with _editing(study, by) as draft:
        addition = add_to(draft.document, draft.file, entries)
        if if_tag not in (None, addition.tag):
            raise Stale
        if count := len(addition.added):
            events = listed(map(draft.called, dict.fromkeys(entry.event for entry in addition.added)), most=3)
            draft.summary = f"Added {'a record' if count == 1 else f'{count:,} records'} to {events} {origin}".strip()
    return addition


def correct(study: Study, handle: str, entry: Entry, by: User) -> None:
    with _editing(study, by) as draft:
        event = draft.event(entry.event)
        before = list(event.get("records", ()))
        position = draft.take(entry.event, handle)
        if add_to(draft.document, draft.file, [entry]).added:
            event["records"].insert(position, event["records"].pop())
        if event["records"] != before:
            draft.summary = f"Corrected a record of {draft.called(entry.event)}"


def remove(study: Study, name: str, handle: str, by: User) -> None:
    with _editing(study, by) as draft:
        draft.take(name, handle)
        if not draft.event(name)["records"]:
            del draft.event(name)["records"]
        draft.summary = f"Removed a record of {draft.called(name)}"


def set_weight(study: Study, name: str, weight: float | None, by: User) -> None:
    """Set an event's prior weight, or remove it with None. Raises StudyError if records need it."""
    with _editing(study, by) as draft:
        if (event := draft.event(name)).get("prior_weight") == weight:
            return
        if weight is None:
            if event.get("records"):
                raise refusal("missing-key", "Records need a prior weight. Remove the records first, or give one.")
            del event["prior_weight"]
            draft.summary = f"Removed the prior weight of {draft.called(name)}"
        else:
            event["prior_weight"] = weight
            draft.summary = f"Set the prior weight of {draft.called(name)} to {weight:g}"
