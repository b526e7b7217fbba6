"""Every edit is a function from document to document, saved as a new revision."""

import json
from collections.abc import Callable, Container, Iterator

from django.db.models import Q, Sum
from django.db.models.functions import Length

from accounts import audit
from accounts.models import User
from elicitation import panels, questions
from engine.study.events import ANSWER_KEYS
from engine.study.measures import without_duties
from engine.study.parts import Document
from engine.study.schema import Study as StudyFile
from studies import documents, patches
from studies.editing.retests import follow_events
from studies.models import Revision, Role, Study
from studies.models.studies import texts_backwards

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


def documents_backwards(study: Study, *, skipping: Container[int] = ()) -> Iterator[Document]:
    """Yield the revisions' documents, newest first. That is much quicker than asking for each."""
    return (json.loads(str(text)) for number, text in texts_backwards(study.revisions.all()) if number not in skipping)


def ever_had(study: Study, key: str, word: str) -> bool:
    """Say whether any revision gives this word as the value of such a key."""
    phrase = json.dumps({key: word})[1:-1]
    # Every piece of every revision is in a whole one or, as a JSON string, in a patch.
    return study.revisions.filter(Q(whole__contains=phrase) | Q(patch__contains=json.dumps(phrase)[1:-1])).exists()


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
    earlier = documents_backwards(study, skipping={study.revision_number})
    while gone and (document := next(earlier, None)):
        for event in document["events"]:
            if event["key"] in gone:
                gone.remove(event["key"])
                events.setdefault(event["id"], event)
    taken = {event["id"] for event in present}
    return {name: event for name, event in events.items() if name not in taken}


def has_same_model(study: Study, number: int) -> bool:
    """Say whether a run would analyse this revision as it would the current one: who does what may differ."""
    if number == study.revision_number:
        return True
    return without_duties(document_at(study, number)) == without_duties(current_document(study))


def edit(
    study: Study,
    change: Callable[[Document], Document],
    by: User,
    summary: str,
    *,
    based_on: int | None,
    undoes: int | None = None,
    is_restored: bool = False,
) -> None:
    """Save what `change` makes of the current document. Raises EditConflict if that is not the one it is based on."""
    with panels.locked(study.pk) as panel:
        study.refresh_from_db(fields=["revision_number"])
        study.panel = panel
        if based_on not in (None, study.revision_number):
            raise EditConflict(study.revision)
        before = study.revision if study.revision_number else None
        document = change(json.loads(before.document) if before else {})
        if before and document.get("measures") and not is_restored:
            follow_events(json.loads(before.document), document)
        text = documents.as_text(document)
        if before:
            _store_as_patch(before, text)
        study.revision_number += 1
        study.revisions.create(number=study.revision_number, whole=text, summary=summary, author=by, undoes=undoes)
        study.save(update_fields=["revision_number"])
        audit.record(study.pk, by, "revision-saved", revision=study.revision_number)
        _update_panel(study, document, documents.read_model(text)[0])


def _store_as_patch(revision: Revision, following: str) -> None:
    """Keep only how a revision differs from the one that follows it.

    It stays whole once the patches since the last whole one are as long as it is. So reading any revision fetches about
    two documents' worth at most, and the whole ones take no more room than the patches would.
    """
    patch = patches.patch_between(following, revision.document)
    earlier = Revision.objects.filter(study=revision.study_id, number__lt=revision.number)
    last_whole = earlier.filter(patch="").order_by("-number").values_list("number", flat=True).first() or 0
    patched = earlier.filter(number__gt=last_whole).aggregate(length=Sum(Length("patch"), default=0))["length"]
    if patched + len(patch) < len(revision.document):
        # Past the manager that refuses changes: what the revision says stays the same.
        Revision._base_manager.filter(pk=revision.pk).update(whole="", patch=patch)


def _update_panel(study: Study, document: Document, model: StudyFile) -> None:
    panels.describe(study.panel, model.title or UNTITLED, model.description or "", model.method)
    events = documents.events_by_key(document, model)
    asked = {key: event for key, event in events.items() if {} in (event.ratings, event.masses)}
    questions.ask(study.panel, [questions.question_for(key, event, model.terms) for key, event in asked.items()])
