"""Cooke's classical model: how well each expert's quantiles caught known answers, and how narrow they were."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from engine.study.calibration import Calibration, Question

# The chances that an expert gives to the four bins which the 5%, 50% and 95% quantiles make.
_BINS = (0.05, 0.45, 0.45, 0.05)


@dataclass(frozen=True)
class Performance:
    calibration: float = 0.0
    information: float = 0.0
    weight: float = 0.0  # before normalising


def performances(model: Calibration) -> dict[str, Performance]:
    """Of each expert who answered a question."""
    hits: dict[str, list[int]] = {}
    informations: dict[str, list[float]] = {}
    for question in model.questions:
        for expert, information in _informations(question, model.overshoot):
            hits.setdefault(expert, [0] * len(_BINS))[bisect_left(question.quantiles[expert], question.answer)] += 1
            informations.setdefault(expert, []).append(information)
    fewest = min(map(sum, hits.values()), default=0)
    found = {}
    for expert, counts in hits.items():
        answered = sum(counts)
        surprise = math.fsum(
            count / answered * math.log(count / answered / p) for count, p in zip(counts, _BINS, strict=True) if count
        )
        calibration = chi_squared_tail(2 * fewest * max(surprise, 0.0))
        information = math.fsum(informations[expert]) / answered
        weight = calibration * information if calibration >= model.cutoff else 0.0
        found[expert] = Performance(calibration, information, weight)
    return found


def chi_squared_tail(x: float) -> float:
    """1 − χ²(x) with 3 degrees of freedom, as a sum of positive terms, so that the far tail keeps its digits.

    >>> round(chi_squared_tail(7.814728), 6), chi_squared_tail(0), chi_squared_tail(200) > 0
    (0.05, 1.0, True)
    """
    return min(math.erfc(math.sqrt(x / 2)) + math.sqrt(2 * x / math.pi) * math.exp(-x / 2), 1.0)


def _informations(question: Question, overshoot: float) -> Iterator[tuple[str, float]]:
    distance = _log_distance if question.axis == "log" else _linear_distance
    least = min([question.answer, *(quantiles[0] for quantiles in question.quantiles.values())])
    greatest = max([question.answer, *(quantiles[2] for quantiles in question.quantiles.values())])
    length = distance(least, greatest)
    for expert, (low, middle, high) in question.quantiles.items():
        # The logarithms of the bins' widths, in lengths. The widths themselves could round to 0.
        widths = (
            math.log(overshoot + distance(least, low) / length),
            math.log(distance(low, middle)) - math.log(length),
            math.log(distance(middle, high)) - math.log(length),
            math.log(overshoot + distance(high, greatest) / length),
        )
        terms = (p * (math.log(p) - width) for p, width in zip(_BINS, widths, strict=True))
        yield expert, max(math.fsum(terms) + math.log1p(2 * overshoot), 0.0)


def _linear_distance(low: float, high: float) -> float:
    return high - low


def _log_distance(low: float, high: float) -> float:
    # Two close numbers can have the same logarithm.
    return math.log1p((high - low) / low) if high < 2 * low else math.log(high) - math.log(low)
