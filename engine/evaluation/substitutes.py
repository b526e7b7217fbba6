"""A result with one event at a time given another value. The result is linear in each, so one pass serves them all."""

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.corners import Corners, corners_of, least_by_bound, opposite
from engine.evaluation.results import Subject
from engine.evaluation.sensitivity import slopes, without_and_with
from engine.evaluation.vectors import Vectors, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray


def points_with(subject: Subject, substitutes: Vectors, is_frequency: BoolArray) -> FloatArray:
    """For each level, the point with that level's event at its substitute."""
    at, p, q = subject.inputs.points, substitutes.p[:, 0], substitutes.q[:, 0]
    without, within = without_and_with(subject.diagram, at)
    return np.where(is_frequency, without + p * slopes(subject.diagram, at)[:, 0], q * without + p * within)


def bounds_with(subject: Subject, directions: IntArray, substitutes: Vectors) -> FloatArray:
    """For each level, the result's bounds with that level's event within the cuts of its substitute."""
    diagram, inputs = subject.diagram, subject.inputs
    corners = corners_of(inputs, directions)
    # Events without width need one column for all α levels, but their substitutes may have width.
    if corners.bounds < inputs.ends.width:
        corners = Corners(inputs.ends, corners.searched, inputs.ends.rows(corners.searched))
    signs, ends = corners.signs, (substitutes.p, opposite(substitutes).p)

    def moved(run: slice, bound: NDArray[np.intp]) -> FloatArray:
        vectors = corners.vectors(run)
        slope = slopes(diagram, vectors)
        without = np.maximum(total(diagram, vectors) - vectors.p * slope, 0.0)
        return np.asarray(np.minimum(*(signs[bound] * (without + end[:, bound] * slope) for end in ends)))

    return np.asarray(np.maximum(signs * least_by_bound(diagram, corners, moved), 0.0))
