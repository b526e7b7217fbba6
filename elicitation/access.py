"""Which seats a browser may use. An expert signs in to a seat, and any signed-in user stays as they are."""

from uuid import UUID

from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from django.utils import timezone

from accounts.models import User
from elicitation import invitations
from elicitation.models import Channel, Invitation

_SESSION_KEY = "seats"


def enter(request: HttpRequest, invitation: Invitation) -> None:
    """Give this browser the invitation's seat."""
    request.session.cycle_key()
    request.session[_SESSION_KEY] = {**request.session.get(_SESSION_KEY, {}), str(invitation.seat_id): invitation.pk}
    Invitation.objects.filter(pk=invitation.pk, used_at=None).update(used_at=timezone.now())
    user = request.user
    # Only a mailed link shows that the address is theirs: a lead can copy a link to any address.
    if isinstance(user, User) and invitation.channel == Channel.MAILED and invitation.email == user.email:
        User.objects.filter(pk=user.pk, email_verified_at=None).update(email_verified_at=timezone.now())


def leave(request: HttpRequest, seat_id: UUID) -> None:
    """Take the seat away from this browser."""
    seats = request.session.get(_SESSION_KEY, {})
    request.session[_SESSION_KEY] = {seat: link for seat, link in seats.items() if seat != str(seat_id)}


def held(request: HttpRequest) -> QuerySet[Invitation]:
    """Find the invitations by which this browser has a seat on an open panel."""
    return _held_open_or_closed(request).filter(seat__panel__is_closed=False)


def _held_open_or_closed(request: HttpRequest) -> QuerySet[Invitation]:
    mine = Q(pk__in=list(request.session.get(_SESSION_KEY, {}).values()))
    if isinstance(request.user, User) and request.user.email_verified_at:
        mine |= Q(email=request.user.email)
    return invitations.unrevoked().filter(mine)


def get_invitation(request: HttpRequest, seat_id: UUID, *, even_if_closed: bool = False) -> Invitation:
    """Fetch and authorise the invitation that gives this browser the seat. Raises Http404 or PanelClosed."""
    invitation = _entered_by(request, seat_id) or _held_open_or_closed(request).filter(seat=seat_id).last()
    if invitation is None:
        raise Http404
    if invitation.seat.panel.is_closed and not even_if_closed:
        raise invitations.PanelClosed
    return invitation


def _entered_by(request: HttpRequest, seat_id: UUID) -> Invitation | None:
    """Find the link by which this browser came to the seat. Each autosave asks, so the query is the plainest."""
    link = request.session.get(_SESSION_KEY, {}).get(str(seat_id))
    return next(iter(invitations.unrevoked().filter(pk=link, seat=seat_id)), None) if link else None
