"""From a study to the results of its timeline."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.network import Literal, network_of, owner_of, terms_of
from engine.logic.store import TooLargeError
from engine.notation import counted
from engine.results import Crossings, ScenarioPoints, TimelineResults
from engine.study.common_causes import parts_in, parts_of, valued_members
from engine.study.criteria import ROUNDING, Limits
from engine.study.events import Event
from engine.study.problems import Problem, StudyError, listed
from engine.study.proof_tests import timings_of
from engine.study.schema import Scenario, Study, Timeline
from engine.study.values import split_literal
from engine.timeline.model import IMPOSSIBLE, WORK_LIMIT, EntangledError, Model, Process, TooManyTestsError
from engine.timeline.plans import solve

VALUE_LIMIT = 20_000_000
_FASTEST = 1e300
_Terms = Mapping[str, list[tuple[str | None, str]]]


def timeline_results(study: Study, points: Mapping[str, float]) -> TimelineResults:
    """Compute every point at each time step. Raises StudyError if the model is too entangled."""
    return _results(study, None, points)[1]


def timed_scenario(study: Study, scenario: Scenario, points: Mapping[str, float]) -> ScenarioPoints:
    """Compute each time step given all of `observed_at`. `points` are those after the scenario's `set`.

    Raises StudyError if the evidence is impossible or the model too entangled.
    """
    probability, timeline = _results(study, scenario, points)
    return {"evidence_probability": probability, "timeline": timeline}


def courses_of(
    study: Study, points: Mapping[str, float], ids: Collection[str], fixed: Collection[str] = (), share: float = 1.0
) -> dict[str, list[float]] | None:
    """Compute these results at each time step, or give None past this `share` of the work.

    The `fixed` events keep their points throughout.
    """
    assert study.timeline is not None
    try:
        terms = {id: parts for id, parts in terms_of(study).items() if id in ids}
        processes = _processes(study, points, study.timeline.step, fixed)
        model = Model(network_of(study), processes, study.timeline.steps + 1, _nodes_in(terms), {})
        nodes = solve(model, timings_of(study), share * WORK_LIMIT).values
    except (EntangledError, TooLargeError, StudyError):
        return None
    return {id: own.tolist() for id, own in _summed(study, terms, points, nodes).items()}


def _results(study: Study, scenario: Scenario | None, points: Mapping[str, float]) -> tuple[float, TimelineResults]:
    """Give the probability of the scenario's evidence, and the timeline under it."""
    timeline, terms = study.timeline, terms_of(study)
    assert timeline is not None
    slices = timeline.steps + 1
    if len(terms) * slices > VALUE_LIMIT:
        message = (
            f"The timeline would hold {len(terms):,} results in each of {slices:,} slices, over the limit of "
            f"{VALUE_LIMIT:,} values. Use fewer, longer steps."
        )
        raise StudyError([Problem("too-large", "timeline", message)])
    if not math.isfinite(timeline.step * timeline.steps):
        raise StudyError([Problem("invalid-value", "timeline", "The timeline is too long. Use a shorter step.")])

    evidence = _evidence(timeline, scenario)
    processes = _processes(study, points, timeline.step)
    try:
        solution = solve(Model(network_of(study), processes, slices, _nodes_in(terms), evidence), timings_of(study))
    except EntangledError as error:
        raise _too_entangled(study, scenario, error) from None
    except TooLargeError:
        raise _too_entangled(study, scenario, EntangledError()) from None
    if solution is IMPOSSIBLE:
        assert scenario is not None
        message = (
            f"The evidence of scenario {scenario.id} is impossible: its probability is 0. Check that the observations "
            "agree with each other and with the gates. A changing event is false at time 0, and without a repair "
            "rate it stays true once it has occurred."
        )
        raise StudyError([Problem("impossible-evidence", f"scenarios.{scenario.id}", message)])

    nodes = {name: np.minimum(values, 1.0) for name, values in solution.values.items()}
    for (name, negated), at in evidence.items():
        if name in nodes:
            nodes[name][list(at)] = not negated
    values = _summed(study, terms, points, nodes)
    times = [float(f"{slice * timeline.step:.15g}") for slice in range(slices)]
    return min(math.exp(solution.log_evidence), 1.0), {
        "times": times,
        "values": {id: own.tolist() for id, own in values.items()},
        "crossings": {id: _crossings(times, values[id], limits) for id, limits in study.all_limits if id in values},
    }


def _nodes_in(terms: _Terms) -> list[str]:
    return list(dict.fromkeys(node for parts in terms.values() for _, node in parts))


def _summed(
    study: Study, terms: _Terms, points: Mapping[str, float], nodes: Mapping[str, FloatArray]
) -> dict[str, FloatArray]:
    """Add up each result's terms, in its own unit."""

    def factor(id: str, frequency: str | None) -> float:
        return points[frequency] * study.scale_in(study.elements[id], study.elements[frequency]) if frequency else 1.0

    return {id: np.sum([factor(id, one) * nodes[node] for one, node in parts], axis=0) for id, parts in terms.items()}


def _evidence(timeline: Timeline, scenario: Scenario | None) -> dict[Literal, frozenset[int]]:
    """Collect the slices in which each literal is observed."""
    seen: dict[Literal, set[int]] = {}
    for observation in scenario.observed_at if scenario else ():
        slice = timeline.slice_at(observation.at)
        assert slice is not None
        for step in observation.observed:
            seen.setdefault(split_literal(step), set()).add(slice)
    return {literal: frozenset(slices) for literal, slices in seen.items()}


def _processes(
    study: Study, points: Mapping[str, float], step: float, fixed: Collection[str] = ()
) -> dict[str, Process]:
    """Say how each event changes. A part of a common-cause group has its share of the members' probability or rate."""
    valued = (event for event in study.events if not event.is_frequency and not study.shares_in_group(event))
    own = {event.id: _process(study, event, points[event.id], step) for event in valued if event.id not in fixed}
    own |= {id: Process(at_start=points[id]) for id in fixed}
    processes = {id: process for id, process in own.items() if id not in study.cause_of}
    for cause in study.common_causes:
        whole = own[valued_members(study, cause)[0].id]
        for part in parts_in(cause):
            processes[part.name] = Process(part.share * whole.at_start, part.share * whole.failure, whole.repair)
    return processes


def _process(study: Study, own: Event, point: float, step: float) -> Process:
    if not (event := study.valued(own)).is_changing:
        return Process(at_start=point)
    if event.over is None:
        rate = (event.rate or 0.0) * math.prod(study.factors_of(own))
    elif point < 1:
        rate = -math.log1p(-point) / event.over
    else:
        message = f"Event {own.id} has over, which needs a probability below 1, but its value comes to 1."
        raise StudyError([Problem("conflict", f"events.{own.id}", f"{message} Lower that, or remove over.")])
    return Process(failure=min(rate * step, _FASTEST), repair=min((event.repair_rate or 0.0) * step, _FASTEST))


def _crossings(times: list[float], values: FloatArray, limits: Limits) -> Crossings:
    """Find the first time at which the values pass each limit."""
    crossings: Crossings = {}
    for name, limit in (("acceptable", limits.acceptable), ("tolerable", limits.tolerable)):
        if limit is not None:
            above = np.flatnonzero(values > limit * ROUNDING)
            crossings[name] = times[above[0]] if len(above) else None
    return crossings


def _too_entangled(study: Study, scenario: Scenario | None, error: EntangledError) -> StudyError:
    """Say what ties the events together, and how to loosen it."""

    def named(nodes: list[str]) -> str:
        owners = set(map(owner_of, nodes))
        return listed((id for id in (*study.elements, *parts_of(study)) if id in owners), most=5)

    events = counted(len(error.events), "event")
    events += f" ({named(error.events)})" if error.events else ""
    if isinstance(error, TooManyTestsError):
        reason = (
            "it is solved at every moment of the proof tests' cycle, and that has too many. Give the tested events "
            "intervals that divide each other, use fewer steps, or choose independent proof tests in the method."
        )
    elif named(error.remembered):
        reason = (
            f"the previous state of {named(error.remembered)} ties {events} into one joint state. Simplify what those "
            "gates read: replace a subtree by one event, give independent parts a latch each, or look back through "
            "fewer gates. Near the limit, fewer steps help too."
        )
    elif error.observed and scenario:
        times = len({observation.at for observation in scenario.observed_at})
        reason = (
            f"its evidence at {counted(times, 'time')} ties {events} together through "
            f"{named(error.observed)}. Simplify it: observe at fewer times, or observe smaller gates or single events."
        )
    else:
        reason = "its logic is too large. Simplify it: replace a subtree by one event, or use fewer steps."
    subject, where = (
        (f"Scenario {scenario.id}", f"scenarios.{scenario.id}") if scenario else ("The timeline", "timeline")
    )
    return StudyError([Problem("too-entangled", where, f"{subject} is too entangled for exact inference: {reason}")])
