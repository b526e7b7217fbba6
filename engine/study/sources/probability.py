"""A probability that is given as a number or a shape."""

from engine.study.criteria import ROUNDING
from engine.study.events import Event
from engine.study.findings import Findings
from engine.study.problems import Problem
from engine.study.schema import Study
from engine.study.units import in_full
from engine.study.values import Trapezoid


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    if event.probability == 1 and event.over is not None and not (event.error_factors or event.is_frequency):
        fault = f"needs a probability below 1, not {findings.typed(event, 'probability')}. Lower that, or remove over."
        findings.add("conflict", event, ("over",), f": over {findings.typed(event, 'over')} {fault}")


def in_words(event: Event, time_unit: str) -> str:
    return f"probability {in_full(event.probability or 0.0)}"


def capped(event: Event, widened: Trapezoid) -> tuple[Trapezoid, tuple[Problem, ...]]:
    """Cap at 1 what the error factors make of the probability, with a warning where that changes it."""
    a, b, c, d = widened
    if d <= ROUNDING:
        return (a, b, c, min(d, 1.0)), ()
    message = (
        f"The upper error factor of event {event.id} takes its probability to {d:.4g}, so it is capped at 1. "
        "Check the factor, or give the probability as [low, likely, high]."
    )
    return (a, b, c, 1.0), (Problem("capped", f"events.{event.id}", message),)
