"""The types of the rounded edition, which `engine.analysis.rounding` makes."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from engine.results import SECTIONS, Crossings, Judged, Notice, Overall, Range, Risk, SamePlan, Verdicts
from engine.results.markers import Shared


class RoundedFuzzy(TypedDict, total=False):
    value: Shared[float]
    within: Shared[Range]
    """Two powers of ten, in place of the value."""


class RoundedResult(TypedDict, total=False):
    withheld: Shared[bool]
    """True in place of the figures."""
    point: Shared[float]
    point_bounds: Shared[Range]
    point_within: Shared[Range]
    """Two powers of ten, in place of the point."""
    fuzzy: Shared[RoundedFuzzy]
    unit: Shared[str]
    verdict: Shared[Verdicts]
    risk: Shared[Risk]
    varied_verdicts: Shared[list[str]]
    """Those met under other weights and methods, and with each expert left out."""
    leaders: Shared[list[str]]
    """The three events that contribute most, sorted by id."""
    outcomes: Shared[list[str]]
    """Of a total of expected losses, as are the keys that follow."""
    loss_unit: Shared[str]
    curve_verdict: Shared[Verdicts]
    varied_curve_verdicts: Shared[list[str]]


class RoundedMeasure(TypedDict):
    """Any figure of a measure would be one more equation in the answers, and the only one in those on its candidate."""

    verdict: Shared[Overall]
    worthwhile: Shared[bool]


class RoundedAppraisal(TypedDict):
    recommended: Shared[list[str] | None]
    """Null if every plan is intolerable."""
    varied: NotRequired[Shared[SamePlan]]
    """Over the variations of the method and of the panel together."""
    without_worth: Shared[list[str]]


class RoundedTimeline(TypedDict):
    crossings: Shared[dict[str, Crossings]]


class RoundedOverTime(TypedDict, total=False):
    timeline: Shared[RoundedTimeline]


class RoundedScenario(RoundedOverTime, Judged, total=False):
    verdicts: Shared[dict[str, str]]


class RoundedResults(RoundedOverTime, Judged):
    """What a confidential study's reviewers get where pooled figures could be tied to a person."""

    format: Shared[int]
    engine: Shared[str]
    rounded: Shared[Literal[True]]
    events: Shared[dict[str, RoundedResult]]
    gates: Shared[dict[str, RoundedResult]]
    threats: Shared[dict[str, RoundedResult]]
    event_trees: Shared[dict[str, RoundedResult]]
    outcomes: Shared[dict[str, RoundedResult]]
    groups: Shared[dict[str, RoundedResult]]
    expected_loss: Shared[list[RoundedResult]]
    scenarios: Shared[dict[str, RoundedScenario]]
    measures: NotRequired[Shared[dict[str, RoundedMeasure]]]
    appraisal: NotRequired[Shared[RoundedAppraisal]]
    warnings: Shared[list[Notice]]


def rounded_by_id(results: RoundedResults) -> dict[str, RoundedResult]:
    """Collect what the edition says of every element that has a value."""
    return {id: result for section in SECTIONS for id, result in results[section].items()}
