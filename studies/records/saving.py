"""Each change of the records is a revision, made from the current one under the lock, and starts a run."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction

from accounts import audit
from accounts.models import User
from elicitation import panels
from engine.study import limits
from engine.study.problems import listed, refusal
from engine.study.schema import Study as StudyFile
from studies import queueing, revisions
from studies.documents import Document
from studies.editing.records import Entry, handles
from studies.models import Study
from studies.records.adding import Addition, add_to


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
        yield (draft := _Draft(revisions.current_document(study), revisions.current_model(study)))
        if not draft.summary:
            return
        size = len(json.dumps(draft.document, ensure_ascii=False).encode())
        if size > limits.FILE_BYTES and size > len(study.revision.document.encode()):
            raise refusal("too-large", "The study would be over its size limit. Sum up older records in fewer rows.")
        revisions.edit(study, lambda _: draft.document, by, draft.summary, based_on=None)
        audit.record(study.pk, by, "records-changed", revision=study.revision_number)
        # The records are stored by then, so a fault in what follows must not look like a failed save.
        transaction.on_commit(lambda: queueing.panel_changed(study.pk), robust=True)


def preview(study: Study, entries: Sequence[Entry]) -> Addition:
    return add_to(revisions.current_document(study), revisions.current_model(study), entries)


def add(study: Study, entries: Sequence[Entry], by: User, *, origin: str = "", if_tag: str | None = None) -> Addition:
    """Raises Refused, or Stale if the tag is not that of what would now be added."""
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
    """None removes it. Raises StudyError if records need it."""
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
