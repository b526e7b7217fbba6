"""What a study's points become when some events are set to other values, and some things are observed."""

from collections.abc import Collection, Mapping

import numpy as np

from engine.analysis import notices
from engine.analysis.figures import Figures
from engine.evaluation.conditioning import given_last_root
from engine.evaluation.importance import ratio
from engine.evaluation.vectors import Vectors
from engine.judgement.common_causes import shared_out
from engine.judgement.points import Point, event_points, point_at
from engine.logic.model import Logic, Term, compile_logic
from engine.logic.store import TooLargeError
from engine.study.criteria import verdict_of
from engine.study.schema import Group, Outcome, Scenario, Study
from engine.study.values import split_literal
from engine.timeline import timed_scenario


def posteriors(study: Study, scenario: Scenario) -> Figures:
    """One scenario's result, without the rest of an analysis. Raises StudyError, as for impossible evidence."""
    points = event_points(study)
    if scenario.observed_at:
        return scenario_in_time(study, scenario, points)
    return static_scenario(study, scenario, points, compile_logic(study))


def scenario_in_time(study: Study, scenario: Scenario, points: Mapping[str, Point]) -> Figures:
    return timed_scenario(study, scenario, {id: value for id, (value, _) in points.items()} | scenario.set)


def static_scenario(
    study: Study, scenario: Scenario, points: Mapping[str, Point], logic: Logic, left_out: Collection[str] = ()
) -> Figures:
    changed = {event.id: point_at(event, scenario.set[event.id]) for event in study.events if event.id in scenario.set}
    chances = {**points, **changed}
    chances |= shared_out(study, chances)
    ceilings = {id: ceiling for id, ceiling in ceilings_of(study).items() if id not in left_out}
    evidence = logic.circuit.all_of([_holds(study, logic, step) for step in scenario.observed])
    try:
        diagram = logic.diagram_of([*logic.terms_of(*ceilings), Term(evidence)])
        found = given_last_root(diagram, vectors_of(logic, chances).rows(diagram.variables))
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


def ceilings_of(study: Study) -> dict[str, float]:
    """Every id that has a point, with the most that it can be."""
    ceilings = {event.id: np.inf if event.is_frequency else 1.0 for event in study.events}
    ceilings |= {gate.id: 1.0 for gate in study.gates}
    for tree in study.event_trees:
        results = (*tree.threats, tree, *tree.outcomes) if tree.threats else tree.outcomes
        ceilings |= dict.fromkeys((result.id for result in results), 1.0 if study.unit_of(tree) is None else np.inf)
    return ceilings | {group.id: ceilings[group.outcomes[0]] for group in study.groups}


def vectors_of(logic: Logic, points: Mapping[str, Point]) -> Vectors:
    """The points by variable, as one vector."""
    drawn = {name: (chance, 1 - chance) for name, chance in logic.draws.items()}
    table = np.array([points.get(id) or drawn[id] for id in logic.events], dtype=float)
    return Vectors(table[:, :1], table[:, 1:])


def _holds(study: Study, logic: Logic, step: str) -> int:
    """The literal of an observation. A frequency outcome stands for its own path."""
    id, negated = split_literal(step)
    element = study.elements[id]
    if isinstance(element, Group):
        literal = logic.circuit.any_of([_holds(study, logic, outcome) for outcome in element.outcomes])
    elif isinstance(element, Outcome) and study.unit_of(element) is not None:
        literal = logic.circuit.all_of([_holds(study, logic, inner) for inner in element.path])
    else:
        [(literal, _)] = logic.terms[id]
    return literal ^ negated
