"""What an expert is shown of the others' answers: from closed rounds only, and with nothing that says whose."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.models import Channel, Question, Rating, Round, Seat
from elicitation.panels import method_of
from elicitation.questions import answer_in_words
from elicitation.ratings import ratings_by_round
from engine.judgement.pooling import rating_shape
from engine.study.ratings import ABSTAIN
from engine.study.schema import Method

# One other answer beside one's own is plainly the other person's.
FEWEST_IF_CONFIDENTIAL = 2


@dataclass(frozen=True)
class Bar:
    words: str
    count: int
    is_own: bool


@dataclass(frozen=True)
class Spread:
    own: str
    others: int = 0
    bars: Sequence[Bar] = ()
    # Each with the answer that it goes with, except in a confidential panel.
    reasons: Sequence[tuple[str, str]] = ()
    has_entered: bool = False
    is_withheld: bool = False


def spreads_for(seat: Seat, round: Round, questions: Sequence[Question]) -> dict[str, Spread]:
    """By meaning, for each question that somebody answered before this round."""
    if round.number == 1:
        return {}
    earlier, method = ratings_by_round(seat.panel, round.number - 1), method_of(seat.panel)
    own = earlier.pop(seat.pk, {})
    # An expert who answered and has not agreed to this was told that other experts would see nothing.
    unasked = set(seat.panel.seats.filter(consented_at=None).values_list("pk", flat=True))
    spreads = {}
    for question in questions:
        given = (ratings[question.meaning] for ratings in earlier.values() if question.meaning in ratings)
        others = [rating for rating in given if rating.entered_by_id or rating.seat_id not in unasked]
        if others or question.meaning in own:
            mine = own.get(question.meaning)
            spreads[question.meaning] = _spread(question, mine, others, method, seat.panel.is_confidential)
    return spreads


def _spread(question: Question, own: Rating | None, others: list[Rating], method: Method, confidential: bool) -> Spread:
    own_words = answer_in_words(question, own.answer) if own else ""
    if confidential and sum(rating.answer != ABSTAIN for rating in others) < FEWEST_IF_CONFIDENTIAL:
        return Spread(own_words, is_withheld=True)

    def placed(rating: Rating) -> tuple[float, str]:
        return _place(question, rating, method), answer_in_words(question, rating.answer)

    counts = Counter(map(placed, others))
    if own:
        counts.setdefault(placed(own), 0)
    bars = [Bar(words, count, words == own_words) for (_, words), count in sorted(counts.items())]
    # Sorted by content alone, so that the order is the same whoever answered, and whenever.
    reasons = sorted(((0.0, "") if confidential else placed(one), one.rationale) for one in others if one.rationale)
    return Spread(
        own_words,
        len(others),
        bars,
        [(words, text) for (_, words), text in reasons],
        has_entered=any(rating.channel == Channel.LEAD for rating in others),
    )


def _place(question: Question, rating: Rating, method: Method) -> float:
    """From the least likely to the most, and then "cannot judge"."""
    if rating.answer == ABSTAIN:
        return float("inf")
    if question.asks_masses:
        return float(rating.answer["occurs"] - rating.answer["does_not"])
    return sum(rating_shape(rating.answer, question.terms, method, question.quantity.range) or ())
