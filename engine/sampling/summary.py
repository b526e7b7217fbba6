"""What the samples of one result amount to, as plain JSON data."""

import math
from typing import Any

import numpy as np

from engine.judgement.fuzzy import FloatArray

PERCENTILES = (5, 50, 95)
_BINS = 40
# One sample can lie a hundred powers of ten below the rest, so the outermost ones do not set the histogram's span.
_SPANNED = (0.001, 0.999)
_LOGARITHMIC_FROM = 30
_NO_SPREAD_BELOW = 1e-9


def summary_of(values: FloatArray) -> dict[str, Any]:
    ordered = np.sort(values)
    least, greatest = float(ordered[0]), float(ordered[-1])
    # Squares of the values themselves could underflow.
    scaled = ordered / (greatest or 1.0)
    percentiles = _quantiles(ordered, [percent / 100 for percent in PERCENTILES])
    return {
        "mean": max(greatest * float(scaled.mean()), least),
        "standard_error": greatest * float(scaled.std(ddof=1)) / math.sqrt(len(values)),
        "percentiles": dict(zip(map(str, PERCENTILES), percentiles, strict=True)),
        "histogram": _histogram(ordered),
    }


def _quantiles(ordered: FloatArray, shares: list[float]) -> list[float]:
    places = np.multiply(shares, len(ordered) - 1)
    return list(map(float, np.interp(places, np.arange(len(ordered)), ordered)))


def _histogram(ordered: FloatArray) -> dict[str, Any]:
    """The first and the last bin also count what lies beyond them. Values without a spread make one bin."""
    low, high = _quantiles(ordered, list(_SPANNED))
    bins = _BINS if high - low > max(_NO_SPREAD_BELOW * high, 1e-300) else 1
    is_logarithmic = bins > 1 and low > 0 and high > _LOGARITHMIC_FROM * low
    edges = (np.geomspace if is_logarithmic else np.linspace)(low, high, bins + 1)
    counts = np.diff([0, *ordered.searchsorted(edges[1:-1]), len(ordered)])
    return {"scale": "log" if is_logarithmic else "linear", "edges": edges.tolist(), "counts": counts.tolist()}
