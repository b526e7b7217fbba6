"""The results that work on points alone: scenarios, the timeline and the history of records."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime

import numpy as np

from engine.analysis import notices
from engine.evaluation.conditioning import given_last_root
from engine.evaluation.importance import ratio
from engine.evaluation.vectors import Vectors, chunks, node_values
from engine.judgement.events import EventValue, Point, event_points, point_at, shared_out
from engine.judgement.records import Tally, updated
from engine.logic.model import Logic, Term, compile_logic
from engine.logic.store import TooLargeError
from engine.results import OptionalSections, RecordHistory, ScenarioResult
from engine.study.criteria import verdict_of
from engine.study.events import Event, Record, moment_of
from engine.study.problems import Problem, StudyError
from engine.study.schema import Group, Outcome, Scenario, Study
from engine.study.values import split_literal
from engine.timeline import timed_scenario, timeline_results

_MOST_DATES = 200


def network_results(
    study: Study, values: Mapping[str, EventValue], logic: Logic, skip: Collection[str], on_stage: Callable[[str], None]
) -> tuple[OptionalSections, list[Problem]]:
    """Compute the scenarios, the timeline and the history of records, where the study has them.

    Raises StudyError with the problems of all scenarios at once.
    """
    points = {id: value.point for id, value in values.items()}
    if certain := [event for event in study.events if event.over is not None and points[event.id][0] >= 1]:
        raise StudyError([notices.certain_over(event) for event in certain])
    sections: OptionalSections = {}
    if study.timeline:
        on_stage("Following the timeline")
        sections["timeline"] = timeline_results(study, {id: value for id, (value, _) in points.items()})
    inner = study.inner_gate_ids if "inner-gates" in skip else ()
    problems: list[Problem] = []
    for scenario in study.scenarios:
        on_stage(f"Working out scenario {scenario.id}")
        try:
            sections.setdefault("scenarios", {})[scenario.id] = (
                _scenario_in_time(study, scenario, points)
                if scenario.observed_at
                else _static_scenario(study, scenario, points, logic, left_out=inner)
            )
        except StudyError as error:
            problems += error.problems
    if problems:
        raise StudyError(problems)
    try:
        if history := _record_history(study, values, logic):
            sections["record_history"] = history
    except TooLargeError:
        return sections, [notices.history_skipped()]
    return sections, []


def posteriors(study: Study, scenario: Scenario) -> ScenarioResult:
    """Compute one scenario, without the rest of an analysis. Raises StudyError, as for impossible evidence."""
    points = event_points(study)
    if scenario.observed_at:
        return _scenario_in_time(study, scenario, points)
    return _static_scenario(study, scenario, points, compile_logic(study))


def _scenario_in_time(study: Study, scenario: Scenario, points: Mapping[str, Point]) -> ScenarioResult:
    return timed_scenario(study, scenario, {id: value for id, (value, _) in points.items()} | scenario.set)


def _static_scenario(
    study: Study, scenario: Scenario, points: Mapping[str, Point], logic: Logic, left_out: Collection[str] = ()
) -> ScenarioResult:
    """Compute every point with the scenario's events set, and given its observations."""
    changed = {event.id: point_at(event, scenario.set[event.id]) for event in study.events if event.id in scenario.set}
    chances = {**points, **changed}
    chances |= shared_out(study, chances)
    ceilings = {id: ceiling for id, ceiling in _ceilings_of(study).items() if id not in left_out}
    evidence = logic.circuit.all_of([_holds(study, logic, step) for step in scenario.observed])
    try:
        diagram = logic.diagram_of([*logic.terms_of(*ceilings), Term(evidence)])
        found = given_last_root(diagram, _vectors_of(logic, chances).rows(diagram.variables))
    except TooLargeError:
        raise notices.scenario_too_large(scenario) from None
    if found is None:
        raise notices.impossible_evidence(scenario)
    probability, terms = found[0], iter(found[1].tolist())
    values = {id: min(sum(next(terms) for _ in logic.terms[id]), ceiling) for id, ceiling in ceilings.items()}
    return {
        "evidence_probability": probability,
        "values": values,
        "variation": {id: ratio(values[id] - point, point) for id, (point, _) in points.items()},
        "verdicts": {id: verdict_of(values[id], limits) for id, limits in study.all_limits if id in values},
    }


def _holds(study: Study, logic: Logic, step: str) -> int:
    """Find the literal of an observation. A frequency outcome stands for its own path."""
    id, negated = split_literal(step)
    element = study.elements[id]
    if isinstance(element, Group):
        literal = logic.circuit.any_of([_holds(study, logic, outcome) for outcome in element.outcomes])
    elif isinstance(element, Outcome) and study.unit_of(element) is not None:
        literal = logic.circuit.all_of([_holds(study, logic, inner) for inner in element.path])
    else:
        [(literal, _)] = logic.terms[id]
    return literal ^ negated


def _record_history(study: Study, values: Mapping[str, EventValue], logic: Logic) -> RecordHistory | None:
    """Compute the points with the undated records alone, then after each date. None if no record has a date."""
    recorded = [event for event in study.events if event.records]
    typed = {moment_of(one.date): one.date for event in recorded for one in event.records if one.date}
    if not typed:
        return None
    moments = _thinned(sorted(typed))
    points = {id: value.point for id, value in values.items()}
    vectors = _vectors_of(logic, points | shared_out(study, points)).columns([0] * (len(moments) + 1))
    courses = {}
    for event in study.events:
        if event.records or event.id in study.cause_of:
            valued = study.valued(event)
            p, q = np.transpose(_course(valued, (values[valued.id].prior or values[valued.id]).point, moments))
            courses[event.id] = p, q
    courses |= shared_out(study, courses)
    for level, id in enumerate(logic.events):
        if id in courses:
            vectors.p[level], vectors.q[level] = courses[id]
    results = (*study.top_gates, *study.bow_ties, *study.outcomes, *study.groups, *recorded)
    ids = [*study.focus_ids, *(element.id for element in results)]
    series = _series(study, logic, list(dict.fromkeys(ids)), vectors)
    # A member's point is its group's value, which is a little more than the chance of any of its parts.
    series |= {id: courses[id][0].tolist() for id in series if id in study.cause_of}
    return {
        "dates": [None, *(typed[moment] for moment in moments)],
        "values": series,
        "verdicts": {
            id: [verdict_of(value, limits) for value in series[id]] for id, limits in study.all_limits if id in series
        },
    }


def _thinned(moments: list[datetime]) -> list[datetime]:
    if len(moments) <= _MOST_DATES:
        return moments
    return [moments[index * (len(moments) - 1) // (_MOST_DATES - 1)] for index in range(_MOST_DATES)]


def _course(event: Event, prior: Point, moments: Sequence[datetime]) -> list[Point]:
    """Follow an event's point through its undated records, and then through those up to each moment."""
    arrivals: list[list[Record]] = [[] for _ in range(len(moments) + 1)]
    for record in event.records:
        arrivals[1 + bisect_left(moments, moment_of(record.date)) if record.date else 0].append(record)
    course, tally, weight = [], Tally(), event.prior_weight or 0.0
    for records in arrivals:
        tally = tally.plus(records)
        complement = 0.0 if event.is_frequency else updated(prior[1], weight, tally.spared, tally.out_of)
        course.append((updated(prior[0], weight, tally.count, tally.out_of), complement))
    return course


def _series(study: Study, logic: Logic, ids: Sequence[str], vectors: Vectors) -> dict[str, list[float]]:
    """Evaluate each result for each vector."""
    diagram, ceilings = logic.diagram(*ids), _ceilings_of(study)
    own = vectors.rows(diagram.variables)
    terms = np.hstack([node_values(diagram, own.columns(run))[diagram.roots] for run in chunks(diagram, own.width)])
    firsts = np.cumsum([0, *(len(logic.terms[id]) for id in ids[:-1])])
    sums = np.add.reduceat(terms, firsts)
    return {id: np.minimum(row, ceilings[id]).tolist() for id, row in zip(ids, sums, strict=True)}


def _ceilings_of(study: Study) -> dict[str, float]:
    """Give every id that has a point the most that it can be."""
    ceilings = {event.id: np.inf if event.is_frequency else 1.0 for event in study.events}
    ceilings |= {gate.id: 1.0 for gate in study.gates}
    for tree in study.event_trees:
        results = (*tree.threats, tree, *tree.outcomes) if tree.threats else tree.outcomes
        ceilings |= dict.fromkeys((result.id for result in results), 1.0 if study.unit_of(tree) is None else np.inf)
    return ceilings | {group.id: ceilings[group.outcomes[0]] for group in study.groups}


def _vectors_of(logic: Logic, points: Mapping[str, Point]) -> Vectors:
    """Arrange the points by variable, as one vector."""
    drawn = {name: (chance, 1 - chance) for name, chance in logic.draws.items()}
    table = np.array([points.get(id) or drawn[id] for id in logic.events], dtype=float)
    return Vectors(table[:, :1], table[:, 1:])
