"""Mail to those whose answers are still awaited."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from accounts import audit, limits
from accounts.models import User
from elicitation import mail
from elicitation.models import Panel, Round, Seat
from elicitation.panels import current_round
from elicitation.questions import current_questions
from elicitation.seat_status import seat_statuses

_BEFORE_THE_DEADLINE = timedelta(days=1)
# Or a round with a near deadline would send the reminder on the heels of the invitation.
_AFTER_OPENING = timedelta(hours=12)


def reachable(panel: Panel) -> list[Seat]:
    """List the seats that still have something to answer, and that mail can reach."""
    if not settings.MAIL_CONFIGURED:
        return []
    return [own.seat for own in seat_statuses(panel, current_questions(panel)) if own.is_worth_a_mail]


def invite(panel: Panel, by: User) -> int:
    """Mail a link to each reachable seat, and return how many there are."""
    seats = reachable(panel)
    for seat in seats:
        mail.mail_link(seat, by)
    return len(seats)


def remind(panel: Panel, by: User) -> int:
    """Mail a reminder to each reachable seat, and return how many there are. Raises LimitReached."""
    seats = reachable(panel)
    limits.INVITATIONS.take(by.pk, len(seats))
    return _remind(current_round(panel), seats, by, by)


def _remind(round: Round, seats: list[Seat], sender: User | None, actor: User | str) -> int:
    for seat in seats:
        mail.mail_link(seat, sender, is_reminder=True)
    if seats:
        audit.record(round.panel_id, actor, "reminders-sent", round=round.number, seats=[seat.code for seat in seats])
    return len(seats)


def sweep() -> None:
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
