"""Copying, archiving and deleting a whole study."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.utils import timezone

from accounts import audit
from accounts.models import User
from elicitation import consent, panels
from elicitation.models import CalibrationQuestion, Channel, Panel, Quantiles, Rating, Seat
from elicitation.questions import current_questions
from elicitation.seat_status import seat_statuses
from studies import queueing, revisions, statements
from studies.models import Role, Run, Study

_DELETION_RETRIES = 4
_SEAT_FIELDS = (
    *("number", "alias", "name", "description", "source", "email"),
    *("title", "years", "education", "title_counts_as", "education_counts_as", "weight", "reliability", "erased_at"),
)


@transaction.atomic
def copy(study: Study, title: str, by: User, *, with_panel: bool) -> Study:
    """Make a new study that `by` alone leads, from the stored document, so that an unfinished model copies too."""
    with panels.locked(study.pk, even_if_closed=True) as original:
        study.refresh_from_db()
        sees_experts = not original.is_confidential or study.memberships.filter(user=by, role=Role.LEAD).exists()
        if with_panel and not sees_experts:
            raise PermissionDenied("Only a lead can copy a confidential panel.")
        document = revisions.current_document(study) | {"title": title}
        new = revisions.empty_study(by, copy_of=str(study.pk))
        audit.record(study.pk, by, "study-copied", copy=str(new.pk), with_panel=with_panel)
        revisions.edit(new, lambda _: document, by, f"Copied from “{original.title}”", based_on=None)
        statements.save(new, statements.statements_of(study), by)
        panels.show_numbers(new.panel, original.shows_numbers, by)
        consent.set_confidential(new.pk, original.is_confidential, by)
        seeds = _copy_calibration_questions(original, new.panel) if sees_experts else {}
        if with_panel:
            _copy_panel(original, new.panel, seeds, by)
            if original.is_confidential and consent.is_binding(original):
                audit.record(new.pk, by, "confidentiality-inherited")
    new.refresh_from_db()
    return new


def _copy_calibration_questions(original: Panel, panel: Panel) -> dict[int, CalibrationQuestion]:
    """Copy the questions, and return the copies by the keys of their originals."""
    fields = ("pk", "name", "label", "description", "source", "answer", "axis")
    rows: list[dict[str, Any]] = [
        dict(row) for row in original.calibration_questions.filter(removed_at=None).values(*fields)
    ]
    keys = [row.pop("pk") for row in rows]
    return {key: panel.calibration_questions.create(**row) for key, row in zip(keys, rows, strict=True)}


def _copy_panel(original: Panel, panel: Panel, seeds: dict[int, CalibrationQuestion], by: User) -> None:
    questions = {question.event_key: question for question in current_questions(panel)}
    origin = {"round": panels.current_round(panel), "channel": Channel.IMPORTED, "entered_by": by}
    seats = seat_statuses(original, current_questions(original))
    for own in seats:
        seat = Seat.objects.create(panel=panel, **{name: getattr(own.seat, name) for name in _SEAT_FIELDS})
        Rating.objects.bulk_create(
            Rating(seat=seat, question=questions[key], answer=rating.answer, rationale=rating.rationale, **origin)
            for key, rating in own.ratings.items()
        )
        Quantiles.objects.bulk_create(
            Quantiles(
                seat=seat,
                question=seeds[given.question_id],
                values=given.values,
                channel=Channel.IMPORTED,
                # No values from a user mean that they were taken back, and from the expert that they passed.
                entered_by=by if given.values is not None or given.entered_by_id else None,
            )
            for given in own.seat.quantiles.filter(question__in=list(seeds)).order_by("pk")
        )
    panel.comparisons = panels.comparisons_among(original, {own.seat.code: own.seat.code for own in seats})
    panel.save(update_fields=["comparisons"])


def archive(study: Study, by: User) -> None:
    with panels.locked(study.pk, even_if_closed=True):
        if _set_archived(study, timezone.now()):
            for run in study.runs.filter(status__in=Run.ACTIVE):
                queueing.cancel(run, by)
            audit.record(study.pk, by, "study-archived")


def unarchive(study: Study, by: User) -> None:
    with panels.locked(study.pk, even_if_closed=True):
        if _set_archived(study, None):
            audit.record(study.pk, by, "study-unarchived")


def _set_archived(study: Study, at: datetime | None) -> bool:
    """Set the time of archiving, and say whether that changed anything.

    The experts' pages know only the panel, so it is closed with the study.
    """
    changed = Study.objects.filter(pk=study.pk, archived_at__isnull=at is not None).update(archived_at=at)
    Panel.objects.filter(pk=study.pk).update(is_closed=at is not None)
    study.refresh_from_db()
    return bool(changed)


def delete(study: Study, by: User) -> None:
    """Delete all of a study but its audit log. A worker finds its run gone, as it would if cancelled."""
    # Drafts and links are added without the lock. One that comes in mid-deletion undoes it, and goes with the next try.
    for _ in range(_DELETION_RETRIES):
        with suppress(IntegrityError):
            return _delete(study, by)
    return _delete(study, by)


def _delete(study: Study, by: User) -> None:
    with panels.locked(study.pk, even_if_closed=True) as panel:
        audit.record(study.pk, by, "study-deleted", title=panel.title)
        panel.delete()
