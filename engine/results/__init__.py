"""The types of an analysis's results, which are plain JSON data at run time. Start at `Results`, at the end.

Each field says what a confidential panel's reviewer gets of it: the value itself if it is `Shared`, or what `Instead`
makes of it. A field that says neither is withheld, at any depth. The API's schema is derived from these types too.

`markers` has those two and applies them. `rounded` and `comparison` have the types of the rounded edition and of a
comparison of two runs, `rule` is how figures are judged, and `verdicts` finds the grounds of a verdict.
`earlier` reads the results of an earlier release, and `packed` is how a run stores them. Nothing here loads Numba.
"""

from collections.abc import Mapping
from typing import Annotated, Final, Literal, NotRequired, cast

from pydantic import Field
from pydantic_core import from_json

# Before Python 3.12, pydantic cannot read the standard library's.
from typing_extensions import TypedDict

from engine.results.markers import Instead, Shared

PANEL = "PANEL"  # the one expert of a pooled study
Figure = Literal["point", "fuzzy"]
FIGURES: Final[tuple[Literal["point"], Literal["fuzzy"]]] = ("point", "fuzzy")
Measure = Literal["birnbaum", "reduction", "criticality", "raw", "rrw", "fwi", "fussell_vesely", "structural"]
Range = Annotated[list[float], Field(min_length=2, max_length=2)]
# The time at which a result first passes its `acceptable` and its `tolerable` limit, for those that it has.
Crossings = dict[str, float | None]


class Fuzzy(TypedDict):
    support: Shared[Range]
    """The bounds at α = 0."""
    core: Shared[Range]
    """The bounds at α = 1."""
    cuts: Shared[list[Annotated[list[float], Field(min_length=3, max_length=3)]]]
    """α, low and high, from α = 0 up."""
    lower_integral: Shared[float]
    upper_integral: Shared[float]
    value: Shared[float]
    """The mean of the two integrals, or the upper one beside `point_bounds`."""
    exact: Shared[bool]
    """False if the search for the bounds was cut short."""


class Value(TypedDict):
    """A probability, a frequency or an expected loss."""

    point: Shared[float]
    fuzzy: Shared[Fuzzy]
    unit: NotRequired[Shared[str]]
    """A probability has none."""
    point_bounds: NotRequired[Shared[Range]]
    """They enclose the point of a tree that was too large to solve exactly."""
    rank: NotRequired[Shared[int]]
    """Of an outcome within its tree, or of an expected loss among those of its unit."""


class Verdicts(TypedDict):
    """A result against its limits: `acceptable`, `tolerable` or `intolerable`."""

    point: Shared[str]
    fuzzy: Shared[str]
    worst: Shared[str]
    """At the top of the fuzzy range."""


class Overall(TypedDict):
    """A whole study, by the figure that `method.judge_by` names."""

    overall: Shared[str | None]
    """The worst verdict. Null if nothing is judged or something is left out, unless it is `intolerable`."""
    complete: Shared[bool]
    """False if a severity is not on the matrix, or a tree has branches without an outcome."""


class Judged(TypedDict):
    verdict: Shared[Overall]
    judged: Shared[dict[str, str | None]]
    """The verdict of each result that has limits or a place on the matrix, at its worst in the timeline.

    Null where it cannot be told, as from a point alone. A loss's limits are under `total of NAME` and `curve of NAME`.
    """


class Cell(TypedDict):
    likelihood: Shared[str]
    verdict: Shared[str]


class Risk(TypedDict):
    """An outcome's places on the risk matrix."""

    severity: Shared[str]
    point: Shared[Cell]
    fuzzy: Shared[Cell]
    worst: Shared[Cell]


class Measures(TypedDict):
    """How much one event matters to a result. A measure is null where it has no finite value or was left out."""

    birnbaum: Shared[float]
    reduction: Shared[float]
    criticality: Shared[float | None]
    raw: Shared[float | None]
    rrw: Shared[float | None]
    fwi: Shared[float | None]
    fussell_vesely: NotRequired[Shared[float | None]]
    structural: NotRequired[Shared[float | None]]


class CutSet(TypedDict):
    events: Shared[list[str]]
    probability: Shared[float]
    """Or its frequency, where the result is one."""
    fussell_vesely: NotRequired[Shared[float | None]]
    reduction: NotRequired[Shared[float | None]]
    rank: Shared[int]
    start: NotRequired[Shared[str]]
    """The threat or the event tree at which a sequence starts, where it has a frequency."""


class CutSets(TypedDict):
    count: Shared[int]
    by_order: NotRequired[Shared[dict[str, int]]]
    sum: Shared[float]
    listed: Shared[list[CutSet]]


class Worth(TypedDict):
    """A result's point with one barrier always failing, and with it never failing."""

    failed: Shared[float]
    perfect: Shared[float]


class Result(Value):
    """Of a gate, a threat, a bow-tie's top event, an outcome or a group."""

    importance: NotRequired[Shared[dict[str, Measures]]]
    """The measures of each event."""
    cut_sets: NotRequired[Shared[CutSets | None]]
    """A top gate's cut sets, or the sequences that lead to another result. Null if they pass the size limit."""
    barriers: NotRequired[Shared[dict[str, Worth]]]
    """For each id on its paths and on its threats'."""
    panel_span: NotRequired[Range]
    """Its bounds, with each of the panel's events anywhere from its lowest answer to its highest."""
    verdict: NotRequired[Shared[Verdicts]]
    risk: NotRequired[Shared[Risk]]
    expected_loss: NotRequired[Shared[Value]]
    """Of an outcome's `loss`."""
    expected_losses: NotRequired[Shared[dict[str, Value]]]
    """Of each of an outcome's `losses`, by its unit."""


class Unmultiplied(Value):
    panel_span: NotRequired[Range]


class EventResult(Result, total=False):
    aggregate: Shared[Annotated[list[float], Field(min_length=4, max_length=4)]]
    """The pooled shape of a rated event."""
    score: Shared[float]
    shares: Annotated[dict[str, float], Instead(lambda _: {PANEL: 1.0})]
    """Each expert's part in the aggregate."""
    agreement: Annotated[float | None, Instead(lambda _: None)]
    split: Shared[bool]
    """True if the aggregate lies between two camps."""
    belief: Shared[float]
    plausibility: Shared[float]
    conflict: Shared[float]
    prior: Shared[float]
    """The point before the event's records."""
    unmultiplied: Shared[Unmultiplied]
    """The value before the event's `factor`, if that is its own source's."""


def before_factor(result: EventResult) -> EventResult:
    """Give an event's result as it would be without its `factor`."""
    return cast("EventResult", {**result, **result.get("unmultiplied", {})})


def from_source(result: EventResult) -> float:
    """Give the point that an event's source gives, before any records and factor."""
    return result.get("prior", before_factor(result)["point"])


class CausePartResult(Value):
    members: Shared[list[str]]
    share: Shared[float]


class CommonCauseResult(TypedDict):
    parts: Shared[dict[str, CausePartResult]]


class Driver(TypedDict):
    """How much less a total would be without one event."""

    reduction: Shared[float]
    criticality: Shared[float | None]


class Curves(TypedDict):
    """Steps of a loss and how often it is reached, in the total's unit of time, by each of the three figures."""

    point: Shared[list[Range]]
    fuzzy: Shared[list[Range]]
    worst: Shared[list[Range]]


class TotalLoss(Value):
    """The sum of the expected losses of one unit. Earlier runs have nothing after `outcomes`."""

    outcomes: Shared[list[str]]
    loss_unit: NotRequired[Shared[str]]
    verdict: NotRequired[Shared[Verdicts]]
    curves: NotRequired[Shared[Curves]]
    curve_verdict: NotRequired[Shared[Verdicts]]
    importance: NotRequired[Shared[dict[str, Driver]]]


class Triple(TypedDict):
    """A figure from the points, from the fuzzy values, and from the tops of the fuzzy ranges."""

    point: Shared[float]
    fuzzy: Shared[float]
    worst: Shared[float]


class Ratios(TypedDict):
    point: Shared[float | None]
    fuzzy: Shared[float | None]
    worst: Shared[float | None]


class MeasureResult(Judged):
    """The study with one measure taken. A total goes by its loss unit or, where that has several, by its `unit`."""

    cost: Shared[float]
    """With its yearly cost over the appraisal's years, discounted."""
    values: Shared[dict[str, Result]]
    expected_loss: Shared[list[TotalLoss]]
    averted: Shared[dict[str, Triple]]
    """Each total before less the same after, per year."""
    cost_per_averted: Shared[dict[str, Ratios]]
    """Null where nothing is averted."""
    benefit: Shared[Triple]
    justified: Shared[Triple]
    """The most that is worth spending."""
    worthwhile: Shared[bool]


class Plan(TypedDict):
    measures: Shared[list[str]]
    cost: Shared[float]
    verdict: Shared[Overall]
    benefit: Shared[Triple]
    justified: Shared[Triple]
    remaining: Shared[dict[str, Triple]]
    """Each total with the plan taken, per year."""
    remaining_worth: Shared[Triple]
    """What those totals are worth over the appraisal's years, without disproportion."""
    excess: Shared[float | None]
    """The greatest ratio of a deciding figure to what is tolerable, leaving time out. Null where none is finite."""


class AppraisalResults(TypedDict):
    annuity: Shared[float]
    plans: Shared[list[Plan]]
    """Those that no other beats in cost, verdict and what is justified, the cheapest first."""
    recommended: Shared[list[str] | None]
    """Null if every plan is intolerable."""
    cheapest_tolerable: Shared[list[str] | None]
    """The cheapest plan that is tolerable or acceptable. It and the recommended one are among `plans`."""
    nearest: NotRequired[Shared[Plan]]
    """The plan with the least `excess`, if every plan is intolerable."""
    without_worth: Shared[list[str]]
    """The units of loss that were given no worth."""
    tried: Shared[int]
    complete: Shared[bool]
    """False if not every plan was tried."""


class Layer(TypedDict):
    id: Shared[str]
    negated: Shared[bool]
    chance: Shared[float | None]
    """The point of this step of the path, taken by itself. Null for an inner gate that was skipped."""


class Dependence(TypedDict):
    """Why some layers are not independent."""

    kind: Shared[str]
    """They share an `event`, have members of a `common-cause` group, or both have events with proof `tests`."""
    layers: Shared[list[str]]
    later: Shared[list[str]]
    """The barriers after a threat's top event that have the same in common with those layers."""
    ids: Shared[list[str]]
    """The first 20 of those events or groups."""
    count: Shared[int]


class Worksheet(TypedDict):
    """The way from a threat to its top event, or from a tree's initiator to its outcome of most failures, in points."""

    start: Shared[str]
    """The threat or the tree."""
    initiator: Shared[str]
    result: Shared[str]
    """The threat or the outcome."""
    frequency: Shared[float]
    layers: Shared[list[Layer]]
    product: Shared[float | None]
    """The frequency times each layer's chance."""
    exact: Shared[float]
    dependences: Shared[list[Dependence]]


class Alone(TypedDict):
    start: Shared[str]
    factor: Shared[float | None]
    """Null if the others pass the limit without it."""


class Reduction(TypedDict):
    """A limit that is not met, and the further factor of reduction that it needs."""

    of: Shared[str]
    """Its key in `judged`."""
    verdict: Shared[str]
    """That meeting it would give at least: `tolerable` or `acceptable`."""
    limit: Shared[float]
    figure: Shared[str]
    """The greatest of those that decide: `point`, `fuzzy`, `worst`, or the `peak` in the timeline."""
    value: Shared[float]
    loss: NotRequired[Shared[float]]
    """Of the step of a curve that is furthest above the line."""
    factor: Shared[float | None]
    """For all starts of the `trees` together. Null for a limit of 0."""
    trees: Shared[list[str]]
    alone: NotRequired[Shared[list[Alone]]]
    """For each start, if only its initiating event is reduced. Left out where that is too much work."""


class Layers(TypedDict):
    worksheets: Shared[list[Worksheet]]
    reductions: Shared[list[Reduction]]


class ExpertWeight(TypedDict):
    weight: float
    score: NotRequired[float]
    calibration: NotRequired[float]
    information: NotRequired[float]


class WorstPair(TypedDict):
    """The pairwise comparison that contradicts the others most."""

    experts: list[str]
    given: float
    suggested: float
    ratio_without: float


class Weighting(TypedDict):
    method: Annotated[str, Instead(lambda _: "equal")]
    consistency_ratio: NotRequired[float]
    worst_pair: NotRequired[WorstPair | None]


class TimelineResults(TypedDict):
    times: Shared[list[float]]
    values: Shared[dict[str, list[float]]]
    """Each point, at each of the times."""
    crossings: Shared[dict[str, Crossings]]
    """When each result first passes each of its limits."""


class ScenarioPoints(TypedDict):
    """It has a `timeline` if its evidence has times, and otherwise `values`, `variation` and `verdicts`."""

    evidence_probability: Shared[float]
    values: NotRequired[Shared[dict[str, float]]]
    variation: NotRequired[Shared[dict[str, float | None]]]
    """Each event's change, as a share of its point."""
    verdicts: NotRequired[Shared[dict[str, str]]]
    """Of the points against the limits. `judged` goes by the study's own rule."""
    timeline: NotRequired[Shared[TimelineResults]]


class ScenarioResult(ScenarioPoints, Judged):
    fuzzy: NotRequired[Shared[dict[str, Fuzzy]]]
    """Of the main results and, by their keys in `judged`, of the totals with limits. Not if it gives only points."""
    peaks: NotRequired[Shared[dict[str, float]]]
    """The highest point in the study's timeline of each judged result, where it has `fuzzy` and that can be solved."""


class RecordHistory(TypedDict):
    """The points with the undated records alone, and then after each date."""

    dates: Shared[list[str | None]]
    values: Shared[dict[str, list[float]]]
    verdicts: Shared[dict[str, list[str]]]
    """Of the points against the limits. `judged` goes by the study's own rule."""
    judged: Shared[dict[str, list[str | None]]]
    overall: Shared[list[str | None]]


class VariedResult(TypedDict):
    point: Shared[float]
    fuzzy: Shared[float]
    worst: NotRequired[float]
    """The top of the fuzzy range. Pooled results lack it, since it would tell more of the highest answers."""
    verdict: NotRequired[Shared[Verdicts]]
    leaders: Shared[list[str]]
    """The events that contribute most, the greatest first."""


class VariationResults(Judged):
    kind: Shared[str]
    """`weights`, `pooling`, `score` or `without`."""
    value: Shared[str]
    """The other setting, or the expert who is left out."""
    figures: Shared[dict[str, VariedResult] | None]
    reason: NotRequired[Shared[str]]
    """Why there are no figures."""
    recommended: NotRequired[Shared[list[str] | None]]
    """The plan that it recommends, where the study has measures and that was worked out."""


class WithoutOne(TypedDict):
    """The range of a result when each expert in turn is left out."""

    count: Shared[int]
    point: Shared[Range]
    fuzzy: Shared[Range]
    verdicts: Shared[list[str]]
    leader_changes: Shared[bool]


class SamePlan(TypedDict):
    """How the choice of measures fares in some variations, without saying in which."""

    count: Shared[int]
    """The variations in which a plan was chosen again."""
    same: Shared[int]
    """Those of them that recommend what the study does."""


def _of_the_method(variations: list[VariationResults]) -> list[VariationResults]:
    return [one for one in variations if one["kind"] != "without"]


class Robustness(TypedDict):
    """The results in focus under other weights and methods, and without each expert."""

    results: Shared[list[str]]
    base: Shared[dict[str, VariedResult]]
    variations: Annotated[list[VariationResults], Instead(_of_the_method)]
    without_one: NotRequired[Shared[dict[str, WithoutOne]]]
    """In pooled results, in place of the variations without an expert."""
    without_one_skipped: NotRequired[Shared[int]]
    without_one_overall: NotRequired[Shared[list[str | None]]]
    """The study's verdicts that those variations give, each once."""
    without_one_recommended: NotRequired[Shared[SamePlan]]


class Swing(TypedDict):
    """A result with one event at the lowest and at the highest answer given. Pooled results have only its `rank`."""

    event: Shared[str]
    low: NotRequired[float]
    high: NotRequired[float]
    swing: NotRequired[float]
    rank: NotRequired[Shared[int]]


class Histogram(TypedDict):
    scale: Shared[Literal["log", "linear"]]
    edges: Shared[list[float]]
    counts: Shared[list[int]]


class SampleSummary(TypedDict):
    mean: Shared[float]
    standard_error: Shared[float]
    percentiles: Shared[dict[str, float]]
    histogram: Shared[Histogram]


class MonteCarloResults(TypedDict):
    samples: Shared[int]
    seed: Shared[int]
    sampled: Shared[list[str]]
    fixed: Shared[list[str]]
    """The events with a fuzzy value, which stay at their points."""
    # A histogram has a hump for each expert's answer. `pooled` puts these back if no answer was sampled.
    results: Annotated[dict[str, SampleSummary], Instead(lambda _: {})]
    withheld: NotRequired[Shared[bool]]
    """True in pooled results that leave out `results`."""


class Notice(TypedDict):
    """A warning beside the figures, or the reason for a refusal."""

    code: Shared[str]
    where: Shared[str]
    message: Shared[str]


def _not_of_the_weights(warnings: list[Notice]) -> list[Notice]:
    return [one for one in warnings if one["code"] != "inconsistent-comparisons"]


class OptionalSections(TypedDict, total=False):
    """What only some results have. A new section is a field here."""

    common_causes: Shared[dict[str, CommonCauseResult]]
    unassigned: Shared[dict[str, Value]]
    """For each event tree that has them, the value of its branches without an outcome."""
    timeline: Shared[TimelineResults]
    scenarios: Shared[dict[str, ScenarioResult]]
    """A run leaves out one that could not be worked out, and warns at `scenarios.ID`."""
    record_history: Shared[RecordHistory]
    robustness: Shared[Robustness]
    leverage: Shared[dict[str, list[Swing]]]
    """For each result in focus, the rated events that swing it, the greatest first."""
    monte_carlo: Shared[MonteCarloResults]
    measures: Shared[dict[str, MeasureResult]]
    """A measure that awaits ratings is left out, with a warning."""
    appraisal: Shared[AppraisalResults]
    layers: Shared[Layers]
    """The layers of protection of the trees that have a frequency."""
    pooled: Shared[bool]
    """True where the panel is reduced to one expert, `PANEL`."""


class Results(OptionalSections, Judged):
    """The results of a study. A release may add keys."""

    format: Shared[int]
    engine: Shared[str]
    experts: Annotated[dict[str, ExpertWeight], Instead(lambda _: {})]
    weighting: Shared[Weighting]
    events: Shared[dict[str, EventResult]]
    gates: Shared[dict[str, Result]]
    threats: Shared[dict[str, Result]]
    event_trees: Shared[dict[str, Result]]
    outcomes: Shared[dict[str, Result]]
    groups: Shared[dict[str, Result]]
    expected_loss: Shared[list[TotalLoss]]
    warnings: Annotated[list[Notice], Instead(_not_of_the_weights)]


SECTIONS: Final = ("events", "gates", "threats", "event_trees", "outcomes", "groups")


def read_results(stored: str) -> Results:
    """Parse a run's stored results, with the sections that the earliest runs lack.

    Those may be signed, so no migration can change them.
    """
    results: Results = {"threats": {}, "event_trees": {}, "expected_loss": []} | from_json(stored)
    return results


def by_section(results: Results) -> dict[str, Mapping[str, Result]]:
    """Collect the results of the study's elements, by the section of the file and the id."""
    return {section: results[section] for section in SECTIONS}


def by_id(results: Results) -> dict[str, Result]:
    """Collect the result of every element that has a value."""
    return {id: result for section in by_section(results).values() for id, result in section.items()}


def expected_loss_of(outcome: Result, loss_unit: str) -> Value:
    """Give an outcome's part of the total of a unit, which it must have."""
    return outcome.get("expected_losses", {}).get(loss_unit) or outcome["expected_loss"]


def figures_of(value: Value) -> dict[Figure, float]:
    """Give the two figures that a verdict goes by."""
    return {"point": value["point"], "fuzzy": value["fuzzy"]["value"]}
