"""Every answer that one seat has ever had. It only grows, so each must cost little to list."""

from dataclasses import dataclass
from datetime import datetime

from elicitation.models import Channel, Question, Seat
from elicitation.ratings import Answer


@dataclass(frozen=True)
class PastAnswer:
    rating_id: int
    question: Question
    round_number: int
    answer: Answer | None
    rationale: str
    came: str
    at: datetime


def history_of(seat: Seat) -> list[PastAnswer]:
    """Oldest first. Each question is loaded once, however often it was answered."""
    columns = ("pk", "question", "round__number", "answer", "rationale", "channel", "created_at")
    rows = list(seat.ratings.order_by("pk").values_list(*columns))
    questions, came = Question.objects.in_bulk({row[1] for row in rows}), dict(Channel.choices)
    return [
        PastAnswer(pk, questions[question], round_number, answer, rationale, came[channel], at)
        for pk, question, round_number, answer, rationale, channel, at in rows
    ]
