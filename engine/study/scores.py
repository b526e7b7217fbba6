"""The ways to turn a trapezoid into one number."""

from engine.study.schema import Method
from engine.study.values import Trapezoid


def centroid(shape: Trapezoid) -> float:
    """Compute the centre of area.

    >>> centroid((0.0, 0.0, 0.0, 0.75))
    0.25
    """
    a, b, c, d = shape
    if a == d:
        return a
    # On the unit interval, where neither a narrow nor a tiny shape loses digits.
    left, right, core = (b - a) / (d - a), (c - a) / (d - a), (c - b) / (d - a)
    return a + (d - a) * (1 + right + core * (left + right)) / (3 * (1 + core))


def total_integral(shape: Trapezoid) -> float:
    a, b, c, d = shape
    return ((a + d) + (b + c)) / 4


def peak(shape: Trapezoid) -> float:
    return (shape[1] + shape[2]) / 2


def left_right(shape: Trapezoid) -> float:
    """Average the right score and one minus the left score, against the maximising and minimising sets."""
    a, b, c, d = shape
    return (d / (1 + (d - c)) + b / (1 + (b - a))) / 2


_SCORES = {"centroid": centroid, "total-integral": total_integral, "peak": peak, "left-right": left_right}


def score(shape: Trapezoid, name: str) -> float:
    return float(_SCORES[name](shape))


def point_of_amount(shape: Trapezoid, method: Method) -> float:
    """Give the point of a probability, a frequency or a loss that is given as a shape."""
    return score(shape, method.score) if method.score_on == "probability" else peak(shape)
