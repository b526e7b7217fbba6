"""What a list of entries would do to a document. It is all of them or none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.study.problems import shown, suggestion
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from studies.documents import Document
from studies.editing.records import Entry, Fault, Refused, faults_of, fingerprint, takes_records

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
        """Differs once these entries have been added, or would do anything else."""
        return fingerprint([[(one.event, one.record) for one in self.added], self.lookalikes, self.weights])


def add_to(document: Document, file: StudyFile, entries: Sequence[Entry]) -> Addition:
    """Change the document, which `file` is the reading of. Raises Refused."""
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
