"""From a failure rate to a probability."""

import math

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.study.schema import Event


def failed_and_working(rate: FloatArray, event: Event) -> tuple[FloatArray, FloatArray]:
    """The event's probability at each rate, and its complement. Either keeps its digits when it is tiny.

    >>> [x.tolist() for x in failed_and_working(np.array([1e-18]), Event(mission_time=1))]
    [[1e-18], [1.0]]
    """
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
    """The same for a single rate, at a twentieth of what arrays cost."""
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
