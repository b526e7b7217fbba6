"""The α-cuts of trapezoids."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.study.values import Trapezoid

FloatArray = NDArray[np.float64]


@cache
def alpha_levels(count: int) -> FloatArray:
    """Give equally spaced levels from 0 to 1.

    >>> alpha_levels(5).tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    levels = np.arange(count) / (count - 1)
    levels.flags.writeable = False
    return levels


def cuts(shape: Trapezoid, count: int) -> FloatArray:
    """Compute the lower ends (row 0) and the upper ends (row 1) of the α-cuts.

    >>> cuts((0.0, 0.5, 0.5, 1.0), 3).tolist()
    [[0.0, 0.25, 0.5], [1.0, 0.75, 0.5]]
    """
    a, b, c, d = shape
    if a == d:
        return np.full((2, count), float(a))
    alpha = alpha_levels(count)
    # Measured from the smaller corner, since d − α(d − c) would lose a tiny c.
    ends = np.array([np.minimum(a + alpha * (b - a), b), np.minimum(c + alpha[::-1] * (d - c), d)])
    ends[0, -1], ends[1, 0] = b, d
    return ends


def outline(ends: FloatArray) -> Trapezoid:
    """Give the trapezoid through the support and the core of these cuts."""
    a, b, c, d = sorted(ends[:, [0, -1]].ravel().tolist())
    return a, b, c, d
