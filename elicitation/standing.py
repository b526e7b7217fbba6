"""How far each seat has come, and whether its ratings can be weighed."""

from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.models import Panel, Question, Rating, Seat
from elicitation.panels import method_of
from elicitation.ratings import latest_ratings
from elicitation.seats import active_seats
from engine.study.profiles import find_name
from engine.study.schema import Expert, Method


@dataclass(frozen=True)
class Standing:
    seat: Seat
    expert: Expert  # as a run sees the seat: by code, with only what the score table knows
    ratings: dict[str, Rating]  # by event key
    asked: int
    lack: str  # what keeps the seat from being weighed, if anything
    counted: dict[str, Rating]  # those of its ratings that a run takes: masses need no weight

    @property
    def has_answered(self) -> bool:
        return len(self.ratings) == self.asked

    @property
    def counts(self) -> bool:
        return bool(self.counted) if self.asked else not self.lack

    @property
    def awaited_because(self) -> str:
        """Why the results are provisional on this seat's account, or nothing."""
        if not self.asked:
            return ""
        if not self.ratings:
            return "has not submitted"
        if self.lack and self.counted:
            return f"{self.lack}, so that only their belief masses count"
        return self.lack or ("" if self.has_answered else f"has answered {len(self.ratings)} of {self.asked}")


def standings(panel: Panel, questions: Sequence[Question]) -> list[Standing]:
    method, latest = method_of(panel), latest_ratings(panel)
    unweighed = {question.event_key for question in questions if question.asks_masses}
    needs_weights = not questions or len(unweighed) < len(questions)
    result = []
    for seat in active_seats(panel):
        own = latest[seat.pk]
        ratings = {question.event_key: own[question.meaning] for question in questions if question.meaning in own}
        expert = as_expert(seat, method)
        lack = _lack(seat, expert, method) if needs_weights else ""
        counted = {key: rating for key, rating in ratings.items() if not lack or key in unweighed}
        result.append(Standing(seat, expert, ratings, len(questions), lack, counted))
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


def _lack(seat: Seat, expert: Expert, method: Method) -> str:
    if method.weighting == "given" and seat.weight is None:
        return "needs a weight from the lead"
    if method.weighting != "profile":
        return ""
    if not seat.has_profile:
        return "has no complete profile"
    unscored = [word for word, known in (("title", expert.title), ("education", expert.education)) if not known]
    return f"needs the lead to score their {' and '.join(unscored)}" if unscored else ""
