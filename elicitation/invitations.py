"""Links to seats: making, finding and revoking them."""

from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from accounts import audit, limits
from accounts.links import absolute_url
from accounts.models import User
from accounts.tokens import hashed, new_secret
from elicitation.models import Invitation, Seat

LIFETIME = timedelta(days=30)


class PanelClosed(PermissionDenied):
    title = "This study is closed"

    def __init__(self) -> None:
        super().__init__("It takes no more answers. Those that you gave are kept.")


def link_to(token: str) -> str:
    return absolute_url(reverse("elicitation:join", args=[token]))


def create(seat: Seat, by: User | None, **fields: Any) -> Invitation:
    """Record an invitation to the seat, which counts against the lead's limit. Raises PermissionDenied if erased."""
    if seat.erased_at:
        raise PermissionDenied("This expert's identity was erased, so no link opens their answers. Add a new seat.")
    # Reminders are counted where a lead sends them, since the worker's own must never be refused.
    if by and not fields.get("is_reminder"):
        limits.INVITATIONS.take(by.pk)
    expires_at = timezone.now() + LIFETIME
    invitation = Invitation.objects.create(seat=seat, email=seat.email, invited_by=by, expires_at=expires_at, **fields)
    audit.record(seat.panel_id, by or seat.code, f"link-{invitation.channel}", seat=seat.code)
    return invitation


def copy_link(seat: Seat, by: User) -> str:
    """Make a link for a lead to pass on."""
    token = new_secret()
    create(seat, by, delivery=Invitation.Delivery.COPIED, token_hash=hashed(token))
    return link_to(token)


def unrevoked() -> QuerySet[Invitation]:
    return Invitation.objects.filter(revoked_at=None, seat__removed_at=None).select_related("seat__panel")


def find(token: str) -> Invitation | None:
    """Find the invitation of a link that still works.

    Raises PanelClosed, even for a link that has expired, since no new one would help.
    """
    invitation = unrevoked().filter(token_hash=hashed(token)).first()
    if invitation and invitation.seat.panel.is_closed:
        raise PanelClosed
    return invitation if invitation and invitation.expires_at > timezone.now() else None


def revoke(seat: Seat, by: User | str, *, only_to: str | None = None) -> None:
    """End a seat's links, and the access of every browser that came in by them."""
    links = seat.invitations.filter(revoked_at=None)
    if (links if only_to is None else links.filter(email=only_to)).update(revoked_at=timezone.now()):
        audit.record(seat.panel_id, by, "links-revoked", seat=seat.code)


def readdress(seat: Seat, email: str, by: User | str) -> None:
    """Shut out the seat's former address. A copied link went wherever the lead sent it, so it goes on working."""
    # A link's address also lets in the user who has it, and is where new links are sent on request.
    seat.invitations.filter(revoked_at=None, delivery=Invitation.Delivery.COPIED).update(email=email)
    if seat.email:
        revoke(seat, by, only_to=seat.email)
