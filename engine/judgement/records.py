"""Precursor records as a conjugate update: of a beta prior for a probability, of a gamma prior for a frequency.

Values come as arrays, each beside its complement, which is 0 for a frequency.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.judgement.fuzzy import FloatArray, alpha_levels
from engine.study.criteria import ROUNDING
from engine.study.events import Event, Record

Pair = tuple[FloatArray, FloatArray]
_TAIL = 0.05


@dataclass(frozen=True)
class Tally:
    """An event's records, added up, with what its prior is worth in demands or in exposure."""

    weight: float
    is_frequency: bool
    count: float = 0.0
    spared: float = 0.0  # the demands without a failure, which update the complement
    out_of: float = 0.0

    def plus(self, records: Sequence[Record]) -> Self:
        return replace(
            self,
            count=math.fsum([self.count, *(record.count for record in records)]),
            spared=math.fsum([self.spared, *(record.out_of - record.count for record in records)]),
            out_of=math.fsum([self.out_of, *(record.out_of for record in records)]),
        )

    @property
    def total(self) -> float:
        return self.weight + self.out_of

    @property
    def floor(self) -> float:
        """Half an occurrence. Records in which nothing happened prove no less than this."""
        return 0.5 / (self.total if self.is_frequency else self.total + 1)

    def is_good_news(self, prior_point: float) -> bool:
        return self.weight > 0 and self.count / self.out_of <= prior_point * ROUNDING


def tally_of(event: Event, records: Sequence[Record] | None = None) -> Tally:
    """Add up an event's records, or those given."""
    return Tally(event.prior_weight or 0.0, event.is_frequency).plus(event.records if records is None else records)


def updated(p: FloatArray, q: FloatArray, tally: Tally) -> Pair:
    """Compute the posterior means, which records without an occurrence take no lower than the floor.

    >>> updated(np.array([0.05]), np.array([0.95]), Tally(20, False, count=4, spared=26, out_of=30))
    (array([0.1]), array([0.9]))
    """
    if not tally.out_of:
        return p, q
    mean = (tally.weight * p + tally.count) / tally.total
    rest = (tally.weight * q + tally.spared) / tally.total
    if not tally.count:
        least = np.minimum(p, tally.floor) if tally.weight else tally.floor
        mean, rest = np.maximum(mean, least), np.where(mean < least, 1 - least, rest)
    return mean, np.zeros_like(mean) if tally.is_frequency else rest


def updated_point(point: float, tally: Tally) -> float:
    return float(updated(np.array(point), np.array(1 - point), tally)[0])


def updated_row(p: FloatArray, q: FloatArray, tally: Tally) -> Pair:
    """Update a point, the cuts' lower ends and their upper ends, and widen the cuts by the records' scatter."""
    if not tally.out_of:
        return p, q
    mean, rest = updated(p, q, tally)
    levels = len(p) // 2
    support, widest = support_after(float(p[1]), float(p[1 + levels]), tally), [1, 1 + levels]
    widened = mean + np.append(0.0, np.outer(support - mean[widest], 1 - alpha_levels(levels)))
    if tally.is_good_news(float(p[0])):
        tops = slice(1 + levels, None)
        widened[tops] = np.minimum(widened[tops], np.maximum(p[tops], mean[tops]))
    if tally.is_frequency:
        return widened, rest
    return widened.clip(0.0, 1.0), (rest + (mean - widened)).clip(0.0, 1.0)


def support_after(low: float, high: float, tally: Tally) -> tuple[float, float]:
    """Compute the one-sided 95% bounds that the records give, from each end of the prior's support.

    >>> [round(end, 4) for end in support_after(0.0, 0.0, Tally(0, False, spared=5, out_of=5))]
    [0.0, 0.4507]
    """
    # Here, since it is slow to load and most studies have no records.
    from scipy.special import betaincinv, gammaincinv

    least, most = (tally.weight * end + tally.count for end in (low, high))
    if tally.is_frequency:
        lower, upper = gammaincinv([least, most + 1], [_TAIL, 1 - _TAIL]) / tally.total
        return float(lower) if least else 0.0, float(upper)
    spared_least, spared_most = (tally.weight * (1 - end) + tally.spared for end in (low, high))
    lower, upper = betaincinv([least, most + 1], [spared_least + 1, spared_most], [_TAIL, 1 - _TAIL])
    return float(lower) if least else 0.0, float(upper) if spared_most else 1.0


def drawn_from_posterior(p: FloatArray, q: FloatArray, tally: Tally, uniforms: FloatArray) -> Pair:
    """Invert the posterior of each prior value at its uniform number."""
    from scipy.special import betaincinv, gammaincinv

    occurred, spared = (tally.total * one for one in updated(p, q, tally))
    if tally.is_frequency:
        return np.where(occurred > 0, gammaincinv(occurred, uniforms), 0.0) / tally.total, spared
    drawn = np.where(occurred > 0, np.where(spared > 0, betaincinv(occurred, spared, uniforms), 1.0), 0.0)
    return drawn, 1 - drawn
