"""What the expert's pages show. The lead's preview uses the same."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from elicitation import answers, masses
from elicitation.drafts import Entry
from elicitation.models import Panel, Question, Seat
from elicitation.panels import current_round, method_of
from elicitation.quantities import Quantity
from elicitation.spread import spreads_for
from engine.judgement.events import rated_point
from engine.study.problems import listed
from engine.study.values import trapezoid

_SECONDS_A_QUESTION = 45


@dataclass(frozen=True)
class Option:
    id: str
    label: str
    description: str
    choice: str
    value: str  # in everyday words; empty where the lead hides the numbers


def welcome(panel: Panel, questions: list[Question]) -> dict[str, Any]:
    minutes = 1 + math.ceil(len(questions) * _SECONDS_A_QUESTION / 60)
    return {"panel": panel, "question_count": len(questions), "minutes": minutes, **_kinds(questions)}


def _kinds(questions: list[Question]) -> dict[str, bool]:
    kinds = {question.kind for question in questions}
    return {"asks_terms": Question.Kind.TERM in kinds, "asks_masses": Question.Kind.MASSES in kinds}


def rating_form(panel: Panel, entries: list[Entry], seat: Seat | None = None) -> dict[str, Any]:
    """With a seat, each question comes with what that expert may see of the closed rounds."""
    method, round = method_of(panel), current_round(panel)
    spreads = spreads_for(seat, round, [entry.question for entry in entries]) if seat else {}

    @cache
    def value_of(shape: tuple[float, ...], quantity: Quantity) -> str:
        return quantity.in_words(rated_point(trapezoid(shape), method, quantity.range)) if panel.shows_numbers else ""

    def options_of(question: Question) -> list[Option]:
        quantity = question.quantity
        return [
            Option(term.id, term.name, term.description or "", answers.TERM + term.id, value_of(term.shape, quantity))
            for term in question.terms
        ]

    items = [
        {
            "entry": entry,
            "options": options_of(entry.question),
            "spread": spreads.get(entry.question.meaning),
            "set_aside": set_aside_note(entry.set_aside) if entry.set_aside else "",
            "keepable": _keepable(entry),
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


def feedback(entry: Entry) -> dict[str, Any]:
    """What the form says under a question after each change."""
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
    stored = entry.submitted
    if stored is None or entry.question.asks_masses or answers.fields_of(stored.answer)["choice"] != answers.KEEP:
        return ""
    return answers.in_words(stored.answer, entry.question.terms, entry.question.quantity.unit)
