"""The parts of a study file that hold evidence, dependence and time."""

import math
import re
from datetime import UTC, date, datetime
from typing import Annotated

from pydantic import Field

from engine.study import limits, values
from engine.study.chances import Chance
from engine.study.parts import Element, Part
from engine.study.values import Condition, Id, NonNegative, Positive, Probability, Step, Text, read_by


class Mass(Part):
    """One expert's belief. What is left of 1 is "don't know"."""

    REQUIRED = ("occurs", "does_not")

    occurs: Probability = 0.0
    does_not: Probability = 0.0


def moment_of(typed: str) -> datetime:
    """A record's date as a point in time. A day counts from its start, and a time without a zone is in UTC.

    >>> moment_of("2024-03-01") == moment_of("2024-03-01T01:00+01:00")
    True
    """
    moment = datetime.fromisoformat(typed)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def read_date(value: object) -> str:
    typed = value.isoformat() if isinstance(value, date) else values.text(value)
    hint = "Write the year, month and day, such as 2024-03-01, or with a time, such as 2024-03-01T14:30Z."
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([T ].+)?", typed):
        raise ValueError(f"is not a date. {hint}")
    try:
        moment_of(typed)
    except ValueError:
        raise ValueError(f"is not a day or a time that exists. {hint}") from None
    return typed


class Record(Part):
    """Occurrences in so many demands or, for a frequency, in so much exposure."""

    REQUIRED = ("count", "out_of")

    count: NonNegative = 0.0
    out_of: Positive = 1.0
    date: Annotated[str, read_by(read_date)] | None = None
    source: Text | None = None
    id: Text | None = None


class Row(Part):
    REQUIRED = ("when", "then")

    when: tuple[Condition, ...] = ()
    then: Chance = 0.0


class Timeline(Part):
    REQUIRED = ("step", "steps")

    step: Positive = 1.0
    steps: Annotated[int, read_by(values.whole_within(1, limits.TIME_STEPS))] = 1

    def slice_at(self, time: float) -> int | None:
        """The number of the slice at this time, if there is one.

        >>> [Timeline(step=0.1, steps=5).slice_at(time) for time in (0, 0.3, 0.35, 0.6)]
        [0, 3, None, None]
        """
        nearest = round(min(time / self.step, self.steps))
        return nearest if math.isclose(time, nearest * self.step, rel_tol=1e-9) else None


class Observation(Part):
    REQUIRED = ("at", "observed")

    at: NonNegative = 0.0
    observed: tuple[Step, ...] = ()


class Scenario(Element):
    UNSAID_IF_EMPTY = ("set", "observed", "observed_at")

    set: dict[Id, NonNegative] = Field(default_factory=dict)
    observed: tuple[Step, ...] = ()
    observed_at: tuple[Observation, ...] = ()
