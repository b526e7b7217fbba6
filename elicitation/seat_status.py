"""How far each seat has come, and whether its ratings can be weighed. Never a draft's content."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from datetime import datetime
from uuid import UUID

from django.utils import timezone

from elicitation import calibration
from elicitation.drafts import unsubmitted_counts
from elicitation.models import Channel, Invitation, Panel, Question, Round, Seat
from elicitation.panels import comparisons_among, current_round, method_of
from elicitation.questions import current_questions
from elicitation.ratings import LatestRating, latest_ratings
from elicitation.seats import active_seats
from engine.study.panel import compared_experts
from engine.study.profiles import find_name
from engine.study.scales import ABSTAIN
from engine.study.schema import Expert, Method, Study

UNCALIBRATED = "has not answered the calibration questions"
UNCOMPARED = "has not been compared with the other experts"
ERASED_UNCALIBRATED = "was erased before answering all calibration questions"


@dataclass(frozen=True)
class SeatStatus:
    seat: Seat
    expert: Expert  # as a run sees the seat: by code, with only what the score table knows
    ratings: dict[str, LatestRating]  # by event key
    asked: int
    lack: str  # what keeps the seat from being weighed, if anything
    counted: dict[str, LatestRating]  # those of its ratings that a run takes: only averaged masses need a weight
    round: Round  # the latest
    put: frozenset[str]  # the keys of the events that it asks this seat

    def apart_from(self, keys: Set[str]) -> "SeatStatus":
        """Give the status as it would be if the questions on these events, which are on the form, were not."""
        ratings, counted = ({key: one[key] for key in one if key not in keys} for one in (self.ratings, self.counted))
        return replace(self, ratings=ratings, counted=counted, asked=self.asked - len(keys), put=self.put - keys)

    @property
    def answered(self) -> int:
        """How many of this round's questions the seat has answered in this round."""
        return sum(key in self.put and rating.round_id == self.round.pk for key, rating in self.ratings.items())

    @property
    def has_answered(self) -> bool:
        return self.answered == len(self.put)

    @property
    def counts(self) -> bool:
        return bool(self.counted) if self.asked else not self.lack

    @property
    def is_complete(self) -> bool:
        """Whether a run takes an answer of theirs to every question of the study, from whichever round."""
        return len(self.counted) == self.asked

    @property
    def owes_answers(self) -> bool:
        """Whether the open round still asks something of an expert who can answer it."""
        return not (self.has_answered or self.round.closed_at or self.seat.erased_at)

    @property
    def owes_calibration(self) -> bool:
        """Whether their answers are left out for want of calibration values, which a closed round still takes."""
        return bool(self.ratings) and self.lack == UNCALIBRATED

    @property
    def is_unweighed(self) -> bool:
        """Whether submitted ratings wait for something to be weighed by, whatever becomes of the round."""
        return self.counted != self.ratings and not self.seat.erased_at

    @property
    def is_worth_a_mail(self) -> bool:
        """Whether the seat has an address, and something that its expert should come and answer."""
        return bool(self.seat.email) and (self.owes_answers or self.owes_calibration)

    @property
    def awaited_because(self) -> str:
        """Why the results are provisional on this seat's account, or nothing.

        Only what can still come is awaited: answers that the open round asks, and what submitted ones lack to count.
        """
        if self.is_unweighed:
            return f"{self.lack}, so that only their belief masses count" if self.counted else self.lack
        if not self.owes_answers:
            return ""
        if not self.ratings:
            return "has not submitted"
        in_round = f" in round {self.round.number}" if self.round.number > 1 else ""
        return f"has answered {self.answered} of {len(self.put)}{in_round}"


def seat_statuses(panel: Panel, questions: Sequence[Question]) -> list[SeatStatus]:
    """Work out the status of each seat on the panel, for these questions."""
    method, latest = method_of(panel), latest_ratings(panel)
    of_masses = {question.event_key for question in questions if question.asks_masses}
    unweighed = set() if method.combination == "average" else of_masses
    needs_weights = not questions or len(unweighed) < len(questions)
    round = current_round(panel)
    uncalibrated = calibration.seats_due(panel) if method.weighting == "calibration" else set()
    answers = {
        seat: {one.event_key: latest[seat.pk][one.meaning] for one in questions if one.meaning in latest[seat.pk]}
        for seat in active_seats(panel)
    }
    uncompared = _uncompared(panel, answers, of_masses - unweighed) if method.weighting == "pairwise" else set()
    result = []
    for seat, ratings in answers.items():
        expert = as_expert(seat, method)
        lack = _lack(seat, expert, method, seat.pk in uncalibrated) if needs_weights else ""
        lack = UNCOMPARED if seat.code in uncompared else lack
        put = frozenset(question.event_key for question in round.put_to(seat, questions))
        counted = {key: rating for key, rating in ratings.items() if not lack or key in unweighed}
        result.append(SeatStatus(seat, expert, ratings, len(questions), lack, counted, round, put))
    return result


def _uncompared(panel: Panel, answers: dict[Seat, dict[str, LatestRating]], averaged: set[str]) -> set[str]:
    """Find the codes of the seats whose averaged masses would weigh nothing for want of comparisons.

    Those who have rated in words are not among them, since no run starts until they are compared.
    """
    if not averaged:
        return set()
    given = {seat.code: {key for key, one in own.items() if one.answer != ABSTAIN} for seat, own in answers.items()}
    method = Method(pairwise=comparisons_among(panel, {code: code for code in given}))
    file = Study(method=method, experts=tuple(Expert(id=code) for code in given))
    compared = compared_experts(file, rated={code for code, keys in given.items() if keys - averaged})
    return {code for code, keys in given.items() if keys and code not in compared}


def as_expert(seat: Seat, method: Method) -> Expert:
    """Describe a seat as a run sees it: by its code, with only what the score table knows."""
    table = method.score_table
    return Expert(
        id=seat.code,
        title=find_name(table.title, seat.title) or find_name(table.title, seat.title_counts_as),
        years=seat.years,
        education=find_name(table.education, seat.education) or find_name(table.education, seat.education_counts_as),
        weight=seat.weight,
        reliability=seat.reliability,
    )


def _lack(seat: Seat, expert: Expert, method: Method, is_uncalibrated: bool) -> str:
    """Say what keeps a seat from being weighed by this method, if anything."""
    if is_uncalibrated:
        return ERASED_UNCALIBRATED if seat.erased_at else UNCALIBRATED
    if method.weighting == "given" and seat.weight is None:
        return "needs a weight from the lead"
    if method.weighting != "profile":
        return ""
    if not seat.has_profile:
        return "has no complete profile"
    unscored = [word for word, known in (("title", expert.title), ("education", expert.education)) if not known]
    return f"needs the lead to score their {' and '.join(unscored)}" if unscored else ""


@dataclass(frozen=True)
class Progress:
    """What a lead sees of a seat: its status, how many answers it has begun, and what became of its links."""

    status: SeatStatus
    drafted: int
    links: list[Invitation]  # those that still work, oldest first

    @property
    def stage(self) -> str:
        if not self.status.put:
            return "nothing-to-rate"
        if self.status.has_answered:
            return "answered"
        if self.status.seat.erased_at:
            return "erased"
        if self.status.round.closed_at:
            return "missed"
        if self.status.answered or self.drafted:
            return "in-progress"
        if any(link.used_at for link in self.links):
            return "opened"
        return "invited" if any(link.delivery != link.Delivery.FAILED for link in self.links) else "not-invited"

    @property
    def answered_at(self) -> datetime | None:
        return max((rating.created_at for rating in self.status.ratings.values()), default=None)

    @property
    def is_from_file(self) -> bool:
        return all(rating.channel == Channel.IMPORTED for rating in self.status.ratings.values())

    @property
    def entered_by_lead(self) -> int:
        return sum(rating.channel == Channel.LEAD for rating in self.status.ratings.values())

    @property
    def last_mail(self) -> Invitation | None:
        return next((link for link in reversed(self.links) if link.delivery != link.Delivery.COPIED), None)

    @property
    def awaits_mail(self) -> bool:
        """Whether "invite all" should write to this seat."""
        unsent = self.last_mail is None or self.last_mail.delivery == Invitation.Delivery.FAILED
        return unsent and self.status.is_worth_a_mail


def progress_of(panel: Panel) -> list[Progress]:
    seats = seat_statuses(panel, current_questions(panel))
    drafted = unsubmitted_counts(current_round(panel), [own.seat for own in seats])
    links: dict[UUID, list[Invitation]] = {}
    for link in Invitation.objects.filter(seat__panel=panel, revoked_at=None).order_by("pk"):
        if link.used_at or link.expires_at > timezone.now():
            links.setdefault(link.seat_id, []).append(link)
    return [Progress(own, drafted.get(own.seat, 0), links.get(own.seat.pk, [])) for own in seats]
