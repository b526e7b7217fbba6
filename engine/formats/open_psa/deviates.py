"""Random deviates as a mean with a study's distribution, and the arithmetic that keeps a distribution's type."""

import math
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from engine.formats.open_psa.markup import UnreadError, named, unsupported

DEVIATES = {
    "lognormal-deviate": (2, 3),
    "normal-deviate": (2,),
    "gamma-deviate": (2,),
    "beta-deviate": (2,),
    "uniform-deviate": (2,),
}
_WIDTHS = ("normal", "uniform")
_NEEDS = {
    "lognormal": "a mean above 0, an error factor of 1 or more and a level between 0.5 and 1, or else μ and σ ≥ 0",
    "normal": "a mean and a standard deviation of 0 or more",
    "gamma": "a shape and a scale above 0",
    "beta": "α and β above 0",
    "uniform": "a lower and then an upper end",
}


@dataclass(frozen=True)
class Spread:
    type: str
    size: float  # the value of the type's key in a study's distribution
    deviate: Element
    parameter: str  # the one that holds the deviate, if any
    is_mirrored: bool = False  # the number falls as the deviate rises
    unfit: Element | None = None  # the operation after which the number has no distribution of this type


def deviate(element: Element, numbers: list[float], parameter: str) -> tuple[float, Spread]:
    kind = element.tag.removesuffix("-deviate")
    found = _mean_and_size(kind, *numbers)
    if found is None:
        raise UnreadError(element, f"{named(element)} needs {_NEEDS[kind]}. Check its arguments.")
    return found[0], Spread(kind, found[1], element, parameter)


def _mean_and_size(kind: str, first: float, second: float, level: float | None = None) -> tuple[float, float] | None:
    if kind == "normal":
        return (first, second) if second >= 0 else None
    if kind == "uniform":
        return ((first + second) / 2, (second - first) / 2) if first <= second else None
    if kind != "lognormal":
        if min(first, second) <= 0:
            return None
        return first * second if kind == "gamma" else first / (first + second), first
    # Imported here because it is slow to load.
    from statistics import NormalDist

    quantile = NormalDist().inv_cdf
    if level is None:
        return (math.exp(first + second**2 / 2), math.exp(quantile(0.95) * second)) if second >= 0 else None
    if first <= 0 or second < 1 or not 0.5 < level < 1:
        return None
    return first, math.pow(second, quantile(0.95) / quantile(level))


def spread_after(operation: Element, numbers: list[float], spreads: list[Spread | None]) -> Spread | None:
    """The spread of an operation's result."""
    random = [(index, spread) for index, spread in enumerate(spreads) if spread]
    if not random:
        return None
    index, spread = random[0]
    others, tag = numbers[:index] + numbers[index + 1 :], operation.tag
    if spread.unfit is not None:
        return spread
    if len(random) == 1 and (tag == "mul" or (tag == "div" and index == 0)):
        factor = math.prod(others) if tag == "mul" else 1 / math.prod(others)
        if factor == 0:
            return None
        if spread.type in _WIDTHS:
            return replace(spread, size=spread.size * abs(factor), is_mirrored=spread.is_mirrored != (factor < 0))
        if factor == 1 or (factor > 0 and spread.type != "beta"):
            return spread
    if len(random) == 1 and tag in ("add", "sub", "neg") and spread.type in _WIDTHS:
        return replace(spread, is_mirrored=spread.is_mirrored != (tag == "neg" or (tag == "sub" and index > 0)))
    return replace(spread, unfit=operation)


def unfit(spread: Spread, operation: Element, hint: str = "") -> UnreadError:
    what = f"{named(operation)} of a {named(spread.deviate)}"
    usual = "A deviate can be a probability, a frequency or a failure rate, times a number. Give its mean instead."
    return unsupported(operation, hint or usual, what)
