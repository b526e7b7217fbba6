"""The types of the rounded edition. `engine.analysis.rounding` makes it from these fields alone."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from engine.results import SECTIONS, Crossings, Notice, Range, Risk, Verdicts


class RoundedFuzzy(TypedDict, total=False):
    value: float
    within: Range
    """Two powers of ten, in place of the value."""


class RoundedResult(TypedDict, total=False):
    withheld: bool
    """True in place of the figures."""
    point: float
    point_bounds: Range
    point_within: Range
    """Two powers of ten, in place of the point."""
    fuzzy: RoundedFuzzy
    unit: str
    verdict: Verdicts
    risk: Risk
    varied_verdicts: list[str]
    """Those met under other weights and methods, and with each expert left out."""
    leaders: list[str]
    """The three events that contribute most, sorted by id."""
    outcomes: list[str]
    """Of a total of expected losses."""


class RoundedTimeline(TypedDict):
    crossings: dict[str, Crossings]


class RoundedScenario(TypedDict, total=False):
    verdicts: dict[str, str]
    timeline: RoundedTimeline


class RoundedResults(TypedDict):
    """What a confidential study's reviewers get where pooled figures could be tied to a person."""

    format: int
    engine: str
    rounded: Literal[True]
    events: dict[str, RoundedResult]
    gates: dict[str, RoundedResult]
    threats: dict[str, RoundedResult]
    event_trees: dict[str, RoundedResult]
    outcomes: dict[str, RoundedResult]
    groups: dict[str, RoundedResult]
    expected_loss: list[RoundedResult]
    scenarios: dict[str, RoundedScenario]
    timeline: NotRequired[RoundedTimeline]
    warnings: list[Notice]


def rounded_by_id(results: RoundedResults) -> dict[str, RoundedResult]:
    """Collect what the edition says of every element that has a value."""
    return {id: result for section in SECTIONS for id, result in results[section].items()}
