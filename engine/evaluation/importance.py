"""How much each event matters to a result."""

import math
from collections.abc import Container, Iterable

import numpy as np

from engine.evaluation.results import Cuts, Subject
from engine.evaluation.sensitivity import slopes, without_and_with

Measures = dict[str, float | None]


def ratio(top: float, bottom: float) -> float | None:
    """The quotient, or None where there is no finite one.

    >>> ratio(1, 4), ratio(1, 0), ratio(1, 1e-320)
    (0.25, None, None)
    """
    return top / bottom + 0.0 if bottom and math.isfinite(top / bottom) else None


def importance(
    subject: Subject, events: Iterable[str], point: float, cuts: Cuts, frequencies: Container[str]
) -> dict[str, Measures]:
    at = subject.inputs.points
    p, q, slope = at.p[:, 0], at.q[:, 0], slopes(subject.diagram, at)[:, 0]
    without, within = without_and_with(subject.diagram, at)
    # Where two figures are equal by definition, rounding must not part them.
    without = np.where((p == 0) | (slope == 0), point, without)
    within = np.where((q == 0) | (slope == 0), point, within)
    reduction = np.where(without == 0, point, p * slope)
    rows = np.column_stack((slope, reduction, without, within)) + 0.0
    figures = dict(zip(subject.events, rows.tolist(), strict=True))

    measures = {}
    for event in events:
        birnbaum, less, p0, p1 = figures.get(event, (0.0, 0.0, point, point))
        measures[event] = {
            "birnbaum": birnbaum,
            "reduction": less,
            "criticality": ratio(less, point),
            "raw": None if event in frequencies else ratio(p1, point),
            "rrw": ratio(point, p0),
            "fwi": _fuzzy_weighted_index(cuts, event),
        }
    return measures


def _fuzzy_weighted_index(cuts: Cuts, event: str) -> float | None:
    if cuts.changes is None:
        return None
    return float(np.abs(cuts.changes[event]).sum()) if event in cuts.changes else 0.0
