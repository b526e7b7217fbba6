"""The values of a distribution with a given mean."""

import math
from statistics import NormalDist

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.sampling.quantiles import beta_quantiles, gamma_quantiles
from engine.sampling.streams import Stream
from engine.study.uncertainty import SPREAD_KEYS, Distribution

_FROM_NORMALS = ("lognormal", "normal")
_NORMAL_95TH_PERCENTILE = 1.6448536269514722


def drawn_from(distribution: Distribution, mean: float, stream: Stream, samples: range) -> FloatArray:
    numbers = stream.normals(samples) if distribution.type in _FROM_NORMALS else stream.uniforms(samples)
    return _values_at(distribution, mean, numbers)


def percentiles_of(distribution: Distribution, mean: float, highest: float = math.inf) -> tuple[float, float]:
    """The 5th and the 95th, cut off at 0 and at `highest`.

    >>> [round(x, 9) for x in percentiles_of(Distribution(type="uniform", half_width=0.1), 0.05)]
    [0.0, 0.14]
    """
    numbers = [NormalDist().inv_cdf(share) if distribution.type in _FROM_NORMALS else share for share in (0.05, 0.95)]
    low, high = _values_at(distribution, mean, np.array(numbers)).clip(0.0, highest).tolist()
    return low, high


def _values_at(distribution: Distribution, mean: float, numbers: FloatArray) -> FloatArray:
    """The numbers are standard normal or uniform, as the type needs. A greater one gives a greater value."""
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
