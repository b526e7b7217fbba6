"""What the expert's pages show. The lead's preview uses the same."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from elicitation import answers
from elicitation.drafts import Entry
from elicitation.models import Panel
from elicitation.panels import current_round, method_of
from elicitation.quantities import Quantity
from engine.judgement.events import rated_point
from engine.study.values import trapezoid

_SECONDS_A_QUESTION = 45


@dataclass(frozen=True)
class Option:
    id: str
    label: str
    description: str
    choice: str
    value: str  # in everyday words; empty where the lead hides the numbers


def welcome(panel: Panel, question_count: int) -> dict[str, Any]:
    minutes = 1 + math.ceil(question_count * _SECONDS_A_QUESTION / 60)
    return {"panel": panel, "question_count": question_count, "minutes": minutes}


def rating_form(panel: Panel, entries: list[Entry]) -> dict[str, Any]:
    method = method_of(panel)

    @cache
    def value_of(shape: tuple[float, ...], quantity: Quantity) -> str:
        return quantity.in_words(rated_point(trapezoid(shape), method, quantity.range)) if panel.shows_numbers else ""

    items = [
        {
            "entry": entry,
            "options": [
                Option(
                    term.id,
                    term.name,
                    term.description or "",
                    answers.TERM + term.id,
                    value_of(term.shape, entry.quantity),
                )
                for term in entry.terms
            ],
            "keepable": _keepable(entry),
            **feedback(entry),
        }
        for entry in entries
    ]
    return {
        "panel": panel,
        "round": current_round(panel),
        "items": items,
        "has_ranges": any(entry.quantity.range for entry in entries),
        "answered": sum(entry.answer is not None for entry in entries),
        "has_submitted": any(entry.submitted for entry in entries),
        "longest_rationale": answers.LONGEST_RATIONALE,
    }


def feedback(entry: Entry) -> dict[str, Any]:
    """What the form says under a question after each change."""
    said_back = entry.words if entry.fields["choice"] == answers.NUMBER else ""
    return {"answered": entry.answer is not None, "fault": entry.fault, "said_back": said_back}


def _keepable(entry: Entry) -> str:
    stored = entry.submitted
    if stored is None or answers.fields_of(stored.answer)["choice"] != answers.KEEP:
        return ""
    return answers.in_words(stored.answer, entry.terms, entry.quantity.unit)
