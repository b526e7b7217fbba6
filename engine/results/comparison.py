"""The types of a comparison of two runs. A reviewer's is made from the two pooled editions, so it needs no markers."""

from typing import Annotated, Any

from pydantic import Field
from typing_extensions import TypedDict

from engine.results import Measure, Verdicts


class FieldChange(TypedDict):
    field: str
    before: Any
    after: Any


class ListedChange(TypedDict):
    kind: str
    """`model`, `ratings`, `weights` or `method`."""
    verb: str
    """`added`, `deleted` or `changed`."""
    what: str
    id: str
    name: str
    fields: list[FieldChange]
    part: int | None
    """Its place in `parts`, from 0."""


class ComparisonPart(TypedDict):
    """Changes that were tried together."""

    name: str
    kinds: list[str]
    count: int
    grouped: bool
    """True if they are together to save work, and not because they need each other."""


class Split(TypedDict):
    """The move of one figure, split by its causes."""

    before: float
    after: float
    move: float
    effects: list[float]
    """One for each of `parts`."""
    engine: float
    """What is due to another version of the engine."""
    interaction: float
    """The rest of the move."""


class Attribution(TypedDict):
    id: str
    name: str
    unit: str | None
    point: Split
    fuzzy: Split


class WeightMove(TypedDict):
    expert: str
    before: float | None
    after: float | None


class ComparedResult(TypedDict):
    point: float
    fuzzy: float
    unit: str | None
    rank: int | None
    verdict: Verdicts | None
    bound_only: bool


class Factors(TypedDict):
    point: float | None
    fuzzy: float | None


class ResultMove(TypedDict):
    id: str
    name: str
    section: str
    before: ComparedResult | None
    after: ComparedResult | None
    factor: Factors


class RankedMeasure(TypedDict):
    value: float
    rank: int


class CauseMove(TypedDict):
    id: str
    name: str
    before: RankedMeasure | None
    after: RankedMeasure | None


class ImportanceMoves(TypedDict):
    result: str
    measure: Measure
    left_out: int
    events: list[CauseMove]


class Differences(TypedDict):
    """What the engine finds between two analysed studies."""

    headline: str
    """`point` or `fuzzy`."""
    changes: list[ListedChange]
    parts: list[ComparisonPart]
    attributions: list[Attribution]
    weights: list[WeightMove]
    results: list[ResultMove]
    importance: list[ImportanceMoves]
    notes: list[str]


class ComparedRun(TypedDict):
    id: Annotated[str, Field(json_schema_extra={"format": "uuid"})]
    number: int


class ComparisonDocument(Differences):
    """What changed between two runs, what moved, and which change moved it."""

    before: ComparedRun
    after: ComparedRun
    pooled: bool
