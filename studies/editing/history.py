"""Undo and restore. Both add a revision, so nothing is ever lost by them."""

from django.db.models import QuerySet

from accounts.models import User
from studies import revisions
from studies.editing import saving
from studies.models import Revision, Study


def listing(study: Study) -> QuerySet[Revision]:
    return study.revisions.defer("document").select_related("author").order_by("-number")


def undone(study: Study) -> set[int]:
    """The revisions that stand undone. Undoing an undo brings its revision back."""
    numbers: set[int] = set()
    for number, undoes in listing(study).exclude(undoes=None).values_list("number", "undoes"):
        if number not in numbers and undoes:
            numbers.add(undoes)
    return numbers


def next_to_undo(study: Study, user: User) -> Revision | None:
    """The user's own latest change that still stands."""
    return listing(study).filter(author=user, undoes=None, number__gt=1).exclude(number__in=undone(study)).first()


def undo(study: Study, revision: Revision, by: User) -> bool:
    """Take back one revision and keep the later ones. Raises Clash where those build on it."""
    before = revisions.document_at(study, revision.number - 1)
    summary = f"Undid revision {revision.number}: {revision.summary}"
    return saving.save(study, revision.number, before, by, summary, undoes=revision.number)


def restore(study: Study, revision: Revision, by: User, *, seen: int) -> None:
    """Raises EditConflict if there is a revision that the user has not seen."""
    document = revisions.document_at(study, revision.number)
    revisions.edit(study, lambda _: document, by, f"Restored revision {revision.number}", based_on=seen)
