"""Saving a table in a study. A preview is the import itself, rolled back, so it shows exactly what that does."""

from collections.abc import Mapping
from dataclasses import dataclass

from accounts import audit
from accounts.models import User
from elicitation import panels
from elicitation.file_import import import_rows
from elicitation.ratings import latest_answers
from elicitation.seats import hashed_alias
from engine.formats.tables.merge import Merge, Named
from engine.formats.tables.reading import Upload, merged_table
from engine.notation import plural
from engine.study.events import ANSWER_KEYS
from engine.study.parts import Document
from engine.study.problems import Problem, listed
from engine.study.schema import Study as StudyFile
from studies import documents, files, revisions
from studies.changes import panel_lines
from studies.editing import limits
from studies.editing.masses import settle_combination
from studies.editing.records import count_alike
from studies.imports.changes import Changes, changes_of
from studies.models import Study
from studies.tracking import rehearsal, tracked
from studies.uploads import read_upload

MODEL_TABLES = ("events", "gates")
_MOST_NOTES = 100
_ASKED = ("label", "description", "question", "conditions", "range", "unit", "masses")


@dataclass(frozen=True)
class Report:
    tag: str  # of the study before the import
    changes: Changes
    passed_over: list[str]
    warnings: list[str]
    gaps: list[Problem]


@dataclass(frozen=True)
class _Merged:
    """A table merged into the study as that stood at `tag`."""

    tag: str
    before: Document
    deleted: Mapping[str, Document]  # events, by id
    merge: Merge
    file: StudyFile


def preview(study: Study, upload: Upload, by: User) -> Report:
    """Report what the import would do. Raises Undecided or StudyError."""
    merged = _merged(study, upload, None)
    with rehearsal(study):
        return _save(study, upload, merged, by, "", None)


def apply(study: Study, upload: Upload, by: User, source_name: str, *, if_tag: str | None) -> Report:
    """Import all of the table or nothing. Raises files.ChangedSince, Undecided or StudyError."""
    return _save(study, upload, _merged(study, upload, if_tag), by, source_name, if_tag)


def _merged(study: Study, upload: Upload, if_tag: str | None) -> _Merged:
    """Read the table into a copy of the study. That can take a minute, so the lock is held only to make the copy."""
    is_model = upload.table in MODEL_TABLES
    with panels.locked(study.pk):
        before, tag, deleted = files.current_file(study), files.version_tag(study), revisions.deleted_events(study)
        if if_tag not in (None, tag):
            raise files.ChangedSince
        former_events = _former_questions(study, deleted, upload.table)
        document = documents.drop_keys(revisions.current_document(study)) if is_model else before
        seats = [] if is_model else list(study.panel.seats.all())
    former = [{"id": seat.file_id} | ({"label": seat.name} if seat.name else {}) for seat in seats if seat.removed_at]

    def read(aliases: Mapping[str, str]) -> tuple[Merge, StudyFile]:
        return read_upload(merged_table, upload, document, former, aliases, former_events, size=len(upload.content))

    aliases = {name: seat.file_id for seat in seats for name in (seat.code, seat.email) if name}
    merge, file = read(aliases)
    # An erased id is kept only as a hash, so it is recognised only once the table has named it as a new expert's.
    erased = {seat.erased_alias: seat.file_id for seat in seats if seat.erased_alias}
    new = {expert.id for expert in file.experts} - {seat.file_id for seat in seats}
    if found := {name: erased[mark] for name in new if (mark := hashed_alias(study.panel, name)) in erased}:
        merge, file = read(aliases | found)
    _refuse_recounting(before, merge)
    return _Merged(tag, before, deleted, merge, file)


def _save(study: Study, upload: Upload, merged: _Merged, by: User, source_name: str, if_tag: str | None) -> Report:
    is_model = upload.table in MODEL_TABLES
    summary = f"Imported {upload.table} from {source_name}" if is_model else f"Imported {upload.table}"
    with panels.locked(study.pk):
        with tracked(study, by, summary, file_name="" if is_model else source_name) as effects:
            if files.version_tag(study) != merged.tag:
                merged = _merged(study, upload, if_tag)
            merge = merged.merge
            effects.notes.warnings += _save_model(study, merge.document, merged.deleted, by, summary)
            if not is_model:
                events = documents.events_by_key(revisions.current_document(study), merged.file)
                # Its warnings are left out, since the report has a line for each change.
                effects.notes.passed_over += import_rows(study.panel, merged.file, events, by, _rows(merge)).passed_over
        changes = changes_of(merge, merged.before, files.current_file(study), panel_lines(study, effects.panel))
        if effects.is_saved:
            audit.record(study.pk, by, "table-imported", table=upload.table)
    warnings = _first_of(merge.warnings) + effects.notes.warnings + _notes_on_returning(merge)
    passed_over = _first_of(merge.passed_over) + _first_of(effects.notes.passed_over)
    return Report(merged.tag, changes, passed_over, warnings, merge.gaps)


def _first_of(notes: list[str]) -> list[str]:
    more = len(notes) - _MOST_NOTES
    return notes[:_MOST_NOTES] + [f"And {more:,} more {plural(more, 'note')} on the table."] * (more > 0)


def _former_questions(study: Study, deleted: Mapping[str, Document], table: str) -> dict[str, Document]:
    """Find what was asked about each deleted event that has answers. A table of ratings takes none with masses."""
    answers = latest_answers(study.panel) if deleted else {}
    answered = {key for (_, key), answer in answers.items() if answer is not None}
    return {
        name: {key: value for key, value in event.items() if key in _ASKED}
        for name, event in deleted.items()
        if event["key"] in answered and ("ratings" in event or ("masses" in event and table != "ratings"))
    }


def _notes_on_returning(merge: Merge) -> list[str]:
    asked = [event["id"] for event in merge.document.get("events", ()) if event.keys() & ANSWER_KEYS]
    if not (names := listed((name for name in asked if name in merge.former_events), most=5)):
        return []
    return [f"The earlier question and ratings of {names} come back. If you mean a different event, give it a new id."]


def _rows(merge: Merge) -> set[tuple[str, str]]:
    experts = {(named.id, "") for named in merge.named if named.section == "experts"}
    return experts | {(named.expert, named.id) for named in merge.named if named.expert}


def _refuse_recounting(before: Document, merge: Merge) -> None:
    """Refuse rows that would turn records of demands into records of years, or those into records of hours."""
    for old in before["events"]:
        place = merge.named.get(Named("events", old["id"]))
        if place and old.get("records") and not count_alike(old, merge.names["events"].elements[old["id"]]):
            reason = f"this row changes the unit of {old['id']}, so that its records would come to mean something else."
            merge.faults.add(place, f"{reason} Remove them under Precursor records first.")
    merge.faults.refuse_if_any()


def _save_model(study: Study, merged: Document, deleted: Mapping[str, Document], by: User, summary: str) -> list[str]:
    """Save the events and gates as a new revision, if they differ, and say what else that changes.

    A table changes no id, so ids find the keys.
    """
    stored = revisions.current_document(study)
    document = documents.copy_of(stored)
    for section in MODEL_TABLES:
        known = (*(deleted.values() if section == "events" else ()), *stored.get(section, ()))
        keys = {element["id"]: element["key"] for element in known}
        if merged.get(section):
            document[section] = [_as_stored(element, keys.get(element["id"])) for element in merged[section]]
    if document == stored:
        return []
    notes = settle_combination(study, document) + limits.in_words(limits.follow_units(stored, document))
    revisions.edit(study, lambda _: document, by, summary, based_on=study.revision_number)
    return notes


def _as_stored(element: Document, key: str | None) -> Document:
    kept = documents.drop_answers({name: value for name, value in element.items() if name != "rationales"})
    return kept | {"key": key or documents.new_key()}
