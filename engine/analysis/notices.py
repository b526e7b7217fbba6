"""The warnings that an analysis gives beside its figures, and the errors that stop it.

The first five look for their own occasion. The others only word what their callers have found.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from engine.evaluation.bounds import ALWAYS_SEARCHED
from engine.judgement.weights import CONSISTENT_UP_TO
from engine.results import Weighting
from engine.study.events import Event
from engine.study.measures import Measure
from engine.study.problems import Problem, StudyError, listed
from engine.study.schema import Scenario, Study
from engine.study.values import parse_step
from engine.time_units import usual_name


def assumed_on_import(study: Study) -> Iterator[Problem]:
    for key, said in study.assumed or ():
        if not said:
            continue
        if key == "mission_time":
            what = (
                f"Some values rest on a mission time of {said:,g} {usual_name(study.time_unit)}{'s' * (said != 1)}, "
                "which was assumed when the Open-PSA model was read. Read the model again with its mission time, on "
                "the upload page or with --mission-time."
            )
        else:
            what = f"When the Open-PSA model was read, its {key} left a doubt. {said}"
        message = (
            f"{what} If the values are right, confirm them under Model → File → Replace the whole study, or delete "
            f"{key} under assumed in the study file."
        )
        yield Problem(f"assumed-{key.replace('_', '-')}", f"assumed.{key}", message)


def inconsistent_comparisons(weighting: Weighting) -> Iterator[Problem]:
    if (ratio := weighting.get("consistency_ratio", 0.0)) > CONSISTENT_UP_TO:
        message = (
            f"The comparisons of the experts contradict each other: their consistency ratio is {ratio:.3g}, "
            f"above {CONSISTENT_UP_TO}. Review them before you rely on the weights."
        )
        yield Problem("inconsistent-comparisons", "method.pairwise", message)


def unnormalised_factors(study: Study) -> Iterator[Problem]:
    for cause in study.common_causes:
        # Published alpha factors are rounded, so a sum near 1 passes.
        if cause.model == "alpha" and abs((total := math.fsum(cause.factors)) - 1) > 0.005:
            message = (
                f"The alpha factors of common-cause group {cause.id} add up to {total:.4g}, not 1. Only their ratios "
                "count, so they act as if scaled to 1. Check them for a slip."
            )
            yield Problem("factors-scaled", f"common_causes.{cause.id}", message)


def incomplete_trees(study: Study) -> Iterator[Problem]:
    for tree, branch in study.missing_branches.items():
        missing = f"the branch with {listed(branch, most=20)}" if branch else "any branch"
        message = (
            f"No outcome of event tree {tree} covers {missing}, so the study is not fully judged. "
            "Add an outcome for each branch."
        )
        yield Problem("incomplete-tree", f"event_trees.{tree}", message)


def fixed_chances(study: Study) -> Iterator[Problem]:
    for gate in study.gates if study.timeline else ():
        if any(parse_step(step)[2] for step in gate.steps) and gate.chance_events:
            message = (
                f"Gate {gate.id} reads the previous step, and takes a chance from "
                f"{listed(gate.chance_events, most=8)}. An event used as a chance is not drawn afresh at each step, so "
                "the chance does not build up over time as a number would. If it is meant as a chance per step, write "
                "it as a number."
            )
            yield Problem("fixed-chance", f"gates.{gate.id}", message)


def fwi_skipped(section: str, id: str) -> Problem:
    message = (
        f"More than {ALWAYS_SEARCHED} events with fuzzy values both raise and lower {id}, which is too many to search. "
        "Its fuzzy weighted index (fwi) is left out. Where its fuzzy bounds are marked as outer bounds, they enclose "
        "the true ones but may be wider."
    )
    return Problem("fwi-skipped", f"{section}.{id}", message)


def cut_sets_skipped(gate: str) -> Problem:
    message = (
        f"The minimal cut sets of gate {gate} pass the size limit, so they are left out, with the Fussell-Vesely and "
        "structural measures. The gate's other figures do not depend on them."
    )
    return Problem("cut-sets-skipped", f"gates.{gate}", message)


def sequences_skipped(ids: Sequence[str]) -> Problem:
    message = (
        f"The accident sequences of {listed(ids, most=5)} pass the size limit, so they are left out. "
        "No other figure depends on them."
    )
    return Problem("sequences-skipped", "event_trees", message)


def barriers_skipped(ids: Sequence[str]) -> Problem:
    message = (
        f"The logic of {listed(ids, most=5)} is too large to solve again for each barrier, so the worth of those that "
        "are gates is left out. No other figure depends on it."
    )
    return Problem("barriers-skipped", "event_trees", message)


def verdicts_skipped(what: str, where: str) -> Problem:
    message = (
        f"The study is too large to judge again for {what}, so a verdict is given only where it is sure. "
        "Fewer α levels or time steps would help."
    )
    return Problem("verdicts-skipped", where, message)


def bounds_only(section: str, id: str) -> Problem:
    message = (
        f"The logic of {id} is too large to solve exactly. Its true value surely lies between the bounds given, and "
        "verdicts go by the upper one. Importance, cut sets and Monte Carlo are left out for it. To have those, "
        "analyse its main branches as studies of their own."
    )
    return Problem("bounds-only", f"{section}.{id}", message)


def inner_bounds_only(gates: Sequence[str]) -> Problem:
    message = (
        f"The inner gates are too large to solve exactly all at once, so {listed(gates, most=5)} "
        f"{'has' if len(gates) == 1 else 'have'} bounds that surely enclose the true value. "
        "The results above them are worked out from the events, not from these bounds."
    )
    return Problem("bounds-only", "gates", message)


def importance_skipped(section: str, id: str) -> Problem:
    message = (
        f"The value of {id} is exact, but its logic is too large to rank its causes. Where its cut sets or Monte Carlo "
        "figures are missing, that is why. To have those, analyse its main branches as studies of their own."
    )
    return Problem("importance-skipped", f"{section}.{id}", message)


def not_on_matrix(outcome: str, unit: str | None, matrix_unit: str | None) -> Problem:
    message = (
        f"Outcome {outcome} is {f'a frequency {unit}' if unit else 'a probability'}, but the bands of the risk matrix "
        f"are {matrix_unit}, so it is not placed on the matrix, and the study is not fully judged. "
        "Give the matrix and the outcome the same unit, or judge the outcome by limits."
    )
    return Problem("not-on-matrix", f"outcomes.{outcome}", message)


def mixed_matrix(units: Iterable[str | None]) -> Problem:
    message = (
        f"The risk matrix has no unit, and places outcomes of different units in the same bands: "
        f"{listed(unit or 'probability' for unit in units)}. Give the matrix a unit, or the outcomes the same one."
    )
    return Problem("mixed-matrix", "risk_matrix", message)


def certain_over(event: Event) -> Problem:
    message = (
        f"event {event.id}: over {event.over:g} needs a probability below 1, and its point is 1. "
        "Lower its value, or remove over."
    )
    return Problem("conflict", f"events.{event.id}.over", message)


def impossible_evidence(scenario: Scenario) -> StudyError:
    setting = " with the values that it sets" if scenario.set else ""
    message = (
        f"scenario {scenario.id}: its evidence, {listed(scenario.observed, most=12)}, has probability 0{setting}. "
        "Take out an observation that contradicts the others or the model."
    )
    return StudyError([Problem("impossible-evidence", f"scenarios.{scenario.id}.observed", message)])


def scenario_too_large(scenario: Scenario) -> StudyError:
    message = (
        f"scenario {scenario.id}: the study's logic, with this evidence, is too large to solve exactly. "
        "Observe fewer gates and outcomes at once, observe the events below them, or take the scenario out."
    )
    if not scenario.observed:
        message = f"scenario {scenario.id}: the study's logic is too large to solve exactly. Take the scenario out."
    return StudyError([Problem("too-large", f"scenarios.{scenario.id}.observed", message)])


def scenario_left_out(problem: Problem) -> Problem:
    """Turn a scenario's problem into a warning at `scenarios.ID`."""
    message = f"{problem.message[:1].upper()}{problem.message[1:]} The other results do not depend on it."
    return Problem(problem.code, problem.where.removesuffix(".observed"), message)


def history_skipped() -> Problem:
    message = (
        "The logic is too large to solve exactly, so the history of the results over the records' dates is left out."
    )
    return Problem("history-skipped", "events", message)


def variations_skipped(count: int) -> Problem:
    message = (
        f"The study is too large to analyse again in every way, so {count:,} of its variations are left out. "
        "Name fewer results under focus, or use fewer α levels."
    )
    return Problem("variations-skipped", "focus", message)


def leverage_skipped(id: str) -> Problem:
    message = (
        f"The fuzzy bounds of {id} are not exact, so the rated events are not ranked by how far they move it. "
        "With headline: point they would be."
    )
    return Problem("leverage-skipped", "focus", message)


def curve_summed(unit: str) -> Problem:
    message = (
        f"The curve of {unit} is too large to bound exactly, so some of its steps add up their outcomes' ranges. "
        "Those may be wider than the true ones."
    )
    return Problem("curve-summed", "loss_units", message)


def awaits_ratings(measure: Measure) -> Problem:
    message = (
        f"Measure {measure.id} is left out of the choice until the panel has rated {listed(measure.awaits, most=5)}."
    )
    return Problem("measure-awaits-ratings", f"measures.{measure.id}", message)


def measures_skipped() -> Problem:
    message = "The logic is too large to solve with the measures in it, so they are not appraised. Simplify it."
    return Problem("measures-skipped", "measures", message)


def plans_incomplete(tried: int) -> Problem:
    message = (
        f"There are too many plans to try them all, so {tried:,} were tried by adding one measure at a time. A better "
        "plan may exist. Take out the measures that are not in question."
    )
    return Problem("plans-incomplete", "measures", message)


def varied_plans_skipped() -> Problem:
    message = "There are too many plans to choose among them again under each variation."
    return Problem("varied-plans-skipped", "measures", message)
