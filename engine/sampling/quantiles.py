"""From uniform numbers to a distribution's values. Each function rises with the number, so events can share one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.judgement.fuzzy import FloatArray

_CELLS = 4096
# Beyond a density of e^−45 times the greatest lies less than the smallest uniform number.
_NEGLIGIBLE = -45.0
_TABLES_KEPT = 256
# Smaller means give the same table, but would underflow in making it.
_ALIKE_BELOW = 1e-30


def trapezoid_quantiles(corners: FloatArray, uniforms: FloatArray) -> FloatArray:
    """Of trapezoids read as densities. `corners` has the rows a, b, c and d, with a column for each number.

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
    """Of the gamma distribution with mean 1."""
    return np.exp(_log_gamma_table(shape).quantiles(uniforms))


def beta_quantiles(alpha: float, mean: float, uniforms: FloatArray) -> FloatArray:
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
    """Of a beta variable's log-odds, less those of its mean."""

    def log_density(offset: FloatArray) -> FloatArray:
        near = np.log1p(mean * np.expm1(offset))
        far = np.logaddexp(math.log1p(-mean), math.log(mean) + offset)
        return np.asarray(alpha * (offset - np.where(np.isfinite(near), near, far) / mean))

    return _table(log_density, alpha)


def _table(log_density: Callable[[FloatArray], FloatArray], sharpness: float) -> _Table:
    """For a concave function that is greatest, and 0, at 0. The cells widen with their distance from there."""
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
