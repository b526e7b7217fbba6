"""Every edit is a function from document to document, saved as a new revision."""

import json
from collections.abc import Callable

from accounts import audit
from accounts.models import User
from elicitation import panels, questions
from engine.study.events import ANSWER_KEYS
from engine.study.parts import Document
from engine.study.schema import Study as StudyFile
from studies import documents
from studies.models import Revision, Role, Study

UNTITLED = "Untitled study"


class EditConflict(Exception):
    def __init__(self, latest: Revision) -> None:
        super().__init__(
            f"{latest.author} changed the study while you were working on it ({latest.summary.rstrip('.')}). "
            "Nothing of yours was saved. Check it, then save again."
        )


def empty_study(by: User, **audited: str) -> Study:
    """Create a study with its lead and no revision yet. Call this in the transaction that gives it one."""
    study = Study.objects.create(panel=panels.create_panel())
    study.memberships.create(user=by, role=Role.LEAD)
    audit.record(study.pk, by, "study-created", **audited)
    return study


def document_at(study: Study, number: int) -> Document:
    """Read a revision's document. That of 0, which comes before the first revision, is empty."""
    document: Document = json.loads(study.revisions.get(number=number).document) if number else {}
    return document


def current_document(study: Study) -> Document:
    return document_at(study, study.revision_number)


def current_model(study: Study) -> StudyFile:
    return documents.read_model(study.revision.document)[0]


def keys_of_asked_events(study: Study) -> dict[str, str]:
    """Map the ids of the events that experts are asked about to their keys."""
    events = current_document(study).get("events", ())
    return {event["id"]: event["key"] for event in events if event.keys() & ANSWER_KEYS}


def deleted_events(study: Study) -> dict[str, Document]:
    """Find the events that experts were asked about and that are gone, as they last were, by id.

    An import gives an event with such an id the same key, which brings its ratings back.
    """
    present = current_document(study).get("events", ())
    gone = set(study.panel.questions.values_list("event_key", flat=True)) - {event["key"] for event in present}
    events: dict[str, Document] = {}
    for number in range(study.revision_number - 1, 0, -1):
        if not gone:
            break
        for event in document_at(study, number)["events"]:
            if event["key"] in gone:
                gone.remove(event["key"])
                events.setdefault(event["id"], event)
    taken = {event["id"] for event in present}
    return {name: event for name, event in events.items() if name not in taken}


def has_same_model(study: Study, number: int) -> bool:
    """Say whether the current document is that of this revision, as after an import that changes only the panel."""
    return number == study.revision_number or document_at(study, number) == current_document(study)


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
