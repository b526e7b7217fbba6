"""Each scenario's points, and its verdict by the study's own rule."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import cast

from engine.analysis import notices
from engine.analysis.cases import Cases, Figures
from engine.analysis.figures import fuzzy_of
from engine.analysis.judging import peaks_at, verdicts_in
from engine.analysis.loss_figures import figures_of
from engine.analysis.points import ceilings_of, vectors_of
from engine.evaluation.conditioning import given_last_root
from engine.evaluation.importance import ratio
from engine.evaluation.subjects import Cuts
from engine.judgement.events import Point, constant_value, event_points, point_at
from engine.logic.model import Logic, Term, compile_logic
from engine.logic.store import TooLargeError
from engine.results import Fuzzy, ScenarioPoints, ScenarioResult, TimelineResults, Value
from engine.results.rule import Rule, Verdicts
from engine.study.criteria import verdict_of
from engine.study.events import Event
from engine.study.losses import Total
from engine.study.problems import Problem, StudyError
from engine.study.schema import Group, Outcome, Scenario, Study
from engine.study.values import split_literal
from engine.timeline import timed_scenario


def scenario_results(
    cases: Cases,
    rule: Rule,
    results: Mapping[str, Value],
    timeline: TimelineResults | None,
    on_stage: Callable[[str], None],
) -> tuple[dict[str, ScenarioResult], list[Problem]]:
    """Work out and judge each scenario, for the ids that have `results`. Give the problems of those that fail."""
    study, found, problems = cases.study, dict[str, ScenarioResult](), list[Problem]()
    points = {event.id: cases.values[event.id].point for event in study.events}
    wide = {id for id in points if cases.values[id].has_width} if study.scenarios else set()
    for scenario in study.scenarios:
        on_stage(f"Working out scenario {scenario.id}")
        try:
            own = _points_in(study, scenario, points, cases.logic, study.elements.keys() - {*results, *rule.ids})
        except StudyError as error:
            problems += error.problems
            continue
        is_fuzzy = any(study.holder_of(event) not in scenario.set for event in study.events if event.id in wide)
        verdicts = rule.of_scenario(own, results, timeline, is_fuzzy=is_fuzzy)
        found[scenario.id] = cast("ScenarioResult", {**own, **rule.judged(verdicts)})
    settings = {one.id: values for one in study.scenarios if (values := _as_set(study, one)) is not None}
    settings = {id: values for id, values in settings.items() if id in found}
    for id, (whole, fuzzy) in zip(settings, _as_studies(cases, rule, settings.values()), strict=True):
        found[id]["fuzzy"] = fuzzy
        peaks = _peaks(cases, rule, settings[id]) if study.timeline and whole else None
        rule.judge(found[id], rule.over_time(whole, peaks) if study.timeline else whole)
        if peaks := {key: peak for key, peak in (peaks or {}).items() if key not in rule.loss_limits}:
            found[id]["peaks"] = peaks
    return found, problems


def posteriors(study: Study, scenario: Scenario) -> ScenarioPoints:
    """Compute one scenario's points, without the rest of an analysis. Raises StudyError, as for impossible evidence."""
    return _points_in(study, scenario, event_points(study), None)


def _points_in(
    study: Study, scenario: Scenario, points: Mapping[str, Point], logic: Logic | None, left_out: Collection[str] = ()
) -> ScenarioPoints:
    """Compute every point with the scenario's events set, and given its observations."""
    if scenario.observed_at:
        return timed_scenario(study, scenario, {id: value for id, (value, _) in points.items()} | scenario.set)
    logic = logic or compile_logic(study)
    changed = {event.id: point_at(event, scenario.set[event.id]) for event in study.events if event.id in scenario.set}
    ceilings = {id: ceiling for id, ceiling in ceilings_of(study).items() if id not in left_out}
    evidence = logic.circuit.all_of([_holds(study, logic, step) for step in scenario.observed])
    try:
        diagram = logic.diagram_of([*logic.terms_of(*ceilings), Term(evidence)])
        vectors = vectors_of(study, logic, {**points, **changed}).rows(diagram.variables)
        found = given_last_root(diagram, vectors, logic.timings_in(diagram))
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
        literal = logic.terms[id][0].literal
    return literal ^ negated


def _as_set(study: Study, scenario: Scenario) -> dict[str, float] | None:
    """Give the values that a scenario amounts to setting, unless its evidence tells of other events too.

    That a tested event has failed tells of the time since its test, and that a member has tells of its group.
    """
    if scenario.observed_at:
        return None
    values = dict(scenario.set)
    for id, negated in map(split_literal, scenario.observed):
        event = study.elements[id]
        if not isinstance(event, Event) or study.valued(event).test_interval or id in study.cause_of:
            return None
        values[id] = float(not negated)
    return values


def _as_studies(
    cases: Cases, rule: Rule, settings: Iterable[Mapping[str, float]]
) -> Iterator[tuple[Verdicts, dict[str, Fuzzy]]]:
    """Compute the verdicts, leaving time out, and the fuzzy values of the study with each of these settings."""
    study, method = cases.study, cases.study.method
    frequencies = {event.id for event in study.events if event.is_frequency}
    changed = (
        cases.changed({id: constant_value(value, method, is_frequency=id in frequencies) for id, value in own.items()})
        for own in settings
    )
    for batch in cases.batches(changed):
        figures: dict[str, Figures] = {}
        for result in study.main_results:
            with suppress(TooLargeError):
                figures[result.id] = cases.figures(result.id, batch)
        kept = dict(figures)
        for limit in (one for one in rule.loss_limits.values() if isinstance(one.of, Total)):
            with suppress(TooLargeError):
                kept[limit.key] = figures_of(cases, limit.of, batch, figures)
        for row, verdicts in enumerate(verdicts_in(cases, rule, batch, figures)):
            fuzzy = {id: fuzzy_of(Cuts(own.ends[row], own.exact[row]), method) for id, own in kept.items()}
            yield verdicts, fuzzy


def _peaks(cases: Cases, rule: Rule, setting: Mapping[str, float]) -> dict[str, float] | None:
    """Follow the timeline with these events set. One that has a period keeps it, unless it is now certain."""
    study = cases.study
    points = {event.id: cases.values[event.id].value.point for event in study.events} | dict(setting)
    fixed = [
        one.id for one in study.events if one.id in setting and (study.valued(one).over is None or setting[one.id] == 1)
    ]
    return peaks_at(study, rule, points, fixed)
