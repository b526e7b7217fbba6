"""Adding, correcting and removing seats."""

from typing import Any
from uuid import UUID

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts import audit
from accounts.models import User
from elicitation import invitations
from elicitation.models import Panel, Seat
from elicitation.panels import locked, mark_changed
from engine.study import limits
from engine.study.problems import Problem, StudyError

# The fields that an expert is weighed by. An erased seat takes only the latter from a file.
PROFILE = ("title", "years", "education", "title_counts_as", "education_counts_as")
WEIGHTS = ("weight", "reliability")


def active_seats(panel: Panel) -> QuerySet[Seat]:
    return panel.seats.filter(removed_at=None)


def find_seat(panel: Panel, expert_id: str) -> Seat | None:
    """Find the seat with this id in the study file, or with this code."""
    seats = list(active_seats(panel))
    by_id = {seat.code: seat for seat in seats} | {seat.alias: seat for seat in seats if seat.alias}
    return by_id.get(expert_id)


def hashed_alias(panel: Panel, alias: str) -> str:
    """Hash an expert's id in a file, so that the file still finds the seat once the id is erased."""
    return salted_hmac(f"alias {panel.pk}", alias, algorithm="sha256").hexdigest()


def next_number(panel: Panel) -> int:
    """Give the next seat's number. None is used again, so that a code in an old run means the same person."""
    return (panel.seats.aggregate(last=Max("number"))["last"] or 0) + 1


def refuse_if_over(count: int) -> None:
    """Raise StudyError if a panel may not have so many experts."""
    if count > limits.EXPERTS:
        message = f"A panel has at most {limits.EXPERTS} experts. Remove a seat first."
        raise StudyError([Problem("too-large", "experts", message)])


def add_seat(panel_id: UUID, by: User, *, name: str = "", email: str = "") -> Seat:
    with locked(panel_id) as panel:
        mark_changed(panel_id)
        refuse_if_over(active_seats(panel).count() + 1)
        seat = Seat.objects.create(panel=panel, number=next_number(panel), name=name, email=email.lower())
        audit.record(panel_id, by, "seat-added", seat=seat.code)
    return seat


def update_seat(seat: Seat, by: User | str, **values: Any) -> None:
    """Correct a seat's profile, weight, name or address. Only links mailed to a former address stop working."""
    with locked(seat.panel_id):
        seat.refresh_from_db()
        for key in ("title", "education"):
            if values.get(key, getattr(seat, key)) != getattr(seat, key):
                values.setdefault(f"{key}_counts_as", "")
        changed = {key: value for key, value in values.items() if getattr(seat, key) != value}
        if not changed:
            return
        if "email" in changed:
            invitations.readdress(seat, changed["email"], by)
        for key, value in changed.items():
            setattr(seat, key, value)
        seat.save(update_fields=changed)
        audit.record(seat.panel_id, by, "seat-changed", seat=seat.code, fields=sorted(changed))
        # Until a seat has rated, its profile moves no result.
        counts = seat.ratings.exists() or not seat.panel.questions.exists()
        mark_changed(seat.panel_id, announce=counts and not changed.keys().isdisjoint((*PROFILE, *WEIGHTS)))


def remove_seat(seat: Seat, by: User, reason: str = "") -> None:
    """Take a seat off the panel. Its ratings are kept, and count again if it is restored.

    The reason stays on the seat and out of the audit log, which could never forget a name in it.
    """
    with locked(seat.panel_id):
        mark_changed(seat.panel_id)
        Seat.objects.filter(pk=seat.pk).update(removed_at=timezone.now(), removed_by_hand=True, exclusion_reason=reason)
        invitations.revoke(seat, by)
        audit.record(seat.panel_id, by, "seat-excluded" if reason else "seat-removed", seat=seat.code)


def restore_seat(seat: Seat, by: User) -> None:
    with locked(seat.panel_id) as panel:
        mark_changed(seat.panel_id)
        refuse_if_over(active_seats(panel).exclude(pk=seat.pk).count() + 1)
        Seat.objects.filter(pk=seat.pk).update(removed_at=None, removed_by_hand=False)
        audit.record(seat.panel_id, by, "seat-restored", seat=seat.code)
