"""The values of many rated events at once, from their aggregates. `events` is the reference."""

from collections.abc import Sequence

import numpy as np

from engine.judgement.conversion import geometric, to_probability
from engine.judgement.fuzzy import FloatArray, alpha_levels, score
from engine.judgement.records import Tally, updated
from engine.study.schema import Event, Method


class RatedEvents:
    def __init__(self, events: Sequence[Event]) -> None:
        self._ranged = [row for row, event in enumerate(events) if event.range]
        self._ranges = np.array([event.range for event in events if event.range]).reshape(-1, 2)
        self._frequencies = [row for row, event in enumerate(events) if event.is_frequency]
        self._records = [
            (row, event.prior_weight or 0.0, Tally().plus(event.records))
            for row, event in enumerate(events)
            if event.records
        ]

    def values(self, aggregates: FloatArray, method: Method) -> tuple[FloatArray, FloatArray]:
        """The values and their complements. A row holds the point, the cuts' lower ends, then their upper ends."""
        corners = self._converted(aggregates, method)
        if method.score_on == "probability":
            points = _scores(corners, method)
        else:
            points = self._converted(_scores(aggregates, method), method)
        ends = (
            _cuts(corners, method)
            if method.convert == "corners"
            else self._converted(_cuts(aggregates, method), method)
        )
        p = np.hstack((points, ends))
        q = 1 - p
        for row, weight, tally in self._records:
            p[row] = updated(p[row], weight, tally.count, tally.out_of)
            q[row] = updated(q[row], weight, tally.spared, tally.out_of)
        q[self._frequencies] = 0.0
        return p, q

    def _converted(self, possibilities: FloatArray, method: Method) -> FloatArray:
        converted = to_probability(possibilities, method).copy()
        converted[self._ranged] = geometric(possibilities[self._ranged], self._ranges[:, :1], self._ranges[:, 1:])
        return converted


def _scores(shapes: FloatArray, method: Method) -> FloatArray:
    return np.array([score(shape, method.score) for shape in shapes.tolist()]).reshape(-1, 1)


def _cuts(shapes: FloatArray, method: Method) -> FloatArray:
    a, b, c, d = np.hsplit(shapes, 4)
    alpha = alpha_levels(method.alpha_levels)
    lower, upper = np.minimum(a + alpha * (b - a), b), np.minimum(c + alpha[::-1] * (d - c), d)
    lower[:, -1:], upper[:, :1] = b, d
    return np.hstack((lower, upper))
