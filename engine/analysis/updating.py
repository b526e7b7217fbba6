"""The results that work on points alone: scenarios, the timeline and the history of records."""

from collections.abc import Callable, Collection, Mapping

from engine.analysis import notices
from engine.analysis.figures import Figures
from engine.analysis.history import record_history
from engine.analysis.scenarios import scenario_in_time, static_scenario
from engine.judgement.events import EventValue
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.study.problems import Problem, StudyError
from engine.study.schema import Study
from engine.study.values import parse_step
from engine.timeline import timeline_results


def network_results(
    study: Study, values: Mapping[str, EventValue], logic: Logic, skip: Collection[str], on_stage: Callable[[str], None]
) -> tuple[Figures, list[Problem]]:
    """Those of the three that the study has. Raises StudyError with the problems of all scenarios at once."""
    points = {id: value.point for id, value in values.items()}
    if certain := [event for event in study.events if event.over is not None and points[event.id][0] >= 1]:
        raise StudyError([notices.certain_over(event) for event in certain])
    results: Figures = {}
    if study.timeline:
        on_stage("Following the timeline")
        results["timeline"] = timeline_results(study, {id: value for id, (value, _) in points.items()})
    inner = study.inner_gate_ids if "inner-gates" in skip else ()
    problems: list[Problem] = []
    for scenario in study.scenarios:
        on_stage(f"Working out scenario {scenario.id}")
        try:
            results.setdefault("scenarios", {})[scenario.id] = (
                scenario_in_time(study, scenario, points)
                if scenario.observed_at
                else static_scenario(study, scenario, points, logic, left_out=inner)
            )
        except StudyError as error:
            problems += error.problems
    if problems:
        raise StudyError(problems)
    try:
        history = record_history(study, values, logic)
    except TooLargeError:
        return results, [notices.history_skipped()]
    return results | ({"record_history": history} if history else {}), []


def fixed_chances(study: Study) -> list[Problem]:
    looking_back = (gate for gate in study.gates if any(parse_step(step)[2] for step in gate.steps))
    return [notices.fixed_chance(gate) for gate in looking_back if gate.chance_events] if study.timeline else []
