"""A failure rate, which gives a probability with proof tests, over a mission or with repair."""

import math
from collections.abc import Collection, Container, Iterable, Iterator
from typing import TYPE_CHECKING

from engine.study.criteria import ROUNDING
from engine.study.events import Event
from engine.study.findings import Findings
from engine.study.parts import described
from engine.study.problems import Problem, listed, shown
from engine.study.schema import Study
from engine.study.units import as_typed, in_full

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# The ways from a rate to a probability, each with the key that it needs. With repair, a mission time may be given too.
WAYS = {"tested": "test_interval", "mission": "mission_time", "repaired": "repair_rate"}
_APPROXIMATE_ABOVE = 0.1


def way_of(keys: Container[str]) -> str:
    """Name the way that an event with these keys takes."""
    return next((way for way in ("tested", "repaired") if WAYS[way] in keys), "mission")


def ruled_out_by(keys: Collection[str]) -> set[str]:
    """Give the keys of the ways that cannot stand beside these keys."""
    if "test_interval" in keys:
        return {"mission_time", "repair_rate"}
    return {"test_interval", "test_offset"} if any(key in keys for key in WAYS.values()) else set()


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    others = [key for key in ("mission_time", "repair_rate") if key in given]
    if {"test_interval", "over", "repair_rate"} <= given:
        others.remove("repair_rate")
    if "test_interval" not in given and not others:
        hint = "Add test_interval, mission_time or repair_rate."
        findings.add("missing-key", event, ("rate",), f": {_typed(event, findings)} alone gives no probability. {hint}")
    elif "test_interval" in given and others:
        predicate = f": test_interval {findings.typed(event, 'test_interval')} does not go with {listed(others)}."
        findings.add("conflict", event, ("test_interval",), f"{predicate} Keep one way to get the probability.")
    elif event.rate == 0 and event.repair_rate == 0 and "mission_time" not in given:
        hint = "Give a rate above 0, or probability: 0."
        findings.add(
            "conflict", event, ("repair_rate",), f": {_typed(event, findings)} and repair_rate 0 give 0/0. {hint}"
        )
    elif event.rate is not None and event.test_interval is not None:
        highest = event.rate * (event.error_factors[1] if event.error_factors else 1) * event.test_interval / 2
        if highest > ROUNDING:
            factor = ", with its upper error factor," if event.error_factors else ""
            interval = findings.typed(event, "test_interval")
            predicate = (
                f": {_typed(event, findings)}{factor} times half the test_interval {interval} is "
                f"{shown(highest)}, which is no probability. Check that both are in the study's time_unit."
            )
            findings.add("invalid-value", event, ("test_interval",), predicate)

    if "test_offset" in given and "test_interval" not in given:
        fault = "is the time of a proof test, and goes with test_interval. Add that, or remove it."
        findings.add(
            "conflict", event, ("test_offset",), f": test_offset {findings.typed(event, 'test_offset')} {fault}"
        )
    if event.over is not None and "test_interval" not in given and not event.is_frequency:
        fault = f"would give it a second failure rate, beside {_typed(event, findings)}. Remove it."
        findings.add("conflict", event, ("over",), f": over {findings.typed(event, 'over')} {fault}")


def _typed(event: Event, findings: Findings) -> str:
    return f"rate {findings.typed(event, 'rate')}"


def in_words(event: Event, time_unit: str) -> str:
    return ", ".join(times_in_words(event, time_unit))


def times_in_words(event: Event, time_unit: str) -> Iterator[str]:
    """Name each of an event's rates and times, in the unit in which it was most likely typed."""
    for key in ("rate", "test_interval", "test_offset", "over", "repair_rate", "mission_time"):
        if (value := getattr(event, key)) is not None:
            about = described(Event)[key]
            amount, unit = as_typed(value, time_unit, is_rate=about.dimension == "rate")
            unit = f"per {unit}" if about.dimension == "rate" else unit.removesuffix("s") + "s" * (amount != "1")
            yield f"{about.label.lower()} {in_full(float(amount))} {unit}"


def formulas_of(events: Iterable[Event]) -> list[tuple[str, str]]:
    """List the formulas that these events' rates go through, each after the sentence that leads up to it."""
    formulas = {
        ("test_interval",): (
            "A part that fails at the rate λ and is tested at the interval τ is down with probability",
            "p = λτ / 2",
        ),
        ("mission_time",): (
            "A part that fails at the rate λ does so within the mission time t with probability",
            "p = 1 − exp(−λt)",
        ),
        ("repair_rate",): (
            "A part that fails at the rate λ and is repaired at the rate μ is down with probability",
            "p = λ / (λ + μ)",
        ),
        ("mission_time", "repair_rate"): (
            "A part with the failure rate λ and the repair rate μ is down at the time t with probability",
            "p = (1 − exp(−(λ + μ)t)) × λ / (λ + μ)",
        ),
    }
    rated = (event for event in events if event.rate is not None)
    given = ([key for key in WAYS.values() if getattr(event, key) is not None] for event in rated)
    used = {("test_interval",) if "test_interval" in keys else tuple(keys) for keys in given}
    return [formula for keys, formula in formulas.items() if keys in used]


def highest_rate(event: Event) -> float:
    """Give the rate at which the event's probability would reach 1."""
    return 2 / event.test_interval if event.test_interval else math.inf


def failed_and_working(
    rate: "NDArray[np.float64]", event: Event
) -> tuple["NDArray[np.float64]", "NDArray[np.float64]"]:
    """Compute the event's probability at each rate, and its complement. Either keeps its digits when it is tiny.

    >>> import numpy as np
    >>> [x.tolist() for x in failed_and_working(np.array([1e-18]), Event(mission_time=1))]
    [[1e-18], [1.0]]
    """
    import numpy as np

    if event.test_interval is not None:
        failed = np.minimum(rate * event.test_interval / 2, 1.0)
        return failed, 1 - failed
    repair = event.repair_rate or 0.0
    total = rate + repair
    failing = np.divide(rate, total, out=np.ones_like(rate), where=total > 0)
    repaired = np.divide(repair, total, out=np.zeros_like(rate), where=total > 0)
    if event.mission_time is None:
        return failing, repaired
    exponent = -total * event.mission_time
    return failing * -np.expm1(exponent), np.minimum(repaired + failing * np.exp(exponent), 1.0)


def failed_and_working_at(rate: float, event: Event) -> tuple[float, float]:
    """Compute the same for a single rate, at a twentieth of what arrays cost."""
    if event.test_interval is not None:
        failed = min(rate * event.test_interval / 2, 1.0)
        return failed, 1 - failed
    repair = event.repair_rate or 0.0
    total = rate + repair
    failing, repaired = (rate / total, repair / total) if total else (1.0, 0.0)
    if event.mission_time is None:
        return failing, repaired
    exponent = -total * event.mission_time
    return failing * -math.expm1(exponent), min(repaired + failing * math.exp(exponent), 1.0)


def warnings_at(highest: float, event: Event) -> tuple[Problem, ...]:
    """Warn if, at the event's highest probability, the formula for proof tests is no longer close."""
    if event.test_interval is None or highest <= _APPROXIMATE_ABOVE * ROUNDING:
        return ()
    message = (
        f"For event {event.id}, rate × test interval / 2 reaches {highest:.4g}. Above {_APPROXIMATE_ABOVE} this "
        "formula noticeably overstates the mean probability of failure. Check the rate and the interval."
    )
    return (Problem("approximation", f"events.{event.id}", message),)
