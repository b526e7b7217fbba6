"""All ratings of a study in arrays, to pool and value them again and again under other weights and methods.

`pooling` and `events` do the same for one event, and are the reference.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.judgement.conversion import geometric, to_probability
from engine.judgement.events import multiplied
from engine.judgement.fuzzy import FloatArray, alpha_levels
from engine.judgement.pooling import rating_shape
from engine.judgement.records import tally_of, updated_row
from engine.study.events import Event
from engine.study.schema import Method, Study
from engine.study.scores import centroid, score
from engine.study.values import Trapezoid

Indices = NDArray[np.intp]
_PADDING = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class _Block:
    """Events with about as many answers, padded to the same number with answers of nobody."""

    rows: list[int]
    experts: Indices  # [answer, event]
    corners: FloatArray  # [answer, event, corner]

    @cached_property
    def _sorted(self) -> tuple[Indices, FloatArray, Indices]:
        """For each corner the experts and their values from the least up, and the flat places that undo that order."""
        order = self.corners.argsort(axis=0)
        places = np.arange(order.size).reshape(order.shape)
        experts = np.take_along_axis(self.experts[..., None], order, axis=0)
        return experts, np.take_along_axis(self.corners, order, 0), np.take_along_axis(places, order.argsort(0), 0)

    def aggregates(self, weights: FloatArray, method: Method) -> FloatArray:
        shares = weights[self.experts]
        counts = shares > 0
        shares /= shares.sum(axis=0)
        if method.aggregation == "similarity":
            shares = method.beta * shares + (1 - method.beta) * self._relative_agreements(weights, counts)
        least = np.where(counts[..., None], self.corners, 1.0).min(axis=0)
        greatest = (counts[..., None] * self.corners).max(axis=0)
        return np.asarray((shares[..., None] * self.corners).sum(axis=0).clip(least, greatest))

    def _relative_agreements(self, weights: FloatArray, counts: NDArray[np.bool_]) -> FloatArray:
        # In sorted order, running sums give each answer's distance from all others without a table of pairs.
        experts, values, unsorted = self._sorted
        present = (weights > 0).astype(float)[experts]
        number, total = present.cumsum(axis=0), (present * values).cumsum(axis=0)
        distances = (values * (2 * number - number[-1]) + total[-1] - 2 * total).take(unsorted).sum(axis=2) / 4
        agreements = counts * np.maximum(counts.sum(axis=0) - 1 - distances, 0.0)
        agreements = np.where(agreements.any(axis=0), agreements, counts)
        return np.asarray(agreements / agreements.sum(axis=0))


def aggregates_of(corners: FloatArray, weights: FloatArray, method: Method) -> FloatArray:
    """Pool many sets of answers from the same experts at once. `corners` is [set, expert, corner]."""
    sets, experts = corners.shape[:2]
    block = _Block([], np.arange(experts).repeat(sets).reshape(experts, sets), corners.transpose(1, 0, 2))
    return block.aggregates(weights, method)


class Answers:
    """The answers to the rated events, without the abstentions. Results have a row for each of `events`."""

    def __init__(self, study: Study) -> None:
        self.events = [event for event in study.events if event.ratings]
        self._experts = {expert.id: index for index, expert in enumerate(study.experts)}
        self._given = [self._shapes(event, study) for event in self.events]
        self.count = sum(map(len, self._given))
        by_size: dict[int, list[int]] = {}
        for row, given in enumerate(self._given):
            by_size.setdefault(len(given).bit_length(), []).append(row)
        self._blocks = [self._block(rows) for rows in by_size.values()]

    def unanswered(self, weights: Mapping[str, float]) -> list[Event]:
        """List the events on which nobody with a weight is left."""
        weighed = {self._experts[expert] for expert, weight in weights.items() if weight > 0}
        return [event for event, given in zip(self.events, self._given, strict=True) if weighed.isdisjoint(given)]

    def aggregates(self, weights: Mapping[str, float], method: Method) -> FloatArray:
        """Pool every event under these weights. Somebody must be left on each."""
        vector = np.array([*(weights.get(expert, 0.0) for expert in self._experts), 0.0])
        found = np.empty((len(self.events), 4))
        for block in self._blocks:
            found[block.rows] = block.aggregates(vector, method)
        return found

    def lowest_and_highest(self) -> tuple[FloatArray, FloatArray]:
        """Find each event's outermost answers, by their centre of area and whatever their weight."""
        ranked = [sorted(set(given.values()), key=lambda shape: (centroid(shape), shape)) for given in self._given]
        return np.array([shapes[0] for shapes in ranked], float), np.array([shapes[-1] for shapes in ranked], float)

    def _shapes(self, event: Event, study: Study) -> dict[int, Trapezoid]:
        return {
            self._experts[expert]: shape
            for expert, rating in (event.ratings or {}).items()
            if (shape := rating_shape(rating, study.terms, study.method, event.range))
        }

    def _block(self, rows: list[int]) -> _Block:
        given: Sequence[dict[int, Trapezoid]] = [self._given[row] for row in rows]
        most, nobody = max(map(len, given)), len(self._experts)
        experts = np.array([[*one, *[nobody] * (most - len(one))] for one in given], np.intp)
        corners = np.array([[*one.values(), *[_PADDING] * (most - len(one))] for one in given], float)
        return _Block(rows, experts.T.copy(), corners.transpose(1, 0, 2).copy())


class RatedEvents:
    """Values many rated events at once, from their aggregates."""

    def __init__(self, events: Sequence[Event]) -> None:
        self._ranged = [row for row, event in enumerate(events) if event.range]
        self._ranges = np.array([event.range for event in events if event.range]).reshape(-1, 2)
        self._frequencies = [row for row, event in enumerate(events) if event.is_frequency]
        self._records = [(row, tally_of(event)) for row, event in enumerate(events) if event.records]
        self._factors = [
            (row, one.factor, one.is_frequency) for row, one in enumerate(events) if one.factor is not None
        ]

    def values(self, aggregates: FloatArray, method: Method) -> tuple[FloatArray, FloatArray]:
        """Compute the values and their complements. A row has the point, the lower ends, then the upper ends."""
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
        for row, tally in self._records:
            p[row], q[row] = updated_row(p[row], q[row], tally)
        q[self._frequencies] = 0.0
        for row, factor, is_frequency in self._factors:
            p[row], q[row] = multiplied(p[row], q[row], factor, is_frequency=is_frequency)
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
