"""The types of a comparison of two runs. A reviewer's is made from the two pooled editions, so it needs no markers.

Each run's figures and times are in its own units. A factor or a split converts the earlier run's to the later one's.
"""

from typing import Annotated, Any, NotRequired

from pydantic import Field
from typing_extensions import TypedDict

from engine.results import Crossings, Measure, Overall, Verdicts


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
    title: str
    """The change in a few words."""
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
    """What is due to another version of the engine, as by its `corrections`."""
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
    """Of each figure against the limits alone."""
    judged: str | None
    """By that run's own rule: its deciding figure, limits, matrix and timeline."""
    decided_by: list[str]
    """Which of the deciding figures give that verdict: `point`, `fuzzy` or `worst`, or else `timeline`."""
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


class VerdictMove(TypedDict):
    id: str
    """Or the key of a total or a curve, as in the results' `judged`."""
    name: str
    before: str | None
    after: str | None
    reasons: list[str]
    """What moved it: `figures`, `timeline`, `judge_by`, `limits`, `severity`, `matrix`, `unit` or `correction`.

    Or else that the result was `added` or `deleted`.
    """


class StudyVerdicts(TypedDict):
    before: Overall
    after: Overall
    moves: list[VerdictMove]
    """The results whose verdict differs, the gravest first."""


class InScenario(TypedDict):
    """A result in one run's scenario."""

    point: float
    fuzzy: float | None
    """Null where the scenario gives only points."""
    unit: str | None
    is_peak: bool
    """True if the evidence has times, so that `point` is the most that it comes to."""
    judged: str | None
    decided_by: list[str]
    against_study: float | None
    """The factor from the run's own point, or peak, to this one."""


class ScenarioResultMove(TypedDict):
    id: str
    name: str
    before: InScenario | None
    after: InScenario | None
    factor: Factors


class ComparedScenario(TypedDict):
    verdict: Overall | None
    """Null if the scenario could not be worked out."""


class ScenarioMove(TypedDict):
    id: str
    name: str
    before: ComparedScenario | None
    after: ComparedScenario | None
    results: list[ScenarioResultMove]
    """Those that moved most from run to run or, if only one run has figures, that the scenario moves most there."""
    left_out: int
    """How many more moved."""


class Course(TypedDict):
    """A result in one run's timeline."""

    peak: float
    peak_at: float
    end: float
    unit: str | None
    crossings: Crossings


class CourseFactors(TypedDict):
    peak: float | None
    end: float | None


class CourseMove(TypedDict):
    id: str
    name: str
    before: Course | None
    after: Course | None
    factor: CourseFactors
    crossings: dict[str, str | None]
    """Whether each limit is passed `sooner`, `later` or `as before`. Null unless both runs have the limit."""


class TimeSpan(TypedDict):
    end: float
    time_unit: str


class TimelineMoves(TypedDict):
    before: TimeSpan | None
    after: TimeSpan | None
    results: list[CourseMove]
    """The main and the judged results that moved, those that pass a limit at another time first."""
    left_out: int
    """How many more moved."""


class SequenceMove(TypedDict):
    events: list[str]
    start: str | None
    before: RankedMeasure | None
    """Null if that run does not list it."""
    after: RankedMeasure | None
    factor: float | None


class SequenceCount(TypedDict):
    count: int
    listed: int
    """Unless this is `count`, a sequence that the run does not list may still be among the rest."""


class SequenceMoves(TypedDict):
    """The sequences or cut sets that lead in either run."""

    result: str
    before: SequenceCount | None
    """Null if the run has none: they were too many, or it is of a release that did not find them."""
    after: SequenceCount | None
    sequences: list[SequenceMove]


class LossMoves(TypedDict):
    totals: list[ResultMove]
    """One for each unit, which is its `id`."""
    outcomes: list[ResultMove]
    """One for each loss of each outcome."""


class ComparedMeasure(TypedDict):
    cost: float
    justified: float
    """The deciding figure of the most that is worth spending."""
    worthwhile: bool
    verdict: Overall
    """Of the study with the measure taken."""


class MeasureMove(TypedDict):
    id: str
    name: str
    before: ComparedMeasure | None
    """Null if that run lacks it, or did not appraise it."""
    after: ComparedMeasure | None


class ComparedChoice(TypedDict):
    recommended: list[str] | None
    """Null if every plan is intolerable."""
    currency: str


class ChoiceMoves(TypedDict):
    before: ComparedChoice | None
    """Null if that run appraised no measure."""
    after: ComparedChoice | None
    measures: list[MeasureMove]


class NamedCorrection(TypedDict):
    name: str
    reason: str


class Differences(TypedDict):
    """What the engine finds between two analysed studies."""

    verdict: StudyVerdicts
    headline: str
    """`point` or `fuzzy`."""
    changes: list[ListedChange]
    parts: list[ComparisonPart]
    attributions: list[Attribution]
    weights: list[WeightMove]
    results: list[ResultMove]
    importance: list[ImportanceMoves]
    scenarios: list[ScenarioMove]
    timeline: TimelineMoves | None
    sequences: list[SequenceMoves]
    losses: LossMoves
    choice: NotRequired[ChoiceMoves | None]
    corrections: list[NamedCorrection]
    """Those that this release would make to a run of an earlier one."""
    notes: list[str]


class ComparedRun(TypedDict):
    id: Annotated[str, Field(json_schema_extra={"format": "uuid"})]
    number: int


class ComparisonDocument(Differences):
    """What changed between two runs, what moved, and which change moved it."""

    before: ComparedRun
    after: ComparedRun
    pooled: bool
