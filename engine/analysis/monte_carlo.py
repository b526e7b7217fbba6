"""The Monte Carlo section of the results, and its warnings."""

from collections.abc import Collection, Mapping, Sequence

from engine.judgement.events import EventValue
from engine.logic.model import Logic
from engine.results import MonteCarloResults, OptionalSections
from engine.sampling.simulation import Simulation, summary_of
from engine.sampling.variables import Variables
from engine.study.problems import Problem, listed
from engine.study.schema import Study

_MOST_NAMED = 8


def monte_carlo_results(
    study: Study, logic: Logic, values: Mapping[str, EventValue], without: Collection[str] = ()
) -> tuple[OptionalSections, list[Problem]]:
    """Draw and summarise the samples, if the study asks for them. `without` names results that have no diagram."""
    if (settings := study.monte_carlo) is None:
        return {}, []
    variables = Variables(study, values, logic.draws, settings.seed)
    simulation = Simulation(logic, variables, settings.samples)
    # Their order matters, since the limit of work may leave out the last.
    wanted = [id for id in study.reported_ids if id not in without]
    results = {id: summary_of(drawn) for id, drawn in simulation.run(wanted)}
    own = [event.id for event in study.events if event.id not in study.candidates]
    sampled = [id for id in own if id in variables.sources]
    fixed = [id for id in own if id not in variables.sources and values[id].has_width]
    warnings = []
    if fixed:
        warnings.append(_fixed(fixed))
    elif not sampled:
        warnings.append(_nothing_sampled())
    if simulation.cut_off:
        warnings.append(_cut_off(simulation.cut_off, settings.samples))
    if simulation.skipped:
        warnings.append(_skipped(simulation.skipped, settings.samples))
    section = MonteCarloResults(
        samples=settings.samples, seed=settings.seed, sampled=sampled, fixed=fixed, results=results
    )
    return {"monte_carlo": section}, warnings


def _fixed(events: Sequence[str]) -> Problem:
    message = (
        f"Monte Carlo keeps {listed(events, most=_MOST_NAMED)} at the point value, since a fuzzy value is no "
        "probability distribution. The percentiles leave that uncertainty out. To sample such an event, give it a "
        "single number with a distribution, or have it rated."
    )
    return Problem("not-sampled", "monte_carlo", message)


def _nothing_sampled() -> Problem:
    message = (
        "No event is rated or has a distribution, so every Monte Carlo sample equals the point value. "
        "Give the uncertain events a distribution."
    )
    return Problem("not-sampled", "monte_carlo", message)


def _cut_off(counts: Mapping[str, int], samples: int) -> Problem:
    events = [f"{id} ({counts[id]:,})" for id in sorted(counts, key=lambda id: (-counts[id], id))]
    message = (
        f"Of each event's {samples:,} Monte Carlo draws, some were below 0 or gave a probability above 1, and were set "
        f"to that limit: {listed(events, most=_MOST_NAMED)}. This moves an event's mean away from the value given. "
        "Narrow the distribution, or use a beta distribution for a probability and a gamma distribution for a rate."
    )
    return Problem("draws-cut-off", "monte_carlo", message)


def _skipped(ids: Sequence[str], samples: int) -> Problem:
    message = (
        f"{samples:,} Monte Carlo samples of {listed(ids, most=_MOST_NAMED)} would pass the limit of work, so they "
        "are left out. Use fewer samples or a smaller tree, or name the results that matter most under focus."
    )
    return Problem("monte-carlo-skipped", "monte_carlo.samples", message)
