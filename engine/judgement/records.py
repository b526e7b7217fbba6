"""Precursor records as a conjugate update: of a beta prior for a probability, of a gamma prior for a frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

from engine.judgement.fuzzy import FloatArray
from engine.study.events import Record

_Values = TypeVar("_Values", float, FloatArray)


@dataclass(frozen=True)
class Tally:
    count: float = 0.0
    spared: float = 0.0  # the demands without a failure, which update the complement
    out_of: float = 0.0

    def plus(self, records: Sequence[Record]) -> Self:
        return type(self)(
            math.fsum([self.count, *(record.count for record in records)]),
            math.fsum([self.spared, *(record.out_of - record.count for record in records)]),
            math.fsum([self.out_of, *(record.out_of for record in records)]),
        )


def updated(prior: _Values, weight: float, count: float, out_of: float) -> _Values:
    """Compute the posterior mean, from a prior that is worth `weight` demands or units of exposure.

    >>> updated(0.05, 20, 4, 30)
    0.1
    """
    return (weight * prior + count) / (weight + out_of) if out_of else prior
