"""Undo and restore. Both add a revision, so nothing is ever lost by them."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db.models import F, QuerySet

from accounts.models import User
from elicitation import panels
from elicitation.changes import Change, Kind, Reversal, combined, reversal_of, take_back
from engine.notation import plural
from engine.study.problems import listed
from studies import queueing, revisions
from studies.changes import panel_lines
from studies.editing import saving
from studies.editing.records import keep_records, records_by_key
from studies.models import Revision, Study
from studies.tracking import Effects, panel_changes, tracked, unknown_imports


def listing(study: Study) -> QuerySet[Revision]:
    """List the revisions, newest first, with the `file_name` of an import, which is for those who see the experts."""
    rows = study.revisions.defer("whole", "patch").select_related("author")
    return rows.annotate(file_name=F("panel_changes__file_name")).order_by("-number")


def undone(study: Study) -> set[int]:
    """Find the revisions that stand undone. Undoing an undo brings its revision back."""
    numbers: set[int] = set()
    for number, undoes in listing(study).exclude(undoes=None).values_list("number", "undoes"):
        if number not in numbers and undoes:
            numbers.add(undoes)
    return numbers


def next_to_undo(study: Study, user: User) -> Revision | None:
    """Find the user's own latest change that still stands."""
    return listing(study).filter(author=user, undoes=None, number__gt=1).exclude(number__in=undone(study)).first()


def undo(study: Study, revision: Revision, by: User) -> Effects:
    """Take back one revision and keep the later ones.

    Raises Clash where those build on it, and StudyError if the panel has no room for the experts who would return.
    """
    number, summary = revision.number, f"Undid revision {revision.number}: {revision.summary}"
    with _taking_back(study, by, summary, first=number, last=number, undoes=number) as (effects, reversal):
        _refuse_if_built_on(study, number, reversal)
        saving.save(study, number, revisions.document_at(study, number - 1), by, summary, undoes=number)
    return effects


def restore(study: Study, revision: Revision, by: User, *, seen: int) -> Effects:
    """Return to a revision's model, and take back the imports since. Records stay if their events can take them.

    Raises EditConflict if there is a revision that the user has not seen, and StudyError as `undo` does.
    """
    summary = f"Restored revision {revision.number}"
    with _taking_back(study, by, summary, first=revision.number + 1, last=seen) as (effects, _):
        document = revisions.document_at(study, revision.number)
        effects.records = keep_records(document, revisions.current_document(study))
        effects.notes += effects.records.notes("restored revision")
        if seen != study.revision_number or document != revisions.current_document(study):
            revisions.edit(study, lambda _: document, by, summary, based_on=seen, is_restored=True)
    return effects


@contextmanager
def _taking_back(
    study: Study, by: User, summary: str, *, first: int, last: int, undoes: int | None = None
) -> Iterator[tuple[Effects, Reversal]]:
    """Let the caller save the model, and then take back what these revisions did to the panel."""
    with panels.locked(study.pk):
        changes = combined(panel_changes(study, first=first, last=last))
        study.refresh_from_db()
        records = records_by_key(revisions.current_document(study))
        with tracked(study, by, summary, undoes=undoes, model_only=not changes) as effects:
            reversal = reversal_of(study.panel, changes) if changes else Reversal()
            yield effects, reversal
            if reversal.possible:
                take_back(study.panel, reversal.possible, by)
        if records != records_by_key(revisions.current_document(study)):
            queueing.records_changed(study, by)
    if staying := _in_words(study, reversal.protected + reversal.overtaken):
        note = f"What experts gave or a lead did by hand since then stays: {listed(staying, most=10)}."
        effects.notes.passed_over.append(note)
    if unknown := unknown_imports(study, first=first, last=last):
        effects.notes.passed_over.append(
            f"History does not hold what {plural(len(unknown), 'revision')} {listed(map(str, unknown), most=5)} did to "
            "the panel, since an earlier version made the import. To bring experts and ratings back, restore their "
            "seats on the Panel page, or import the earlier file."
        )


def _refuse_if_built_on(study: Study, number: int, reversal: Reversal) -> None:
    """Raise Clash if a later import changed the same value, or gave answers to an expert who would leave."""
    overtaken = {change.key for change in reversal.overtaken}
    leaving = {key.seat for key, before, _ in reversal.possible if key.kind == Kind.SEAT and before is None}
    since = combined(panel_changes(study, first=number + 1, last=study.revision_number))
    if later := [one for one in since if one.key in overtaken or one.key.seat in leaving]:
        authors = study.revisions.filter(number__gt=number).exclude(panel_changes=None)
        names = sorted(set(authors.values_list("author__email", flat=True)))
        raise saving.Clash(study.revision_number, names, _in_words(study, later), may_overrule=False)


def _in_words(study: Study, changes: Sequence[Change]) -> list[str]:
    return [line.phrase for line in panel_lines(study, changes)]
