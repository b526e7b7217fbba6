"""The study file, format 1, key by key, and the table of its kinds of element.

Events, gates, criteria, measures and calibration questions have their keys in files of their own, and are gathered
here. Rules between keys and between elements are in `checks`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from engine.study import limits, values
from engine.study.calibration import Calibration, Question
from engine.study.criteria import Likelihood, Limits, LossUnit, RiskMatrix, Severity, default_matrix
from engine.study.events import Event
from engine.study.gates import Gate
from engine.study.measures import Appraisal, Change, Measure, Recommendation
from engine.study.parts import EVENTS, EVENTS_OR_GATES, INERT, Document, Element, Key, Part
from engine.study.paths import missing_branch
from engine.study.profiles import ProfileScores, read_profile_scores, score_table
from engine.study.scales import SCALES, Term
from engine.study.units import frequency_factor, unit_of_sum
from engine.study.values import FuzzyAmount, Id, NonNegative, Positive, Probability, Step, Text, one_of, read_by
from engine.version import FORMAT

WEIGHTINGS = ("equal", "profile", "pairwise", "given", "calibration")
AGGREGATIONS = ("linear", "similarity")
CONVERSIONS = ("onisawa", "none")
SCORES = ("centroid", "total-integral", "left-right", "peak")
COMBINATIONS = ("average", "yager", "dempster")
JUDGE_BY = ("worse", "point", "fuzzy", "worst")
CAUSE_MODELS = {"beta": "Beta factor", "mgl": "Multiple Greek letters", "alpha": "Alpha factors"}

_Pairwise = dict[Id, dict[Id, Annotated[float, read_by(values.comparison)]]]
_Years = Annotated[float, read_by(values.number_within(0, 100))]
_Path = Annotated[tuple[Step, ...], Key(refers_to=EVENTS_OR_GATES)]
_Observed = Annotated[tuple[Step, ...], Key(refers_to=("events", "gates", "outcomes", "groups"))]
_IN_FOCUS = ("events", "gates", "event_trees", "threats", "outcomes", "groups")


class Method(Part):
    weighting: Annotated[str, read_by(one_of(*WEIGHTINGS))] = "equal"
    profile_scores: Annotated[str | Document, read_by(read_profile_scores)] = "five-level"
    pairwise: Annotated[_Pairwise | None, Key("Pairwise comparisons", example="{E1: {E2: 3}}")] = None
    calibration: Annotated[Calibration | None, Key("Seed questions")] = None
    aggregation: Annotated[str, read_by(one_of(*AGGREGATIONS))] = "linear"
    beta: Annotated[float, read_by(values.number_within(0, 1)), Key("β")] = 0.5
    conversion: Annotated[str, read_by(one_of(*CONVERSIONS))] = "onisawa"
    convert: Annotated[str, read_by(one_of("cuts", "corners"))] = "cuts"
    score: Annotated[str, read_by(one_of(*SCORES))] = "centroid"
    score_on: Annotated[str, read_by(one_of("possibility", "probability"))] = "possibility"
    alpha_levels: Annotated[int, read_by(values.whole_within(3, limits.ALPHA_LEVELS)), Key("α levels")] = 21
    integration: Annotated[str, read_by(one_of("simpson", "trapezoid"))] = "simpson"
    group_bounds: Annotated[str, read_by(one_of("exact", "sum"))] = "exact"
    combination: Annotated[str, read_by(one_of(*COMBINATIONS))] = "average"
    proof_tests: Annotated[str, read_by(one_of("together", "independent"))] = "together"
    judge_by: Annotated[str, read_by(one_of(*JUDGE_BY)), Key("Deciding figure", is_inert=True)] = "worse"
    headline: Annotated[str, read_by(one_of("point", "fuzzy")), INERT] = "point"
    cut_sets_listed: Annotated[int, read_by(values.whole_within(0, limits.CUT_SETS_LISTED)), INERT] = 100

    @property
    def score_table(self) -> ProfileScores:
        return score_table(self.profile_scores)


class Expert(Element):
    title: Annotated[Text | None, Key(synonyms="job title, position, professional position")] = None
    years: Annotated[
        _Years | None,
        Key(dimension="years", synonyms="experience, years of experience, years experience, service time"),
    ] = None
    education: Annotated[Text | None, Key(synonyms="education level, degree, qualification")] = None
    weight: NonNegative | None = None
    reliability: Probability | None = None


class Threat(Element):
    REQUIRED = ("id", "initiator")
    UNSAID_IF_EMPTY = ("initiator",)

    initiator: Annotated[Id, Key(refers_to=EVENTS)] = ""
    path: _Path = ()


class Outcome(Element):
    REQUIRED = ("id", "path")

    path: _Path = ()
    limits: Annotated[Limits | None, INERT] = None
    severity: Annotated[Id | None, INERT] = None
    loss: Annotated[FuzzyAmount | None, INERT] = None
    loss_unit: Annotated[Text | None, INERT] = None
    losses: Annotated[dict[Text, FuzzyAmount] | None, Key(is_inert=True, example="{deaths: 2, EUR: 1e6}")] = None

    @property
    def all_losses(self) -> dict[str, float | tuple[float, ...]]:
        """Its losses by unit, with `loss` as one more."""
        single = {self.loss_unit: self.loss} if self.loss is not None and self.loss_unit else {}
        return single | (self.losses or {})

    @property
    def failures(self) -> int:
        """How many barriers fail on its path."""
        return sum(not negated for _, negated in map(values.split_literal, self.path))


class EventTree(Element):
    REQUIRED = ("id", "outcomes")
    UNSAID_IF_EMPTY = ("initiator", "threats")

    initiator: Annotated[Id, Key(refers_to=EVENTS_OR_GATES)] = ""
    threats: tuple[Threat, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    limits: Annotated[Limits | None, INERT] = None


class Group(Element):
    REQUIRED = ("id", "outcomes")

    outcomes: Annotated[tuple[Id, ...], Key(refers_to=("outcomes",))] = ()
    limits: Annotated[Limits | None, INERT] = None


class CommonCause(Element):
    """Events of equal value that can fail together."""

    REQUIRED = ("id", "model", "members", "factors")

    model: Annotated[str, read_by(one_of(*CAUSE_MODELS))] = ""
    members: Annotated[tuple[Id, ...], Key(refers_to=EVENTS)] = ()
    factors: Annotated[tuple[Probability, ...], Key(example="[0.1, 0.3]")] = ()


class Timeline(Part):
    REQUIRED = ("step", "steps")
    EXAMPLE = "{step: 24, steps: 30}"

    step: Positive = 1.0
    steps: Annotated[int, read_by(values.whole_within(1, limits.TIME_STEPS))] = 1

    def slice_at(self, time: float) -> int | None:
        """Give the number of the slice at this time, if there is one.

        >>> [Timeline(step=0.1, steps=5).slice_at(time) for time in (0, 0.3, 0.35, 0.6)]
        [0, 3, None, None]
        """
        nearest = round(min(time / self.step, self.steps))
        return nearest if math.isclose(time, nearest * self.step, rel_tol=1e-9) else None


class Observation(Part):
    REQUIRED = ("at", "observed")
    EXAMPLE = "{at: 24, observed: [A]}"

    at: NonNegative = 0.0
    observed: _Observed = ()


class Scenario(Element):
    UNSAID_IF_EMPTY = ("set", "observed", "observed_at")

    set: Annotated[dict[Id, NonNegative], Key(keyed_by=EVENTS, example="{PUMP: 0.01}")] = Field(default_factory=dict)
    observed: _Observed = ()
    observed_at: tuple[Observation, ...] = ()


class MonteCarlo(Part):
    EXAMPLE = "{samples: 10000, seed: 1}"

    samples: Annotated[int, read_by(values.whole_within(2, limits.SAMPLES))] = 10_000
    seed: Annotated[int, read_by(values.whole_within(0, limits.SEED))] = 1


class Assumed(Part):
    """What was assumed in reading an Open-PSA model. Every run warns of each key for as long as it stands."""

    EXAMPLE = "{mission_time: 8760}"

    mission_time: Annotated[Positive | None, Key(dimension="time", is_inert=True)] = None
    units: Annotated[Text | None, Key(is_prose=True, is_inert=True)] = None
    tests: Annotated[Text | None, Key(is_prose=True, is_inert=True)] = None


class Study(Part):
    REQUIRED = ("format", "events")
    UNSAID_IF_EMPTY = ("common_causes", "scenarios", "loss_units", "measures", "recommendations")

    format: Annotated[int, read_by(values.whole_within(FORMAT, FORMAT))] = FORMAT
    title: Annotated[Text | None, INERT] = None
    description: Annotated[Text | None, INERT] = None
    source: Annotated[Text | None, INERT] = None
    time_unit: Annotated[Text, INERT] = "hour"
    assumed: Annotated[Assumed | None, Key("Assumed on import", in_history="what was assumed", is_inert=True)] = None
    focus: Annotated[tuple[Id, ...] | None, Key(refers_to=_IN_FOCUS, is_inert=True)] = None
    scale: str | tuple[Term, ...] = "seven-term"
    method: Method = Method()
    experts: tuple[Expert, ...] = ()
    events: tuple[Event, ...] = ()
    gates: tuple[Gate, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()
    event_trees: tuple[EventTree, ...] = ()
    groups: tuple[Group, ...] = ()
    risk_matrix: Annotated[RiskMatrix | None, INERT] = None
    timeline: Timeline | None = None
    scenarios: Annotated[tuple[Scenario, ...], INERT] = ()
    monte_carlo: Annotated[MonteCarlo | None, Key("Monte Carlo", in_history="Monte Carlo", is_inert=True)] = None
    loss_units: Annotated[tuple[LossUnit, ...], Key("Units of loss", in_history="units of loss", is_inert=True)] = ()
    appraisal: Annotated[Appraisal | None, INERT] = None
    measures: Annotated[tuple[Measure, ...], INERT] = ()
    recommendations: Annotated[tuple[Recommendation, ...], INERT] = ()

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
        """All limits, each with the id of the result that it is for."""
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
        """The top events of the study as it stands: no candidate is one, or puts one below itself."""
        own = [gate for gate in self.gates if gate.id not in self.candidates]
        used = {id for gate in own for id in gate.uses}
        return tuple(gate for gate in own if gate.id not in used)

    @cached_property
    def root_gates(self) -> tuple[Gate, ...]:
        """The top gates, and the tops of the candidates' trees."""
        below = {id for gate in self.gates for id in gate.uses} - {gate.id for gate in self.top_gates}
        return tuple(gate for gate in self.gates if gate.id not in below)

    @property
    def main_results(self) -> tuple[Element, ...]:
        return (*self.root_gates, *self.bow_ties, *self.outcomes, *self.groups)

    @property
    def inner_gate_ids(self) -> set[str]:
        return {gate.id for gate in self.gates} - {gate.id for gate in self.top_gates}

    @property
    def focus_ids(self) -> tuple[str, ...]:
        """The results to lead with."""
        return self.focus or tuple(element.id for element in self.groups or self.top_gates or self.outcomes)

    @cached_property
    def candidates(self) -> frozenset[str]:
        """The events and gates that only measures use."""
        # Here, since references are found by the schema.
        from engine.study.references import candidates_of

        return candidates_of(self)

    def changed_with(self, event: str) -> tuple[str, ...]:
        """List the events whose values change with this one's: the members of its common-cause group, or itself."""
        return self.cause_of[event].members if event in self.cause_of else (event,)

    def replaced_by(self, change: Change) -> set[tuple[str, str]]:
        """Collect what no other change of a plan may replace too: an outcome with a unit, or an event with none."""
        if change.event and change.like:
            return {(member, "") for member in self.changed_with(change.event)}
        return {(change.outcome, unit) for unit in change.losses or ()} if change.outcome else set()

    @property
    def reported_ids(self) -> list[str]:
        """The results in focus, followed by every other one that a reader would look for."""
        others = (*self.top_gates, *self.bow_ties, *self.groups, *self.outcomes)
        return list(dict.fromkeys([*self.focus_ids, *(result.id for result in others)]))

    def givers(self, event: Event) -> list[Event]:
        """List an event, the one that it is the same as, and so on. A circle is cut off past the limit."""
        found = [event]
        while len(found) <= limits.SAME_AS_STEPS and isinstance(
            one := self.elements.get(found[-1].same_as or ""), Event
        ):
            found.append(one)
        return found

    def valued(self, event: Event) -> Event:
        """Find the event that holds the source of this one's value: itself, or one that it is the same as."""
        return self.givers(event)[-1]

    def factors_of(self, event: Event) -> list[float]:
        """List what the value of its source is multiplied by, in turn, to give an event's."""
        return [one.factor for one in reversed(self.givers(event)) if one.factor is not None]

    def shares_in_group(self, event: Event) -> bool:
        """Tell whether an event is the same as another member of its common-cause group."""
        return event.id in self.cause_of and event.same_as in self.cause_of[event.id].members

    def holder_of(self, event: Event) -> str:
        """Name the event whose value a scenario sets to set this one's: itself, or another member of its group."""
        return str(event.same_as) if self.shares_in_group(event) else event.id

    def unit_of(self, result: Element) -> str | None:
        """Give the unit of a frequency, or None for a probability. A tree has that of its outcomes."""
        match result:
            case Event():
                return result.unit if result.is_frequency else None
            case EventTree() if result.threats:
                return unit_of_sum(filter(None, map(self.unit_of, result.threats)))
            case EventTree() | Threat():
                initiator = self.elements.get(result.initiator)
                return self.unit_of(initiator) if isinstance(initiator, Event) else None
            case Outcome():
                return self._units_of_outcomes[result.id]
            case Group():
                return unit_of_sum(self._units_of_outcomes[id] for id in result.outcomes)
        return None

    @cached_property
    def _units_of_outcomes(self) -> dict[str, str | None]:
        units = ((tree, self.unit_of(tree)) for tree in self.event_trees)
        return {outcome.id: unit for tree, unit in units for outcome in tree.outcomes}

    def scale_in(self, result: Element, part: Element) -> float:
        """Give the factor that brings a frequency to the unit of a result that it is added into."""
        return frequency_factor(self.unit_of(part), self.unit_of(result)) or 1.0

    @cached_property
    def missing_branches(self) -> dict[str, list[str]]:
        """For each event tree whose outcomes leave branches out, one of those."""
        found = ((tree.id, missing_branch([one.path for one in tree.outcomes])) for tree in self.event_trees)
        return {id: branch for id, branch in found if branch is not None}

    @cached_property
    def conditions(self) -> frozenset[str]:
        """The events that are circumstances, such as the weather. None of them is named as a leading cause."""
        return frozenset(event.id for event in self.events if event.role == "condition")

    def __iter__(self) -> Any:
        # Pydantic would also yield the cached properties.
        return ((key, getattr(self, key)) for key in type(self).model_fields)


@dataclass(frozen=True)
class Kind:
    noun: str
    plural: str
    part: type[Element]


# Every kind of element, by the key of the list that holds it.
KINDS = {
    "scale": Kind("term", "terms", Term),
    "questions": Kind("calibration question", "calibration questions", Question),
    "experts": Kind("expert", "experts", Expert),
    "events": Kind("event", "events", Event),
    "gates": Kind("gate", "gates", Gate),
    "common_causes": Kind("common-cause group", "common-cause groups", CommonCause),
    "event_trees": Kind("event tree", "event trees", EventTree),
    "threats": Kind("threat", "threats", Threat),
    "outcomes": Kind("outcome", "outcomes", Outcome),
    "groups": Kind("group", "groups", Group),
    "severities": Kind("severity", "severities", Severity),
    "likelihoods": Kind("likelihood", "likelihoods", Likelihood),
    "scenarios": Kind("scenario", "scenarios", Scenario),
    "measures": Kind("measure", "measures", Measure),
    "recommendations": Kind("recommendation", "recommendations", Recommendation),
}
