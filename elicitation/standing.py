"""How far each seat has come, and whether its ratings can be weighed."""

from collections.abc import Sequence
from dataclasses import dataclass

from elicitation import calibration
from elicitation.models import Panel, Question, Rating, Round, Seat
from elicitation.panels import current_round, method_of
from elicitation.ratings import latest_ratings
from elicitation.seats import active_seats
from engine.study.profiles import find_name
from engine.study.schema import Expert, Method

UNCALIBRATED = "has not answered the calibration questions"
ERASED_UNCALIBRATED = "was erased before answering all calibration questions"


@dataclass(frozen=True)
class Standing:
    seat: Seat
    expert: Expert  # as a run sees the seat: by code, with only what the score table knows
    ratings: dict[str, Rating]  # by event key
    asked: int
    lack: str  # what keeps the seat from being weighed, if anything
    counted: dict[str, Rating]  # those of its ratings that a run takes: masses need no weight
    round: Round  # the latest
    put: frozenset[str]  # the keys of the events that it asks this seat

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


def standings(panel: Panel, questions: Sequence[Question]) -> list[Standing]:
    method, latest = method_of(panel), latest_ratings(panel)
    unweighed = {question.event_key for question in questions if question.asks_masses}
    needs_weights = not questions or len(unweighed) < len(questions)
    round = current_round(panel)
    uncalibrated = calibration.seats_due(panel) if method.weighting == "calibration" else set()
    result = []
    for seat in active_seats(panel):
        own = latest[seat.pk]
        ratings = {question.event_key: own[question.meaning] for question in questions if question.meaning in own}
        expert = as_expert(seat, method)
        lack = _lack(seat, expert, method, seat.pk in uncalibrated) if needs_weights else ""
        put = frozenset(question.event_key for question in round.put_to(seat, questions))
        counted = {key: rating for key, rating in ratings.items() if not lack or key in unweighed}
        result.append(Standing(seat, expert, ratings, len(questions), lack, counted, round, put))
    return result


def as_expert(seat: Seat, method: Method) -> Expert:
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
