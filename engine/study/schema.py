"""The study file, format 1, key by key. Rules between keys and between elements are in `checks`."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo

from engine.study import limits, values
from engine.study.calibration import Calibration as Calibration
from engine.study.calibration import Question as Question
from engine.study.chances import Chance, Names
from engine.study.criteria import Limits, RiskMatrix, default_matrix
from engine.study.network import Mass as Mass
from engine.study.network import Observation as Observation
from engine.study.network import Record as Record
from engine.study.network import Row as Row
from engine.study.network import Scenario as Scenario
from engine.study.network import Timeline as Timeline
from engine.study.parts import Element, Part
from engine.study.profiles import ProfileScores, read_profile_scores, score_table
from engine.study.ratings import Rating, read_rating
from engine.study.scales import SCALES, Term
from engine.study.uncertainty import Distribution, MonteCarlo
from engine.study.values import (
    Condition,
    Id,
    NonNegative,
    Positive,
    Probability,
    Step,
    Text,
    one_of,
    parse_step,
    read_by,
)
from engine.version import FORMAT

WEIGHTINGS = ("equal", "profile", "pairwise", "given", "calibration")
AGGREGATIONS = ("linear", "similarity")
CONVERSIONS = ("onisawa", "none")
SCORES = ("centroid", "total-integral", "left-right", "peak")
GATE_TYPES = ("and", "or", "atleast", "not", "xor", "noisy-or", "table")
CAUSE_MODELS = ("beta", "mgl", "alpha")


class Method(Part):
    weighting: Annotated[str, read_by(one_of(*WEIGHTINGS))] = "equal"
    profile_scores: Annotated[str | dict[str, Any], read_by(read_profile_scores)] = "five-level"
    pairwise: dict[Id, dict[Id, Annotated[float, read_by(values.comparison)]]] | None = None
    calibration: Calibration | None = None
    aggregation: Annotated[str, read_by(one_of(*AGGREGATIONS))] = "linear"
    beta: Annotated[float, read_by(values.number_within(0, 1))] = 0.5
    conversion: Annotated[str, read_by(one_of(*CONVERSIONS))] = "onisawa"
    convert: Annotated[str, read_by(one_of("cuts", "corners"))] = "cuts"
    score: Annotated[str, read_by(one_of(*SCORES))] = "centroid"
    score_on: Annotated[str, read_by(one_of("possibility", "probability"))] = "possibility"
    alpha_levels: Annotated[int, read_by(values.whole_within(3, limits.ALPHA_LEVELS))] = 21
    integration: Annotated[str, read_by(one_of("simpson", "trapezoid"))] = "simpson"
    group_bounds: Annotated[str, read_by(one_of("exact", "sum"))] = "exact"
    combination: Annotated[str, read_by(one_of("yager", "dempster"))] = "yager"
    headline: Annotated[str, read_by(one_of("point", "fuzzy"))] = "point"
    cut_sets_listed: Annotated[int, read_by(values.whole_within(0, limits.CUT_SETS_LISTED))] = 100

    @property
    def score_table(self) -> ProfileScores:
        return score_table(self.profile_scores)


class Expert(Element):
    title: Text | None = None
    years: Annotated[float, read_by(values.number_within(0, 100))] | None = None
    education: Text | None = None
    weight: NonNegative | None = None
    reliability: Probability | None = None


def _rating(value: object, info: ValidationInfo) -> Rating:
    return read_rating(value, info.context.terms if isinstance(info.context, Names) else info.context)


class Event(Element):
    UNSAID_IF_EMPTY = ("records",)

    question: Text | None = None
    conditions: Text | None = None
    range: Annotated[tuple[float, ...], read_by(values.value_range)] | None = None
    ratings: dict[Id, Annotated[Rating, PlainValidator(_rating)]] | None = None
    masses: dict[Id, Mass] | None = None
    rationales: dict[Id, Text] | None = None
    probability: Annotated[float | tuple[float, ...], read_by(values.number_or_shape(1))] | None = None
    frequency: Annotated[float | tuple[float, ...], read_by(values.number_or_shape(math.inf))] | None = None
    unit: Text | None = None
    rate: NonNegative | None = None
    test_interval: Positive | None = None
    mission_time: NonNegative | None = None
    repair_rate: NonNegative | None = None
    error_factors: Annotated[tuple[float, ...], read_by(values.error_factors)] | None = None
    distribution: Distribution | None = None
    same_as: Id | None = None
    over: Positive | None = None
    prior_weight: NonNegative | None = None
    records: tuple[Record, ...] = ()

    @property
    def is_changing(self) -> bool:
        """Whether it fails, and is perhaps repaired, in the course of a timeline."""
        return self.over is not None or (self.rate is not None and self.test_interval is None)

    @property
    def is_frequency(self) -> bool:
        return self.frequency is not None or (self.range is not None and bool(self.unit))


class Gate(Element):
    REQUIRED = ("id", "type")

    type: Annotated[str, read_by(one_of(*GATE_TYPES))] = ""
    k: Annotated[int, read_by(values.whole_within(1, limits.EVENTS_AND_GATES))] | None = None
    inputs: tuple[Condition, ...] = ()
    strengths: dict[Condition, Chance] | None = None
    leak: Chance | None = None
    rows: tuple[Row, ...] = ()
    otherwise: Chance | None = None
    limits: Limits | None = None

    def says_empty(self, key: str) -> bool:
        return key != ("inputs" if self.type == "table" else "rows")

    @property
    def steps(self) -> tuple[str, ...]:
        """Every condition as written, each once."""
        return tuple(dict.fromkeys((*self.inputs, *(step for row in self.rows for step in row.when))))

    @property
    def chance_events(self) -> tuple[str, ...]:
        chances = (*(self.strengths or {}).values(), self.leak, *(row.then for row in self.rows), self.otherwise)
        return tuple(dict.fromkeys(chance for chance in chances if isinstance(chance, str)))

    @property
    def uses(self) -> tuple[str, ...]:
        """The ids that its state depends on within one slice."""
        present = (id for id, _, previous in map(parse_step, self.steps) if not previous)
        return tuple(dict.fromkeys((*present, *self.chance_events)))


class Threat(Element):
    REQUIRED = ("id", "initiator")
    UNSAID_IF_EMPTY = ("initiator",)

    initiator: Id = ""
    path: tuple[Step, ...] = ()


class Outcome(Element):
    REQUIRED = ("id", "path")

    path: tuple[Step, ...] = ()
    limits: Limits | None = None
    severity: Id | None = None
    loss: Annotated[float | tuple[float, ...], read_by(values.number_or_shape(math.inf))] | None = None
    loss_unit: Text | None = None


class EventTree(Element):
    REQUIRED = ("id", "outcomes")
    UNSAID_IF_EMPTY = ("initiator", "threats")

    initiator: Id = ""
    threats: tuple[Threat, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    limits: Limits | None = None


class Group(Element):
    REQUIRED = ("id", "outcomes")

    outcomes: tuple[Id, ...] = ()
    limits: Limits | None = None


class CommonCause(Element):
    """Events of equal value that can fail together."""

    REQUIRED = ("id", "model", "members", "factors")

    model: Annotated[str, read_by(one_of(*CAUSE_MODELS))] = ""
    members: tuple[Id, ...] = ()
    factors: tuple[Probability, ...] = ()


class Study(Part):
    REQUIRED = ("format", "events")
    UNSAID_IF_EMPTY = ("common_causes", "scenarios")

    format: Annotated[int, read_by(values.whole_within(FORMAT, FORMAT))] = FORMAT
    title: Text | None = None
    description: Text | None = None
    source: Text | None = None
    time_unit: Text = "hour"
    focus: tuple[Id, ...] | None = None
    scale: str | tuple[Term, ...] = "seven-term"
    method: Method = Method()
    experts: tuple[Expert, ...] = ()
    events: tuple[Event, ...] = ()
    gates: tuple[Gate, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()
    event_trees: tuple[EventTree, ...] = ()
    groups: tuple[Group, ...] = ()
    risk_matrix: RiskMatrix | None = None
    timeline: Timeline | None = None
    scenarios: tuple[Scenario, ...] = ()
    monte_carlo: MonteCarlo | None = None

    @property
    def terms(self) -> tuple[Term, ...]:
        return SCALES[self.scale] if isinstance(self.scale, str) else self.scale

    @property
    def outcomes(self) -> Iterator[Outcome]:
        return (outcome for tree in self.event_trees for outcome in tree.outcomes)

    @property
    def threats(self) -> Iterator[Threat]:
        return (threat for tree in self.event_trees for threat in tree.threats)

    @property
    def bow_ties(self) -> Iterator[EventTree]:
        """The event trees with threats, which are the ones that have a value of their own."""
        return (tree for tree in self.event_trees if tree.threats)

    @cached_property
    def matrix(self) -> RiskMatrix:
        """The study's risk matrix, or else the default, whose bands are per year unless it has only probabilities."""
        if self.risk_matrix:
            return self.risk_matrix
        return default_matrix("per year" if any(map(self.unit_of, self.event_trees)) else None)

    @cached_property
    def elements(self) -> dict[str, Element]:
        """Everything in the one shared set of ids."""
        return {
            element.id: element
            for element in (*self.events, *self.gates, *self.event_trees, *self.threats, *self.outcomes, *self.groups)
        }

    @property
    def all_limits(self) -> list[tuple[str, Limits]]:
        """Each with the id of the result that it is for."""
        results: tuple[Gate | EventTree | Outcome | Group, ...]
        results = (*self.gates, *self.event_trees, *self.outcomes, *self.groups)
        return [(result.id, result.limits) for result in results if result.limits]

    @cached_property
    def tree_of(self) -> dict[str, EventTree]:
        """The tree that each outcome and each threat belongs to."""
        return {part.id: tree for tree in self.event_trees for part in (*tree.threats, *tree.outcomes)}

    @cached_property
    def cause_of(self) -> dict[str, CommonCause]:
        """The common-cause group of each event that is in one."""
        return {member: cause for cause in self.common_causes for member in cause.members}

    @cached_property
    def top_gates(self) -> tuple[Gate, ...]:
        used = {id for gate in self.gates for id in gate.uses}
        return tuple(gate for gate in self.gates if gate.id not in used)

    @property
    def inner_gate_ids(self) -> set[str]:
        return {gate.id for gate in self.gates} - {gate.id for gate in self.top_gates}

    @property
    def focus_ids(self) -> tuple[str, ...]:
        """The results to lead with."""
        return self.focus or tuple(element.id for element in self.groups or self.top_gates or self.outcomes)

    @property
    def reported_ids(self) -> list[str]:
        """The results in focus, followed by every other one that a reader would look for."""
        others = (*self.top_gates, *self.bow_ties, *self.groups, *self.outcomes)
        return list(dict.fromkeys([*self.focus_ids, *(result.id for result in others)]))

    def valued(self, event: Event) -> Event:
        """The event that holds this one's value: itself, or the one that it is the same as."""
        other = self.elements.get(event.same_as) if event.same_as else None
        return other if isinstance(other, Event) else event

    def unit_of(self, result: EventTree | Threat | Outcome | Group) -> str | None:
        """The unit of a frequency, or None for a probability. A tree has that of its outcomes."""
        if isinstance(result, EventTree):
            tree = result
        else:
            tree = self.tree_of[result.outcomes[0] if isinstance(result, Group) else result.id]
        for start in tree.threats or (tree,):
            initiator = self.elements.get(start.initiator)
            if isinstance(initiator, Event) and initiator.is_frequency:
                return initiator.unit
        return None

    def __iter__(self) -> Any:
        # Pydantic would also yield the cached properties.
        return ((key, getattr(self, key)) for key in type(self).model_fields)
