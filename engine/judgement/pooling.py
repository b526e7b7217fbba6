"""From several experts' ratings of one event to one trapezoid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.judgement.conversion import Range, to_possibility
from engine.judgement.fuzzy import FloatArray
from engine.study.scales import ABSTAIN, Rating, Term
from engine.study.schema import Method
from engine.study.scores import peak
from engine.study.values import Trapezoid, trapezoid, triangle_around

_CAMP = 0.25
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Pooled:
    aggregate: Trapezoid
    shares: dict[str, float]
    agreement: float | None
    split: bool = False


def rating_shape(rating: Rating, terms: Sequence[Term], method: Method, within: Range = None) -> Trapezoid | None:
    """Turn a rating into a trapezoid on the scale's axis, or an abstention into None.

    >>> from engine.study.scales import SCALES
    >>> rating_shape({"between": ["M", "L"]}, SCALES["seven-term"], Method())
    (0.1, 0.2, 0.5, 0.6)
    """
    if isinstance(rating, str):
        return None if rating == ABSTAIN else _term_shape(rating, terms)
    if isinstance(rating, float | int):
        return trapezoid(triangle_around(rating))
    if not isinstance(rating, dict):
        return trapezoid(rating)
    if "between" in rating:
        ends = (_term_shape(end, terms) for end in rating["between"])
        lower, higher = sorted(ends, key=lambda shape: (peak(shape), shape))
        return lower[0], lower[1], higher[2], higher[3]
    [corners] = rating.values()  # probabilities or frequencies
    return trapezoid([to_possibility(corner, method, within) for corner in corners])


def _term_shape(id: str, terms: Sequence[Term]) -> Trapezoid:
    for term in terms:
        if term.id == id:
            return trapezoid(term.shape)
    raise KeyError(id)


def pool(
    ratings: Mapping[str, Rating],
    weights: Mapping[str, float],
    terms: Sequence[Term],
    method: Method,
    within: Range = None,
) -> Pooled:
    """Pool the ratings of those who gave one and have a weight. There must be at least one."""
    shapes = {
        expert: shape
        for expert, weight in weights.items()
        if weight > 0 and expert in ratings and (shape := rating_shape(ratings[expert], terms, method, within))
    }
    corners = np.array(list(shapes.values()), dtype=float)
    shares = np.array([weights[expert] for expert in shapes], dtype=float)
    shares /= shares.sum()
    agreement = None
    if len(shapes) > 1:
        agreements = _average_agreements(corners)
        agreement = float(agreements.mean())
        if method.aggregation == "similarity":
            relative = agreements / agreements.sum() if agreement else 1 / len(shapes)
            shares = method.beta * shares + (1 - method.beta) * relative
    # Rounded shares need not sum to 1, but a unanimous panel must get its own term back.
    mean = (shares[:, None] * corners).sum(axis=0).clip(corners.min(axis=0), corners.max(axis=0))
    split = len(shapes) > 1 and _is_split(corners, shares, terms)
    return Pooled(trapezoid(mean.tolist()), dict(zip(shapes, shares.tolist(), strict=True)), agreement, split)


def _average_agreements(corners: FloatArray) -> FloatArray:
    """Compute each expert's mean similarity with the others."""
    similarity = 1 - np.abs(corners[:, None] - corners[None]).sum(axis=2) / 4
    np.fill_diagonal(similarity, 0)
    return np.asarray(similarity.sum(axis=1) / (len(corners) - 1))


def _is_split(corners: FloatArray, shares: FloatArray, terms: Sequence[Term]) -> bool:
    """Tell whether the lowest and the highest quarter of the answers are half the scale, and two terms or more, apart.

    A quarter is by number or by share. Distances are counted in terms, since a scale's terms need not be evenly spaced.
    """
    answers = sorted(zip(((corners[:, 1] + corners[:, 2]) / 2).tolist(), shares.tolist(), strict=True))
    steps = _peaks(tuple([term.shape for term in terms]))
    low, high = np.interp([_edge_of_camp(answers), _edge_of_camp(answers[::-1])], steps, np.arange(len(steps)))
    return bool(high - low >= max(2, (len(steps) - 1) / 2) - _ROUNDING)


@lru_cache(maxsize=8)
def _peaks(shapes: tuple[tuple[float, ...], ...]) -> FloatArray:
    return np.unique([peak(trapezoid(shape)) for shape in shapes])


def _edge_of_camp(answers: Sequence[tuple[float, float]]) -> float:
    count, share = 0, 0.0
    while count < _CAMP * len(answers) and share < _CAMP - _ROUNDING:
        count, share = count + 1, share + answers[count][1]
    return answers[count - 1][0]
