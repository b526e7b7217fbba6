"""The keys of what could be done, of how it is appraised, and of who does it."""

import re
from datetime import date
from typing import Annotated

from engine.study import values
from engine.study.parts import EVENTS, EVENTS_OR_GATES, INERT, Document, Element, Key, Part
from engine.study.values import FuzzyAmount, Id, NonNegative, Probability, Text, one_of, read_by

STATES = ("proposed", "accepted", "rejected", "done")
# The keys that say who does what. No figure depends on them.
DUTY_KEYS = ("owner", "due", "state", "reason")
# The lists whose entries can have them.
OWNED = ("events", "gates", "measures", "recommendations")


def without_duties(document: Document) -> Document:
    """Give a study's document without who does what, and without its recommendations.

    >>> without_duties({"events": [{"id": "A", "owner": "Operations"}], "recommendations": [{"id": "R1"}]})
    {'events': [{'id': 'A'}]}
    """
    return {
        key: [{k: v for k, v in one.items() if k not in DUTY_KEYS} for one in value] if key in OWNED else value
        for key, value in document.items()
        if key != "recommendations"
    }


def read_day(value: object) -> str:
    typed = value.isoformat() if isinstance(value, date) else values.text(value)
    hint = "Write the year, month and day, such as 2024-03-01."
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", typed):
        raise ValueError(f"is not a date. {hint}")
    try:
        date.fromisoformat(typed)
    except ValueError:
        raise ValueError(f"is not a day that exists. {hint}") from None
    return typed


class Action(Element):
    """Something that somebody is to do. Without a `state` it is proposed."""

    owner: Annotated[Text | None, INERT] = None
    due: Annotated[Annotated[str, read_by(read_day)] | None, INERT] = None
    state: Annotated[Annotated[str, read_by(one_of(*STATES))] | None, INERT] = None
    reason: Annotated[Text | None, Key(hint="Why it was rejected.", is_prose=True, is_inert=True)] = None


class Recommendation(Action):
    """An action that changes nothing in the model."""


class Change(Part):
    """One thing that a measure does: to the value of an `event`, by a `guard`, or to the losses of an `outcome`."""

    EXAMPLE = "{event: A, factor: 0.1}"

    event: Annotated[Id | None, Key(refers_to=EVENTS)] = None
    like: Annotated[Id | None, Key(refers_to=EVENTS)] = None
    factor: NonNegative | None = None
    guard: Annotated[Id | None, Key(refers_to=(*EVENTS_OR_GATES, "threats"))] = None
    by: Annotated[Id | None, Key(refers_to=EVENTS_OR_GATES)] = None
    outcome: Annotated[Id | None, Key(refers_to=("outcomes",))] = None
    losses: Annotated[dict[Text, FuzzyAmount] | None, Key(example="{deaths: 1}")] = None


class Measure(Action):
    UNSAID_IF_EMPTY = ("excludes", "awaits")

    cost: NonNegative = 0.0
    yearly_cost: NonNegative = 0.0
    excludes: tuple[Id, ...] = ()
    changes: tuple[Change, ...] = ()
    # The names of its candidates that nobody has rated yet. Such a measure is not appraised.
    awaits: tuple[Text, ...] = ()

    def is_alternative_to(self, other: "Measure") -> bool:
        """Tell whether either of the two excludes the other."""
        return other.id in self.excludes or self.id in other.excludes


class Appraisal(Part):
    REQUIRED = ("currency", "years")
    EXAMPLE = "{currency: EUR, years: 20}"

    currency: Text = ""
    years: Annotated[int, read_by(values.whole_within(1, 1_000))] = 1
    discount_rate: Probability = 0.0

    @property
    def annuity(self) -> float:
        """What 1 a year is worth today, over all the years.

        >>> Appraisal(years=25).annuity, round(Appraisal(years=20, discount_rate=0.035).annuity, 4)
        (25.0, 14.2124)
        """
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1))

    def cost_of(self, measure: Measure) -> float:
        return measure.cost + self.annuity * measure.yearly_cost
