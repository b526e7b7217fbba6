"""Every edit is a function from document to document, saved as a new revision."""

import json
from collections.abc import Callable

from accounts import audit
from accounts.models import User
from elicitation import panels, questions
from engine.study.schema import Study as StudyFile
from studies import documents
from studies.documents import Document
from studies.models import Revision, Role, Study

UNTITLED = "Untitled study"


class EditConflict(Exception):
    def __init__(self, latest: Revision) -> None:
        super().__init__(
            f"{latest.author} changed the study while you were working on it ({latest.summary.rstrip('.')}). "
            "Nothing of yours was saved. Check it, then save again."
        )


def empty_study(by: User, **audited: str) -> Study:
    """A study with its lead and no revision yet. Call this in the transaction that gives it one."""
    study = Study.objects.create(panel=panels.create_panel())
    study.memberships.create(user=by, role=Role.LEAD)
    audit.record(study.pk, by, "study-created", **audited)
    return study


def document_at(study: Study, number: int) -> Document:
    """Empty for 0, which comes before the first revision."""
    document: Document = json.loads(study.revisions.get(number=number).document) if number else {}
    return document


def current_document(study: Study) -> Document:
    return document_at(study, study.revision_number)


def current_model(study: Study) -> StudyFile:
    return documents.read_model(study.revision.document)[0]


def keys_of_asked_events(study: Study) -> dict[str, str]:
    """By id, for the events that experts are asked about."""
    events = current_document(study).get("events", ())
    return {event["id"]: event["key"] for event in events if event.keys() & documents.ANSWER_KEYS}


def edit(
    study: Study,
    change: Callable[[Document], Document],
    by: User,
    summary: str,
    *,
    based_on: int | None,
    undoes: int | None = None,
) -> None:
    """Save what `change` makes of the current document. Raises EditConflict if that is not the one it is based on."""
    with panels.locked(study.pk) as panel:
        study.refresh_from_db(fields=["revision_number"])
        study.panel = panel
        if based_on not in (None, study.revision_number):
            raise EditConflict(study.revision)
        document = change(current_document(study))
        text = json.dumps(document, ensure_ascii=False)
        study.revision_number += 1
        study.revisions.create(number=study.revision_number, document=text, summary=summary, author=by, undoes=undoes)
        study.save(update_fields=["revision_number"])
        audit.record(study.pk, by, "revision-saved", revision=study.revision_number)
        _update_panel(study, document, documents.read_model(text)[0])


def _update_panel(study: Study, document: Document, model: StudyFile) -> None:
    panels.describe(study.panel, model.title or UNTITLED, model.description or "", model.method)
    events = documents.events_by_key(document, model)
    asked = {key: event for key, event in events.items() if {} in (event.ratings, event.masses)}
    questions.ask(study.panel, [questions.question_for(key, event, model.terms) for key, event in asked.items()])
