"""Records on their way into a study from a form, a table or the API, and those that a new model would put at stake."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.utils import timezone

from elicitation.changes import Notes
from engine.notation import plural
from engine.study import values
from engine.study.events import Event, moment_of, read_date
from engine.study.parts import Document, as_document
from engine.study.problems import Problem, listed, shown, suggestion
from engine.study.schema import Study as StudyFile
from engine.study.units import is_same_unit
from studies import documents, revisions
from studies.editing.elements import name_of
from studies.models import Study

Content = frozenset[tuple[str, Any]]
MOST_AT_ONCE = 10_000
_LONGEST_TEXT = 1_000
_FIRST_YEAR = 1900
# For those who are east of UTC.
_GRACE = timedelta(days=1)
_MOST_PROBLEMS = 200


def _short_text(value: object) -> str:
    if len(text := values.text(value)) > _LONGEST_TEXT:
        raise ValueError(f"is over the limit of {_LONGEST_TEXT:,} characters. Shorten it.")
    return text


_READERS: dict[str, Callable[[object], Any]] = {
    "event": values.text,
    "count": values.number_within(0),
    "out_of": values.positive,
    "date": read_date,
    "source": _short_text,
    "id": _short_text,
    "prior_weight": values.number_within(0),
}
_REQUIRED = ("event", "count", "out_of")


@dataclass(frozen=True)
class Entry:
    event: str
    record: Document
    prior_weight: float | None = None


@dataclass(frozen=True)
class Fault:
    """What is wrong with one key of the entry at a position."""

    position: int
    key: str
    code: str
    message: str


@dataclass
class Refused(Exception):
    faults: list[Fault] = field(default_factory=list)

    def problems(self, *, numbered: bool) -> list[Problem]:
        """Give the faults as problems. With `numbered`, for a list, a place is such as `3.count`, and else `count`."""

        def place(fault: Fault) -> str:
            parts = [str(fault.position) if numbered else "", fault.key]
            return ".".join(filter(None, parts)) or "request"

        return [Problem(fault.code, place(fault), fault.message) for fault in self.faults]


def read_entry(given: object, position: int, faults: list[Fault]) -> Entry | None:
    """Read the entry in a mapping, or add what is wrong with it to `faults`."""
    if not isinstance(given, Mapping):
        message = f"{shown(given)} is not a record. Give an object with event, count and out_of."
        faults.append(Fault(position, "", "invalid", message))
        return None
    read, before = {}, len(faults)
    for key in given:
        if key not in _READERS:
            hint = suggestion(key, _READERS, f"Use {', '.join(_READERS)}.")
            faults.append(Fault(position, shown(key), "unknown-key", f"A record has no {shown(key)}. {hint}"))
    for key, reader in _READERS.items():
        value = given.get(key)
        if value is None or (isinstance(value, str) and not value.strip()):
            if key in _REQUIRED:
                faults.append(Fault(position, key, "required", f"The record has no {key.replace('_', ' ')}."))
            continue
        try:
            read[key] = reader(value)
        except ValueError as error:
            faults.append(Fault(position, key, "invalid-value", f"“{shown(value)}” {error}"))
    if len(faults) > before:
        return None
    event, weight = read.pop("event"), read.pop("prior_weight", None)
    return Entry(event, read, weight)


def takes_records(file: StudyFile, event: Event) -> bool:
    return not (event.same_as or (file.timeline and event.is_changing))


def content_of(record: Document) -> Content:
    """Turn a record into a value that can be counted or looked up."""
    return frozenset(record.items())


def without(records: list[Document], others: list[Document]) -> list[Document]:
    """List the records that are left when each of the others cancels one like it."""
    spare, left = Counter(map(content_of, others)), []
    for record in records:
        spare[content := content_of(record)] -= 1
        if spare[content] < 0:
            left.append(record)
    return left


def fingerprint(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def handles(records: list[Document]) -> list[str]:
    """Give each record a name that outlasts others being added or removed, and ends when it is itself changed.

    Equal records share one, with their number in it, so that Remove pressed twice takes only one of them.
    """
    prints = [fingerprint(record) for record in records]
    counts = Counter(prints)
    return [f"{one}-{counts[one]}" for one in prints]


def faults_of(event: Event, record: Document) -> dict[str, str]:
    """Say by key what cannot have happened as the record has it."""
    faults = {}
    if record["count"] % 1:
        counted = "occurrences" if event.is_frequency else "failures"
        faults["count"] = f"{record['count']:.15g} is not a whole number of {counted}."
    if record["out_of"] % 1 and not event.is_frequency:
        faults["out_of"] = f"{record['out_of']:.15g} is not a whole number of demands."
    if date := record.get("date"):
        if moment_of(date).year < _FIRST_YEAR:
            faults["date"] = f"“{date}” is before {_FIRST_YEAR}. Check the year."
        elif moment_of(date) > timezone.now() + _GRACE:
            faults["date"] = f"“{date}” is in the future. A record tells of what has happened."
    return faults


def problems_in(file: StudyFile, known: Container[Content] = ()) -> list[Problem]:
    """List the faults of a file's records, except of those that are known."""
    return [
        Problem("invalid-value", f"events.{event.id}.records", f"Record {number} of event {event.id}: {message}")
        for event in file.events
        for number, record in enumerate(as_document(event.records), 1)
        if content_of(record) not in known
        for message in faults_of(event, record).values()
    ][:_MOST_PROBLEMS]


@dataclass
class RecordsAtStake:
    """How many records the study and the other model disagree on, by their event's name."""

    kept: Counter[str] = field(default_factory=Counter)
    deleted: Counter[str] = field(default_factory=Counter)
    # The other model has them, and the study had them once.
    revived: Counter[str] = field(default_factory=Counter)
    # The events whose other records were left out, since each may be an old or a new version of a kept one.
    disputed: list[str] = field(default_factory=list)

    def notes(self, source: str) -> Notes:
        notes = Notes()
        if self.deleted:
            notes.warnings.append(f"The {source} deletes {counted(self.deleted)}.")
        if self.revived:
            notes.warnings.append(f"The {source} brings back {counted(self.revived)}, which had been removed.")
        if self.kept:
            notes.passed_over.append(f"The study keeps {counted(self.kept)}, which the {source} lacks.")
        if self.disputed:
            notes.passed_over.append(
                f"The {source}'s other records of {listed(self.disputed, most=5)} are left out. They may be other "
                "versions of those that are kept, and would then count twice."
            )
        return notes


def counted(records: Counter[str]) -> str:
    """Write numbers of records as a phrase.

    >>> counted(Counter(A=1, B=2))
    '1 record of A and 2 records of B'
    """
    return listed((f"{count:,} {plural(count, 'record')} of {name}" for name, count in records.items()), most=5)


def keep_records(document: Document, current: Document, *, deleting: bool = False) -> RecordsAtStake:
    """Put into the document the current records that it lacks, where their events can take them.

    With `deleting`, the document's own records stand, and the others are only counted.
    """
    at_stake, file = RecordsAtStake(), None
    events = {event["key"]: event for event in document["events"]}
    known = {event["key"] for event in current.get("events", ())}
    # A file that gives an event another id makes it a new event, to which its records move.
    moved = [event["records"] for key, event in events.items() if key not in known and event.get("records")]
    for old in current.get("events", ()):
        new, name, records = events.get(old["key"]), f"“{name_of(old)}”", old.get("records", [])
        own: list[Document] = new.get("records", []) if new else _likest(moved, records)
        if not (lacking := without(records, own)):
            continue
        file = file or documents.read_model(json.dumps(document, ensure_ascii=False))[0]
        if deleting or new is None or not _fits(file, old, new):
            at_stake.deleted[name] += len(lacking)
            continue
        at_stake.kept[name] += len(lacking)
        others, ids = without(own, records), {record.get("id") for record in lacking}
        added = [record for record in others if record.get("id") not in ids]
        if len(added) < len(others):
            at_stake.disputed.append(name)
        new["records"] = records + added
        if "prior_weight" in old:
            new.setdefault("prior_weight", old["prior_weight"])
    return at_stake


def revived_records(study: Study, document: Document, current: Document) -> Counter[str]:
    """Count the records that the document adds to the study's events, and that were once removed from them."""
    now, revived = records_by_key(current), Counter[str]()
    names = {event["key"]: f"“{name_of(event)}”" for event in current.get("events", ())}
    brought = {key: without(own, now.get(key, [])) for key, own in records_by_key(document).items() if key in names}
    if not any(brought.values()):
        return revived
    # Adding records makes most of a long history, and the revision before an addition has none that the next lacks.
    additions = study.revisions.filter(summary__regex=r"^Added (a record|[0-9,]+ records) to ")
    before_additions = {number - 1 for number in additions.values_list("number", flat=True)}
    for earlier in revisions.documents_backwards(study, skipping=before_additions):
        for key, records in records_by_key(earlier).items():
            if own := brought.get(key):
                brought[key] = without(own, without(records, now.get(key, [])))
                revived[names[key]] += len(own) - len(brought[key])
    return +revived


def records_by_key(document: Document) -> dict[str, list[Document]]:
    return {event["key"]: event["records"] for event in document.get("events", ()) if event.get("records")}


def _likest(lists: list[list[Document]], records: list[Document]) -> list[Document]:
    """Choose the list that has the most of these records."""
    return min(lists, key=lambda one: len(without(records, one))) if lists and records else []


def _fits(file: StudyFile, old: Document, new: Document) -> bool:
    event = file.elements[new["id"]]
    return isinstance(event, Event) and takes_records(file, event) and count_alike(old, new)


def count_alike(one: Document, other: Document) -> bool:
    """Tell whether the records of two versions of an event are both in demands, or in the same exposure."""
    return is_same_unit(one.get("unit", ""), other.get("unit", ""))


def contents_of(document: Document) -> set[Content]:
    return {content_of(record) for event in document.get("events", ()) for record in event.get("records", ())}
