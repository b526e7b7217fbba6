"""An event's keys. Which of them go together, and what they come to, is in `sources`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Annotated

from pydantic import PlainValidator, ValidationInfo

from engine.study import values
from engine.study.parts import EVENTS, INERT, Element, Key, Part
from engine.study.scales import Rating, Term, read_rating
from engine.study.values import FuzzyAmount, Id, NonNegative, Positive, Probability, Text, Trapezoid, one_of, read_by

# The keys under which experts answer.
ANSWER_KEYS = ("ratings", "masses")
# Each type of distribution with the key that sets its spread.
SPREAD_KEYS = {
    "lognormal": "error_factor",
    "normal": "sd",
    "gamma": "shape",
    "beta": "alpha",
    "uniform": "half_width",
}
# Beyond these, a distribution is all but two points, or one.
_Shape = Annotated[float, read_by(values.number_within(1e-6, 1e12))]
_Factor = Annotated[float, read_by(values.number_within(1))]


@dataclass
class Names:
    """The names in a document that decide whether a value is a number: the scale's terms and the elements' ids."""

    terms: Sequence[Term] | None
    ids: Iterable[object]

    @cached_property
    def numeric_ids(self) -> dict[str, float]:
        return {str(id).strip(): float(str(id)) for id in self.ids if values.is_number(id)}


class Distribution(Part):
    """The spread of an event's probability, frequency or rate, which is the distribution's mean."""

    REQUIRED = ("type",)
    EXAMPLE = "{type: lognormal, error_factor: 3}"

    type: Annotated[str, read_by(one_of(*SPREAD_KEYS))] = ""
    error_factor: Annotated[_Factor | None, Key(hint="The 95th percentile over the median, such as 3 or 10.")] = None
    sd: Annotated[NonNegative | None, Key("Standard deviation", "In the unit of the value.", dimension="value")] = None
    shape: Annotated[_Shape | None, Key(hint="The greater, the narrower. 0.5 is wide.")] = None
    alpha: Annotated[_Shape | None, Key(hint="The greater, the narrower. For probabilities only.")] = None
    half_width: Annotated[
        NonNegative | None, Key(hint="How far it reaches to each side, in the unit of the value.", dimension="value")
    ] = None
    shared: Text | None = None


class Mass(Part):
    """One expert's belief. What is left of 1 is "don't know"."""

    REQUIRED = ("occurs", "does_not")
    EXAMPLE = "{occurs: 0.3, does_not: 0.6}"

    occurs: Probability = 0.0
    does_not: Probability = 0.0


def moment_of(typed: str) -> datetime:
    """Turn a record's date into a point in time. A day counts from its start, and a time without a zone is in UTC.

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
    EXAMPLE = "{count: 1, out_of: 60}"

    count: NonNegative = 0.0
    out_of: Positive = 1.0
    date: Annotated[str, read_by(read_date)] | None = None
    source: Text | None = None
    id: Text | None = None


def _rating(value: object, info: ValidationInfo) -> Rating:
    return read_rating(value, info.context.terms if isinstance(info.context, Names) else info.context)


_Ratings = dict[Id, Annotated[Rating, PlainValidator(_rating)]]
_Range = Annotated[tuple[float, ...], read_by(values.value_range)]
_ErrorFactors = Annotated[tuple[float, ...], read_by(values.error_factors)]
_FuzzyProbability = Annotated[float | tuple[float, ...], read_by(values.number_or_shape(1))]
# The sources that give a number, as against experts' answers.
NUMBERS = ("probability", "frequency", "rate")


class Event(Element):
    UNSAID_IF_EMPTY = ("records",)

    question: Annotated[
        Text | None, Key(hint="Say over what time and for what equipment.", is_prose=True, is_inert=True)
    ] = None
    conditions: Annotated[Text | None, Key(hint="What experts should assume.", is_prose=True, is_inert=True)] = None
    role: Annotated[Annotated[str, read_by(one_of("condition"))] | None, INERT] = None
    owner: Annotated[Text | None, INERT] = None
    range: Annotated[_Range | None, Key(goes_with=("ratings",))] = None
    ratings: Annotated[_Ratings | None, Key(example="{E1: L, E2: M}")] = None
    masses: Annotated[dict[Id, Mass] | None, Key(example=f"{{E1: {Mass.EXAMPLE}}}")] = None
    rationales: Annotated[dict[Id, Text] | None, Key(goes_with=ANSWER_KEYS, is_inert=True, example="{E1: text}")] = None
    probability: Annotated[_FuzzyProbability | None, Key(synonyms="prob, p, pfd, failure probability")] = None
    frequency: Annotated[FuzzyAmount | None, Key(dimension="frequency", synonyms="freq")] = None
    unit: Annotated[Text | None, Key(synonyms="units", goes_with=("frequency", "ratings"))] = None
    rate: Annotated[NonNegative | None, Key("Failure rate", dimension="rate", synonyms="failure rate, lambda, λ")] = (
        None
    )
    test_interval: Annotated[
        Positive | None, Key(dimension="time", synonyms="proof test interval", goes_with=("rate",))
    ] = None
    test_offset: Annotated[
        NonNegative | None, Key("First test at", dimension="time", synonyms="first test", goes_with=("rate",))
    ] = None
    mission_time: Annotated[NonNegative | None, Key(dimension="time", goes_with=("rate",))] = None
    # With `over`, it goes with any source of a probability.
    repair_rate: Annotated[NonNegative | None, Key(dimension="rate", goes_with=("rate",))] = None
    error_factors: Annotated[_ErrorFactors | None, Key(synonyms="error factor, ef", goes_with=NUMBERS)] = None
    distribution: Annotated[Distribution | None, Key(goes_with=NUMBERS, is_inert=True)] = None
    same_as: Annotated[Id | None, Key(in_history="value taken from", refers_to=EVENTS)] = None
    over: Annotated[Positive | None, Key(dimension="time")] = None
    prior_weight: NonNegative | None = None
    records: tuple[Record, ...] = ()
    factor: Annotated[NonNegative | None, Key(hint="Its value is multiplied by this, last of all.")] = None

    @property
    def is_changing(self) -> bool:
        """Whether it fails, and is perhaps repaired, in the course of a timeline."""
        return self.over is not None or (self.rate is not None and self.test_interval is None)

    @property
    def is_frequency(self) -> bool:
        return self.frequency is not None or (bool(self.unit) and (self.range is not None or bool(self.same_as)))

    @property
    def mean(self) -> float | tuple[float, ...] | None:
        """The probability, frequency or rate as it is given, which a distribution takes as its mean."""
        return next((given for given in (self.probability, self.frequency, self.rate) if given is not None), None)

    def widened(self, given: float | tuple[float, ...]) -> Trapezoid:
        """Spread its probability, frequency or rate by its error factors."""
        (a, b, c, d), (lower, upper) = values.trapezoid(given), self.error_factors or (1.0, 1.0)
        return a / lower, b, c, d * upper
