"""The corners of the box of cuts at which a result can take its bounds.

A result is linear in each event's value, so its least and greatest values lie at corners. An event that acts one way
has a known end. Only those that act both ways are tried at both.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.vectors import Inputs, Vectors, chunks
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray
from engine.logic.diagram import Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS


@dataclass(frozen=True)
class Corners:
    """One column a bound: the lower ones from α = 0 up, then the upper ones. Without any width, just one of each."""

    start: Vectors
    searched: NDArray[np.intp]  # levels
    other_ends: Vectors  # of the searched levels

    @property
    def bounds(self) -> int:
        return self.start.width

    @property
    def per_bound(self) -> int:
        return 1 << len(self.searched)

    @property
    def count(self) -> int:
        return self.bounds * self.per_bound

    @property
    def signs(self) -> FloatArray:
        """1 for a lower bound and -1 for an upper one, so that every bound is the least of sign × value."""
        return np.repeat([1.0, -1.0], self.bounds // 2)

    def vectors(self, run: slice) -> Vectors:
        """Corners by number, bound after bound. Bit i of the number puts searched level i at its other end."""
        number = np.arange(run.start, run.stop)
        bound = number >> len(self.searched)
        vectors = Vectors(self.start.p.take(bound, axis=1), self.start.q.take(bound, axis=1))
        if len(self.searched):
            flipped = (number >> np.arange(len(self.searched))[:, None]) & 1 == 1
            for start, other in ((vectors.p, self.other_ends.p), (vectors.q, self.other_ends.q)):
                start[self.searched] = np.where(flipped, other.take(bound, axis=1), start[self.searched])
        return vectors


def least_by_bound(
    diagram: Diagram, corners: Corners, by_level: Callable[[slice, NDArray[np.intp]], FloatArray]
) -> FloatArray:
    """For each level and bound, the least of a figure over that bound's corners.

    `by_level` works the figure out for a run of corners, and is told the bound of each.
    """
    least = np.full((len(diagram.variables), corners.bounds), np.inf)
    # Runs are a power of 2 long, so each lies within one bound or covers whole bounds.
    for run in chunks(diagram, corners.count):
        bound = np.arange(run.start, run.stop) // corners.per_bound
        covered = least[:, bound[0] : bound[-1] + 1]
        figures = by_level(run, bound).reshape(*covered.shape, min(corners.per_bound, len(bound)))
        np.minimum(covered, figures.min(axis=2), out=covered)
    return least


def opposite(ends: Vectors) -> Vectors:
    """The other end of each cut."""
    return ends.columns((np.arange(ends.width) + ends.width // 2) % ends.width)


def corners_of(inputs: Inputs, directions: IntArray) -> Corners:
    ends = inputs.ends if inputs.has_width.any() else inputs.ends.columns([0, 0])
    others = opposite(ends)
    lowers = (directions == LOWERS)[:, None]
    searched = np.flatnonzero(inputs.has_width & (directions == BOTH_WAYS))
    start = Vectors(np.where(lowers, others.p, ends.p), np.where(lowers, others.q, ends.q))
    return Corners(start, searched, others.rows(searched))
