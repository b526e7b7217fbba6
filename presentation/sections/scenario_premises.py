"""What a scenario supposes, and why one could not be worked out."""

from typing import NamedTuple

from engine.study.events import Event
from engine.study.schema import Scenario
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal
from presentation.clock import clock_of
from presentation.sections import AnyEdition
from presentation.words import capitalised, sentences


class Premise(NamedTuple):
    name: str
    state: str


def premises(file: StudyFile, scenario: Scenario) -> list[Premise]:
    """Say what a scenario supposes, a line each. In a draft it may name what does not exist."""
    clock = clock_of(file)

    def name_of(id: str) -> str:
        return file.elements[id].name if id in file.elements else id

    def observed(step: str, when: str = "") -> Premise:
        id, negated = split_literal(step)
        return Premise(name_of(id), f"{'did not occur' if negated else 'occurred'}{when}")

    def changed(id: str, value: float) -> Premise:
        event = file.elements.get(id)
        unit = f" {event.unit}" if isinstance(event, Event) and event.unit else ""
        return Premise(name_of(id), f"set to {value:.12g}{unit}".replace("e-0", "e-"))

    timed = [(step, clock.said(one.at) if clock else one.at) for one in scenario.observed_at for step in one.observed]
    return [
        *(observed(step) for step in scenario.observed),
        *(observed(step, f" at {time}") for step, time in timed),
        *(changed(id, value) for id, value in scenario.set.items()),
    ]


class Failure(NamedTuple):
    """A scenario that a run could not work out."""

    scenario: Scenario
    reason: str


def failures_of(analysis: AnyEdition) -> list[Failure]:
    warnings = {one["where"]: one for one in analysis.results["warnings"]}

    def reason(scenario: Scenario) -> str:
        warning = warnings.get(f"scenarios.{scenario.id}")
        if warning and warning["code"] != "impossible-evidence":
            return capitalised(warning["message"].removeprefix(f"Scenario {scenario.id}: "))
        return sentences(
            warning and f"What it observes cannot happen{' with the values that it sets' * bool(scenario.set)}.",
            warning and "Take out an observation that contradicts the others or the model.",
            warning and scenario.observed_at and "Events that change with time have not occurred at the start.",
            "The other results do not depend on it.",
        )

    worked_out = analysis.results.get("scenarios", {})
    return [Failure(one, reason(one)) for one in analysis.file.scenarios if one.id not in worked_out]
