"""Between failure possibilities and probabilities."""

import math
from collections.abc import Sequence

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.study.schema import Method

# An event's own low and high end, where it has them.
Range = Sequence[float] | None

_ONISAWA = 2.301
# The cube root would turn a rounding error of 1e-16 below 1 into one of 1e-5.
_COUNTS_AS_ONE = 1e-12


def onisawa(possibility: FloatArray) -> FloatArray:
    """Convert failure possibilities to probabilities (Onisawa 1988, as given by Miri Lavasani and others 2011).

    >>> onisawa(np.array([0.0, 0.5, 1.0])).round(3).tolist()
    [0.0, 0.005, 1.0]
    """
    rest = np.where(1 - possibility <= _COUNTS_AS_ONE, 0.0, 1 - possibility)
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        return np.power(10.0, -_ONISAWA * np.cbrt(rest / possibility))


def geometric(possibility: FloatArray, low: float | FloatArray, high: float | FloatArray) -> FloatArray:
    """Convert by low × (high/low)^M, so that equal steps on the scale are equal factors.

    >>> geometric(np.array([0.0, 0.5, 1.0]), 1e-4, 1).tolist()
    [0.0001, 0.01, 1.0]
    """
    # The quotient of the two ends could overflow.
    return np.asarray(np.clip(np.power(low, 1 - possibility) * np.power(high, possibility), low, high))


def to_probability(possibility: FloatArray, method: Method, within: Range = None) -> FloatArray:
    """Convert by the event's range, which may be of frequencies, or else by the method's conversion."""
    if within:
        return geometric(possibility, *within)
    return onisawa(possibility) if method.conversion == "onisawa" else possibility


def to_possibility(probability: float, method: Method, within: Range = None) -> float:
    """Invert `to_probability`.

    >>> round(to_possibility(0.005, Method()), 4)
    0.5
    """
    if within:
        low, high = map(math.log, within)
        return min(max((math.log(probability) - low) / (high - low), 0.0), 1.0) if high > low else 0.5
    if method.conversion == "none" or probability == 0:
        return probability
    return 1 / (1 + (-math.log10(probability) / _ONISAWA) ** 3)
