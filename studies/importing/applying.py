"""Saving a table in a study. A preview is the import itself, rolled back, so it shows exactly what that does."""

from dataclasses import dataclass

from django.db import transaction

from accounts import audit
from accounts.models import User
from elicitation import panels
from elicitation.importing import import_panel
from elicitation.questions import current_questions
from elicitation.rewording import notes_on_changed_questions
from engine.formats.tables.merge import Merge
from engine.formats.tables.reading import Upload, merge_table
from engine.study.problems import Problem
from studies import documents, files, revisions
from studies.documents import Document
from studies.importing.changes import Changes, changes_of
from studies.models import Study


@dataclass(frozen=True)
class Report:
    tag: str  # of the study before the import
    changes: Changes
    passed_over: list[str]
    warnings: list[str]
    gaps: list[Problem]


def preview(study: Study, upload: Upload, by: User) -> Report:
    with transaction.atomic():
        report = apply(study, upload, by, "A preview", if_tag=None)
        transaction.set_rollback(True)
    study.refresh_from_db()
    return report


def apply(study: Study, upload: Upload, by: User, summary: str, *, if_tag: str | None) -> Report:
    """All or nothing. Raises files.ChangedSince, Undecided or StudyError."""
    with panels.locked(study.pk):
        before = files.current_file(study)
        tag, asked = files.version_tag(study), current_questions(study.panel)
        if if_tag not in (None, tag):
            raise files.ChangedSince
        if upload.table in ("events", "gates"):
            merge = Merge(documents.drop_keys(revisions.current_document(study)))
            merge_table(upload, merge)
            _save_model(study, merge.document, by, summary)
            notes = []
        else:
            merge = _merge_with_panel(study, documents.copy_of(before))
            file = merge_table(upload, merge)
            _save_model(study, merge.document, by, summary)
            events = documents.events_by_key(revisions.current_document(study), file)
            notes = import_panel(study.panel, file, events, by)
        changes = changes_of(merge, before, files.current_file(study))
        if changes.added or changes.changed:
            audit.record(study.pk, by, "table-imported", table=upload.table)
            panels.mark_changed(study.pk, announce=False)
        warnings = merge.warnings + notes_on_changed_questions(study.panel, asked)
    return Report(tag, changes, merge.passed_over + notes, warnings, merge.gaps)


def _merge_with_panel(study: Study, file: Document) -> Merge:
    seats = list(study.panel.seats.all())
    former = [{"id": seat.file_id} | ({"label": seat.name} if seat.name else {}) for seat in seats if seat.removed_at]
    aliases = {name: seat.file_id for seat in seats for name in (seat.code, seat.email) if name}
    return Merge(file, former, aliases)


def _save_model(study: Study, merged: Document, by: User, summary: str) -> None:
    """The merged events and gates as a new revision, if they differ. A table changes no id, so ids find the keys."""
    stored = revisions.current_document(study)
    document = documents.copy_of(stored)
    for section in ("events", "gates"):
        keys = {element["id"]: element["key"] for element in stored.get(section, ())}
        if merged.get(section):
            document[section] = [_as_stored(element, keys.get(element["id"])) for element in merged[section]]
    if document != stored:
        revisions.edit(study, lambda _: document, by, summary, based_on=study.revision_number)


def _as_stored(element: Document, key: str | None) -> Document:
    kept = documents.drop_answers({name: value for name, value in element.items() if name != "rationales"})
    return kept | {"key": key or documents.new_key()}
