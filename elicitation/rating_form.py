"""What the expert's welcome page and rating form show. The lead's preview uses the same.

Of the others' answers an expert is shown only those from closed rounds, and nothing that says whose they are.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypedDict

from django.template.loader import render_to_string
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from elicitation import answers, masses
from elicitation.answers import Quantity
from elicitation.drafts import Entry
from elicitation.models import Channel, Panel, Question, Rating, Round, Seat
from elicitation.panels import current_round, method_of
from elicitation.questions import answer_in_words
from elicitation.ratings import ratings_by_round
from engine.judgement.events import rated_point
from engine.judgement.pooling import rating_shape
from engine.study.problems import listed
from engine.study.scales import ABSTAIN, Term
from engine.study.schema import Method
from engine.study.values import trapezoid

# One other answer beside one's own is plainly the other person's.
FEWEST_IF_CONFIDENTIAL = 2
_SECONDS_A_QUESTION = 45
# Stands for a question's name in rendered markup. No text that was escaped can hold it.
_ANY_NAME = SafeString("<name>")


@dataclass(frozen=True)
class Option:
    id: str
    label: str
    description: str
    choice: str
    value: str  # in everyday words; empty where the lead hides the numbers


@dataclass(frozen=True)
class Bar:
    words: str
    count: int
    is_own: bool


@dataclass(frozen=True)
class Spread:
    """How the others answered one question in earlier rounds, beside the expert's own answer."""

    own: str
    others: int = 0
    bars: Sequence[Bar] = ()
    # Each with the answer that it goes with, except in a confidential panel.
    reasons: Sequence[tuple[str, str]] = ()
    has_entered: bool = False
    is_withheld: bool = False


class Feedback(TypedDict):
    answered: bool
    fault: str
    said_back: str


def welcome_context(panel: Panel, questions: list[Question]) -> dict[str, object]:
    """Gather what the welcome page says: how many questions there are, of which kinds, and how long they take."""
    minutes = 1 + math.ceil(len(questions) * _SECONDS_A_QUESTION / 60)
    return {"panel": panel, "question_count": len(questions), "minutes": minutes, **_kinds(questions)}


def _kinds(questions: list[Question]) -> dict[str, bool]:
    kinds = {question.kind for question in questions}
    return {"asks_terms": Question.Kind.TERM in kinds, "asks_masses": Question.Kind.MASSES in kinds}


def form_context(panel: Panel, entries: list[Entry], seat: Seat | None = None) -> dict[str, object]:
    """Gather what the form shows. With a seat, each question has what that expert may see of the closed rounds."""
    method, round = method_of(panel), current_round(panel)
    spreads = spreads_for(seat, round, [entry.question for entry in entries]) if seat else {}

    def value_of(term: Term, quantity: Quantity) -> str:
        return quantity.in_words(rated_point(trapezoid(term.shape), method, quantity.range))

    @cache
    def options_of(terms: tuple[Term, ...], quantity: Quantity) -> list[Option]:
        values = [value_of(term, quantity) if panel.shows_numbers else "" for term in terms]
        return [
            Option(term.id, term.name, term.description or "", answers.TERM + term.id, value)
            for term, value in zip(terms, values, strict=True)
        ]

    @cache
    def rendered(terms: tuple[Term, ...], quantity: Quantity, keepable: str, **fields: str) -> str:
        context = {"options": options_of(terms, quantity), "quantity": quantity, "keepable": keepable}
        return render_to_string("elicitation/terms.html", context | {"name": _ANY_NAME, "fields": fields})

    def choices_of(entry: Entry) -> str:
        """Render the ways to answer in terms. They are most of the form, and alike for most of its questions."""
        question = entry.question
        html = rendered(tuple(question.terms), question.quantity, _keepable(entry), **entry.fields | {"rationale": ""})
        return mark_safe(html.replace(_ANY_NAME, escape(question.meaning)))

    items = [
        {
            "entry": entry,
            "choices": "" if entry.question.asks_masses else choices_of(entry),
            "spread": spreads.get(entry.question.meaning),
            "set_aside": set_aside_note(entry.set_aside) if entry.set_aside else "",
            "bar": masses.bar_of(**given) if (given := _masses(entry)) else None,
            **feedback(entry),
        }
        for entry in entries
    ]
    return {
        "panel": panel,
        "round": round,
        "items": items,
        "has_ranges": any(entry.question.quantity.range for entry in entries),
        "answered": sum(entry.answer is not None for entry in entries),
        "has_submitted": any(entry.submitted for entry in entries),
        "longest_rationale": answers.LONGEST_RATIONALE,
        **_kinds([entry.question for entry in entries]),
    }


def feedback(entry: Entry) -> Feedback:
    """Word what the form says under a question after each change."""
    said_back = entry.words if entry.fields["choice"] == answers.NUMBER else ""
    if given := _masses(entry):
        said_back = masses.meaning_in_words(given)
    return {"answered": entry.answer is not None, "fault": entry.fault, "said_back": said_back}


def set_aside_note(draft: Entry) -> str:
    """Tell the expert what their form held before, so that they can enter it again."""
    reason = draft.fields["rationale"]
    held = [
        f"“{draft.words}”" if draft.words else "",
        f"the reason “{reason}”" if reason and not (draft.submitted and draft.submitted.rationale == reason) else "",
    ]
    if not any(held):
        return ""
    return f"Your form earlier held {listed(filter(None, held))}. That is set aside, unless you enter it again."


def _masses(entry: Entry) -> dict[str, Any] | None:
    return entry.answer if entry.question.asks_masses and isinstance(entry.answer, dict) else None


def _keepable(entry: Entry) -> str:
    """Word a submitted answer that only a file can give, so that the form can offer to keep it."""
    stored = entry.submitted
    if stored is None or answers.fields_of(stored.answer)["choice"] != answers.KEEP:
        return ""
    return answer_in_words(entry.question, stored.answer)


def spreads_for(seat: Seat, round: Round, questions: Sequence[Question]) -> dict[str, Spread]:
    """Sum up the earlier rounds' answers, by meaning, for each question that somebody answered before this round."""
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
    """Place an answer in the order from the least likely to the most, and then "cannot judge"."""
    if rating.answer == ABSTAIN:
        return float("inf")
    if question.asks_masses:
        return float(rating.answer["occurs"] - rating.answer["does_not"])
    return sum(rating_shape(rating.answer, question.terms, method, question.quantity.range) or ())
