"""Mail to experts: invitations, fresh links and reminders."""

from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import F, Q
from django.template.loader import render_to_string
from django.utils import timezone

from accounts import audit, limits
from accounts.models import User
from accounts.tokens import hashed, new_secret
from elicitation import invitations
from elicitation.models import Invitation, Panel, Round, Seat
from elicitation.panels import current_round
from elicitation.questions import current_questions
from elicitation.seat_status import seat_statuses
from jobs.mail import MailKind
from jobs.outages import store_patiently

Delivery = Invitation.Delivery
_BETWEEN_FRESH_LINKS = timedelta(minutes=5)
_BEFORE_THE_DEADLINE = timedelta(days=1)
# Or a round with a near deadline would send the reminder on the heels of the invitation.
_AFTER_OPENING = timedelta(hours=12)


def mail_link(seat: Seat, by: User | None, *, is_reminder: bool = False) -> None:
    INVITATION_MAIL.wake_worker(invitations.create(seat, by, delivery=Delivery.QUEUED, is_reminder=is_reminder).pk)


def mail_fresh_links(email: str) -> None:
    """Send new links for the seats that this address was invited to, at most once in a while."""
    invited = invitations.unrevoked().filter(email=email, seat__email=email, seat__panel__is_closed=False)
    just_asked = invited.filter(invited_by=None, created_at__gt=timezone.now() - _BETWEEN_FRESH_LINKS)
    just_asked = just_asked.exclude(delivery=Delivery.FAILED)
    for seat in Seat.objects.filter(pk__in=invited.values("seat")).exclude(pk__in=just_asked.values("seat")):
        mail_link(seat, None)


def reachable(panel: Panel) -> list[Seat]:
    """List the seats that still have something to answer, and that mail can reach."""
    if not settings.MAIL_CONFIGURED:
        return []
    return [own.seat for own in seat_statuses(panel, current_questions(panel)) if own.is_worth_a_mail]


def invite(panel: Panel, by: User) -> int:
    """Mail a link to each reachable seat, and return how many there are."""
    seats = reachable(panel)
    for seat in seats:
        mail_link(seat, by)
    return len(seats)


def remind(panel: Panel, by: User) -> int:
    """Mail a reminder to each reachable seat, and return how many there are. Raises LimitReached."""
    seats = reachable(panel)
    limits.INVITATIONS.take(by.pk, len(seats))
    return _remind(current_round(panel), seats, by, by)


def _remind(round: Round, seats: list[Seat], sender: User | None, actor: User | str) -> int:
    for seat in seats:
        mail_link(seat, sender, is_reminder=True)
    if seats:
        audit.record(round.panel_id, actor, "reminders-sent", round=round.number, seats=[seat.code for seat in seats])
    return len(seats)


def send_due_reminders() -> None:
    """Remind once in each round, from the day before its deadline."""
    if not settings.MAIL_CONFIGURED:
        return
    now = timezone.now()
    due = Round.objects.filter(
        closed_at=None,
        reminded_at=None,
        panel__is_closed=False,
        opened_at__lte=now - _AFTER_OPENING,
        deadline__range=(now.date(), now.date() + _BEFORE_THE_DEADLINE),
    )
    for round in list(due):
        with transaction.atomic():
            if due.filter(pk=round.pk).update(reminded_at=now):
                # A reminder holds a link, so only a lead may send one to a seat that has none.
                invited = [seat for seat in reachable(round.panel) if seat.invitations.filter(revoked_at=None).exists()]
                _remind(round, invited, round.opened_by, "worker")


def _message(invitation: Invitation) -> EmailMessage:
    """Write the mail, with a new link that replaces that of any earlier try."""
    token = new_secret()
    row = Invitation.objects.filter(pk=invitation.pk, revoked_at=None)
    store_patiently(lambda: row.update(token_hash=hashed(token)))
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
