"""Questions with known answers, and Cooke's classical model, which scores experts by their quantiles for them."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from engine.study import values
from engine.study.parts import Element, Key, Part
from engine.study.values import Id, Positive, Probability, one_of, read_by


def _read_quantiles(value: object) -> tuple[float, ...]:
    low, middle, high = values.numbers(value, values.number, (3,), "[5%, 50%, 95%], such as [2, 10, 40]")
    if not low < middle < high:
        raise ValueError("does not rise strictly. Give the 5%, 50% and 95% quantiles, each above the one before.")
    return low, middle, high


_Quantiles = Annotated[tuple[float, ...], read_by(_read_quantiles)]


class Question(Element):
    REQUIRED = ("id", "answer")
    UNSAID_IF_EMPTY = ("quantiles",)

    answer: Annotated[float, read_by(values.number)] = 1.0
    axis: Annotated[str, read_by(one_of("linear", "log"))] = "linear"
    quantiles: Annotated[dict[Id, _Quantiles], Key(example="{E1: [2, 10, 40]}")] = Field(default_factory=dict)


class Calibration(Part):
    EXAMPLE = "{questions: [{id: Q1, answer: 12, quantiles: {E1: [2, 10, 40]}}]}"

    overshoot: Positive = 0.1
    cutoff: Probability = 0.0
    questions: tuple[Question, ...] = ()


# The chances that an expert gives to the four bins which the 5%, 50% and 95% quantiles make.
_BINS = (0.05, 0.45, 0.45, 0.05)


@dataclass(frozen=True)
class Performance:
    calibration: float = 0.0
    information: float = 0.0
    weight: float = 0.0  # before normalising


def performances(model: Calibration) -> dict[str, Performance]:
    """Score each expert who answered: how well their quantiles caught the answers, and how narrow they were."""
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
    """Compute 1 − χ²(x) with 3 degrees of freedom as a sum of positive terms, so that the far tail keeps its digits.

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
