"""From random numbers to a distribution's values. Each function rises with the number, so events can share one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.sampling.streams import Stream
from engine.study.events import SPREAD_KEYS, Distribution

_CELLS = 4096
# Beyond a density of e^−45 times the greatest lies less than the smallest uniform number.
_NEGLIGIBLE = -45.0
_TABLES_KEPT = 256
# Smaller means give the same table, but would underflow in making it.
_ALIKE_BELOW = 1e-30
_FROM_NORMALS = ("lognormal", "normal")
_NORMAL_95TH_PERCENTILE = 1.6448536269514722


def drawn_from(distribution: Distribution, mean: float, stream: Stream, samples: range) -> FloatArray:
    """Draw these samples from a distribution with this mean."""
    numbers = stream.normals(samples) if distribution.type in _FROM_NORMALS else stream.uniforms(samples)
    return _values_at(distribution, mean, numbers)


def percentiles_of(distribution: Distribution, mean: float, highest: float = math.inf) -> tuple[float, float]:
    """Compute the 5th and the 95th percentile, cut off at 0 and at `highest`.

    >>> [round(x, 9) for x in percentiles_of(Distribution(type="uniform", half_width=0.1), 0.05)]
    [0.0, 0.14]
    """
    numbers = [NormalDist().inv_cdf(share) if distribution.type in _FROM_NORMALS else share for share in (0.05, 0.95)]
    low, high = _values_at(distribution, mean, np.array(numbers)).clip(0.0, highest).tolist()
    return low, high


def _values_at(distribution: Distribution, mean: float, numbers: FloatArray) -> FloatArray:
    """Turn numbers that are standard normal or uniform, as the type needs, into the distribution's values."""
    spread: float = getattr(distribution, SPREAD_KEYS[distribution.type])
    match distribution.type:
        case "lognormal":
            sigma = math.log(spread) / _NORMAL_95TH_PERCENTILE
            return mean * np.exp(sigma * numbers - sigma**2 / 2)
        case "normal":
            return mean + spread * numbers
        case "gamma":
            return mean * gamma_quantiles(spread, numbers)
        case "beta":
            return beta_quantiles(spread, mean, numbers)
        case _:
            return mean + spread * (2 * numbers - 1)


def trapezoid_quantiles(corners: FloatArray, uniforms: FloatArray) -> FloatArray:
    """Invert trapezoids read as densities. `corners` has the rows a, b, c and d, with a column for each number.

    >>> trapezoid_quantiles(np.array([[0.0], [0.5], [0.5], [1.0]]), np.array([0.125, 0.5, 0.875])).tolist()
    [0.25, 0.5, 0.75]
    """
    a, b, c, d = corners
    area = ((d - a) + (c - b)) / 2
    below, above = uniforms * area, (1 - uniforms) * area
    rising, falling = a + np.sqrt(2 * below * (b - a)), d - np.sqrt(2 * above * (d - c))
    beyond_rise = np.where(above < (d - c) / 2, falling, (a + b) / 2 + below)
    return np.asarray(np.where(below < (b - a) / 2, rising, beyond_rise).clip(a, d))


def gamma_quantiles(shape: float, uniforms: FloatArray) -> FloatArray:
    """Invert the gamma distribution with mean 1."""
    return np.exp(_log_gamma_table(shape).quantiles(uniforms))


def beta_quantiles(alpha: float, mean: float, uniforms: FloatArray) -> FloatArray:
    """Invert the beta distribution with this first parameter and this mean."""
    if mean in (0, 1):
        return np.full_like(uniforms, mean)
    if mean > 0.5:
        return 1 - beta_quantiles(alpha * (1 - mean) / mean, 1 - mean, 1 - uniforms)
    log_odds = math.log(mean / (1 - mean)) + _log_odds_table(alpha, max(mean, _ALIKE_BELOW)).quantiles(uniforms)
    return np.exp(-np.logaddexp(0, -log_odds))


@dataclass(frozen=True)
class _Table:
    """A density whose logarithm is straight within each cell, so that it can be integrated and inverted exactly."""

    edges: FloatArray
    rises: FloatArray  # of the logarithm, over each cell
    below: FloatArray  # the probability up to each edge

    def quantiles(self, uniforms: FloatArray) -> FloatArray:
        cell = self.below.searchsorted(uniforms, side="right") - 1
        share = (uniforms - self.below[cell]) / (self.below[cell + 1] - self.below[cell])
        within = np.log1p(share * np.expm1(self.rises[cell])) / self.rises[cell]
        return np.asarray(self.edges[cell] + within * (self.edges[cell + 1] - self.edges[cell]))


@lru_cache(_TABLES_KEPT)
def _log_gamma_table(shape: float) -> _Table:
    return _table(lambda offset: shape * (offset - np.expm1(offset)), shape)


@lru_cache(_TABLES_KEPT)
def _log_odds_table(alpha: float, mean: float) -> _Table:
    """Tabulate a beta variable's log-odds, less those of its mean."""

    def log_density(offset: FloatArray) -> FloatArray:
        near = np.log1p(mean * np.expm1(offset))
        far = np.logaddexp(math.log1p(-mean), math.log(mean) + offset)
        return np.asarray(alpha * (offset - np.where(np.isfinite(near), near, far) / mean))

    return _table(log_density, alpha)


def _table(log_density: Callable[[FloatArray], FloatArray], sharpness: float) -> _Table:
    """Tabulate a concave log-density that is greatest, and 0, at 0. The cells widen with their distance from there."""
    scale = min(1.0, sharpness**-0.5)
    reach = np.arange(1.0, 100.0, 0.5)
    with np.errstate(over="ignore"):
        left, right = (reach[(log_density(side * scale * np.sinh(reach)) < _NEGLIGIBLE).argmax()] for side in (-1, 1))
        edges = scale * np.sinh(np.linspace(-left, right, _CELLS + 1))
        logarithms = np.maximum(log_density(edges), 10 * _NEGLIGIBLE)
    rises = np.diff(logarithms)
    rises[rises == 0] = 1e-100
    masses = np.exp(logarithms[:-1]) * np.diff(edges) * np.expm1(rises) / rises
    below = np.concatenate(([0.0], masses.cumsum()))
    return _Table(edges, rises, below / below[-1])
