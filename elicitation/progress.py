"""What a lead sees of each seat: how far it has come, and what became of its links. Never a draft's content."""

from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.utils import timezone

from elicitation.drafts import unsubmitted_counts
from elicitation.models import Channel, Invitation, Panel
from elicitation.panels import current_round
from elicitation.questions import current_questions
from elicitation.standing import Standing, standings


@dataclass(frozen=True)
class Progress:
    standing: Standing
    drafted: int
    links: list[Invitation]  # those that still work, oldest first

    @property
    def stage(self) -> str:
        if not self.standing.put:
            return "nothing-to-rate"
        if self.standing.has_answered:
            return "answered"
        if self.standing.seat.erased_at:
            return "erased"
        if self.standing.round.closed_at:
            return "missed"
        if self.standing.answered or self.drafted:
            return "in-progress"
        if any(link.used_at for link in self.links):
            return "opened"
        return "invited" if any(link.delivery != link.Delivery.FAILED for link in self.links) else "not-invited"

    @property
    def answered_at(self) -> datetime | None:
        return max((rating.created_at for rating in self.standing.ratings.values()), default=None)

    @property
    def is_from_file(self) -> bool:
        return all(rating.channel == Channel.IMPORTED for rating in self.standing.ratings.values())

    @property
    def entered_by_lead(self) -> int:
        return sum(rating.channel == Channel.LEAD for rating in self.standing.ratings.values())

    @property
    def last_mail(self) -> Invitation | None:
        return next((link for link in reversed(self.links) if link.delivery != link.Delivery.COPIED), None)

    @property
    def awaits_mail(self) -> bool:
        """Whether "invite all" should write to this seat."""
        unsent = self.last_mail is None or self.last_mail.delivery == Invitation.Delivery.FAILED
        return unsent and self.standing.is_worth_a_mail


def progress_of(panel: Panel) -> list[Progress]:
    seats = standings(panel, current_questions(panel))
    drafted = unsubmitted_counts(current_round(panel), [own.seat for own in seats])
    links: dict[UUID, list[Invitation]] = {}
    for link in Invitation.objects.filter(seat__panel=panel, revoked_at=None).order_by("pk"):
        if link.used_at or link.expires_at > timezone.now():
            links.setdefault(link.seat_id, []).append(link)
    return [Progress(own, drafted.get(own.seat, 0), links.get(own.seat.pk, [])) for own in seats]
