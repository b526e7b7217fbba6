"""Keeping a study's records when a file or an earlier revision, which may lack them, takes the model's place."""

import json
from collections import Counter
from dataclasses import dataclass, field

from django.db.models import F

from elicitation.import_notes import Notes
from engine.formats.tables.units import is_same_unit
from engine.study.problems import listed
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from studies import documents
from studies.documents import Document
from studies.editing.elements import name_of
from studies.models import Study
from studies.records.entries import Content, content_of, takes_records, without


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
    """Numbers of records as a phrase.

    >>> counted(Counter(A=1, B=2))
    '1 record of A and 2 records of B'
    """
    return listed((f"{count:,} record{'s' * (count > 1)} of {name}" for name, count in records.items()), most=5)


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
    earlier = study.revisions.exclude(number__in=additions.values(before=F("number") - 1))
    for text in earlier.values_list("document", flat=True).iterator(chunk_size=20):
        for key, records in records_by_key(json.loads(text)).items():
            if own := brought.get(key):
                brought[key] = without(own, without(records, now.get(key, [])))
                revived[names[key]] += len(own) - len(brought[key])
    return +revived


def records_by_key(document: Document) -> dict[str, list[Document]]:
    return {event["key"]: event["records"] for event in document.get("events", ()) if event.get("records")}


def _likest(lists: list[list[Document]], records: list[Document]) -> list[Document]:
    """The list that has the most of these records."""
    return min(lists, key=lambda one: len(without(records, one))) if lists and records else []


def _fits(file: StudyFile, old: Document, new: Document) -> bool:
    event = file.elements[new["id"]]
    return isinstance(event, Event) and takes_records(file, event) and count_alike(old, new)


def count_alike(one: Document, other: Document) -> bool:
    """Whether the records of two versions of an event are both in demands, or in the same exposure."""
    return is_same_unit(one.get("unit", ""), other.get("unit", ""))


def contents_of(document: Document) -> set[Content]:
    return {content_of(record) for event in document.get("events", ()) for record in event.get("records", ())}
