"""Invitations by email."""

from datetime import timedelta

from django.core.mail import EmailMessage
from django.db.models import F, Q
from django.template.loader import render_to_string
from django.utils import timezone

from accounts.models import User
from accounts.tokens import hashed, new_secret
from elicitation import invitations
from elicitation.models import Invitation, Seat
from elicitation.panels import current_round
from jobs.mail import MailKind

Delivery = Invitation.Delivery
_BETWEEN_FRESH_LINKS = timedelta(minutes=5)


def mail_link(seat: Seat, by: User | None, *, is_reminder: bool = False) -> None:
    INVITATION_MAIL.wake_worker(invitations.create(seat, by, delivery=Delivery.QUEUED, is_reminder=is_reminder).pk)


def mail_fresh_links(email: str) -> None:
    """Send new links for the seats that this address was invited to, at most once in a while."""
    invited = invitations.unrevoked().filter(email=email, seat__email=email, seat__panel__is_closed=False)
    just_asked = invited.filter(invited_by=None, created_at__gt=timezone.now() - _BETWEEN_FRESH_LINKS)
    just_asked = just_asked.exclude(delivery=Delivery.FAILED)
    for seat in Seat.objects.filter(pk__in=invited.values("seat")).exclude(pk__in=just_asked.values("seat")):
        mail_link(seat, None)


def _message(invitation: Invitation) -> EmailMessage:
    """Write the mail, with a new link that replaces that of any earlier try."""
    token = new_secret()
    Invitation.objects.filter(pk=invitation.pk, revoked_at=None).update(token_hash=hashed(token))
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


INVITATION_MAIL = MailKind(
    task="elicitree.mail_invitation",
    model=Invitation,
    name="Invitation",
    compose=_message,
    wanted=Q(revoked_at=None),
    withdrawn={
        "the study was archived first.": Q(seat__panel__is_closed=True),
        # A delayed reminder may have outlived its round.
        "the round was closed first.": Q(is_reminder=True, seat__panel__rounds__closed_at__gt=F("created_at")),
    },
)
send = INVITATION_MAIL.execute  # FORWARD
sweep = INVITATION_MAIL.sweep  # FORWARD
