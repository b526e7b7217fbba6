"""Invitations by email. As with runs, the row is the truth and the broker only wakes a worker."""

import logging
from datetime import timedelta

from django.core.mail import EmailMessage
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone

from accounts.dispatch import send_on_commit
from accounts.models import User
from accounts.outages import store_patiently
from accounts.tokens import hashed, new_secret
from elicitation import invitations
from elicitation.models import Invitation, Seat
from elicitation.panels import current_round

logger = logging.getLogger(__name__)

TASK = "elicitree.mail_invitation"
Delivery = Invitation.Delivery
_BETWEEN_FRESH_LINKS = timedelta(minutes=5)
_RESEND_AFTER = timedelta(seconds=30)
_SENDING_TAKES_AT_MOST = timedelta(minutes=3)


def mail_link(seat: Seat, by: User | None, *, is_reminder: bool = False) -> None:
    send_on_commit(TASK, invitations.create(seat, by, delivery=Delivery.QUEUED, is_reminder=is_reminder).pk)


def mail_fresh_links(email: str) -> None:
    """Send new links for the seats that this address was invited to, at most once in a while."""
    invited = invitations.unrevoked().filter(email=email, seat__email=email, seat__panel__is_closed=False)
    just_asked = invited.filter(invited_by=None, created_at__gt=timezone.now() - _BETWEEN_FRESH_LINKS)
    for seat in Seat.objects.filter(pk__in=invited.values("seat")).exclude(pk__in=just_asked.values("seat")):
        mail_link(seat, None)


def send(invitation_id: int) -> None:
    token = new_secret()
    row = Invitation.objects.filter(pk=invitation_id)
    row.filter(delivery=Delivery.QUEUED, seat__panel__is_closed=True).update(
        delivery=Delivery.FAILED, delivery_changed_at=timezone.now(), failure="the study was archived first."
    )
    claimed = row.filter(delivery=Delivery.QUEUED, revoked_at=None).update(
        delivery=Delivery.SENDING, delivery_changed_at=timezone.now(), token_hash=hashed(token)
    )
    if not claimed:
        return
    try:
        _message(row.select_related("seat__panel", "invited_by").get(), token).send()
    except Exception as error:
        logger.warning("Invitation %s was not mailed: %s", invitation_id, error)
        outcome = {"delivery": Delivery.FAILED, "failure": str(error)[:300]}
    else:
        outcome = {"delivery": Delivery.SENT}
    # Or a sweep would send it again, and the link in the first mail would stop working.
    store_patiently(lambda: row.update(delivery_changed_at=timezone.now(), **outcome))


def _message(invitation: Invitation, token: str) -> EmailMessage:
    # A title may hold line breaks, which would start new headers.
    title = " ".join(invitation.seat.panel.title.split())[:150]
    round = current_round(invitation.seat.panel)
    asking = "Reminder, your judgement is asked" if invitation.is_reminder else "Your judgement is asked"
    again = f" (round {round.number})" if round.number > 1 else ""
    context = {"invitation": invitation, "title": title, "round": round, "link": invitations.link_to(token)}
    return EmailMessage(
        subject=f"{asking}: {title}{again}",
        body=render_to_string("elicitation/invitation.txt", context),
        to=[invitation.email],
        reply_to=[invitation.invited_by.email] if invitation.invited_by else None,
    )


def sweep(*, at_start: bool = False) -> None:
    """Queue again the mail that a dead worker or a lost broker left behind."""
    now = timezone.now()
    waiting = Q(delivery=Delivery.QUEUED, delivery_changed_at__lte=now if at_start else now - _RESEND_AFTER)
    stuck = Q(delivery=Delivery.SENDING, delivery_changed_at__lte=now - _SENDING_TAKES_AT_MOST)
    lost = Invitation.objects.filter(waiting | stuck, revoked_at=None)
    for invitation_id in list(lost.values_list("pk", flat=True)):
        if lost.filter(pk=invitation_id).update(delivery=Delivery.QUEUED, delivery_changed_at=now):
            send_on_commit(TASK, invitation_id)
