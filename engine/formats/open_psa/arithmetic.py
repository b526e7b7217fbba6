"""Operations on plain numbers, and random deviates as a mean with a spread that some of those operations keep."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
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
    """Work out the spread of an operation's result, or mark it as unfit if no distribution of its type has it."""
    random = [(index, spread) for index, spread in enumerate(spreads) if spread]
    if not random:
        return None
    index, spread = random[0]
    others, tag = numbers[:index] + numbers[index + 1 :], operation.tag
    if spread.unfit is not None:
        return spread
    if len(random) == 1 and (tag == "mul" or (tag == "div" and index == 0)):
        factor = math.prod(others) if tag == "mul" else 1 / math.prod(others)
        return spread_times(spread, factor, operation)
    if len(random) == 1 and tag in ("add", "sub", "neg") and spread.type in _WIDTHS:
        return replace(spread, is_mirrored=spread.is_mirrored != (tag == "neg" or (tag == "sub" and index > 0)))
    return replace(spread, unfit=operation)


def spread_times(spread: Spread, factor: float, operation: Element) -> Spread | None:
    if spread.unfit is not None:
        return spread
    if factor == 0:
        return None
    if spread.type in _WIDTHS:
        return replace(spread, size=spread.size * abs(factor), is_mirrored=spread.is_mirrored != (factor < 0))
    return spread if factor == 1 or (factor > 0 and spread.type != "beta") else replace(spread, unfit=operation)


def unfit(spread: Spread, operation: Element, hint: str = "") -> UnreadError:
    what = f"{named(operation)} of a {named(spread.deviate)}"
    usual = "A deviate can be a probability, a frequency or a failure rate, times a number. Give its mean instead."
    return unsupported(operation, hint or usual, what)


def _glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    _require(0 <= on_demand <= 1 and min(rate, repair_rate, time) >= 0)
    both = rate + repair_rate
    return on_demand * math.exp(-both * time) - (rate / both * math.expm1(-both * time) if both else 0.0)


def _exponential(rate: float, time: float) -> float:
    _require(min(rate, time) >= 0)
    return -math.expm1(-rate * time)


def _weibull(scale: float, shape: float, start: float, time: float) -> float:
    _require(min(scale, shape) > 0 and min(start, time) >= 0)
    return -math.expm1(-math.pow(max(time - start, 0.0) / scale, shape))


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError


def _folded(function: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *numbers: reduce(function, numbers)


_OF_ONE = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

# Each with its numbers of arguments, where none means one or more.
OPERATIONS: dict[str, tuple[tuple[int, ...], Callable[..., float]]] = {
    **{name: ((1,), getattr(math, name)) for name in (*_OF_ONE, "ceil", "floor")},
    **{name: ((2,), getattr(operator, own)) for name, own in COMPARISONS.items()},
    "pi": ((0,), lambda: math.pi),
    "neg": ((1,), operator.neg),
    "abs": ((1,), abs),
    "add": ((), _folded(operator.add)),
    "sub": ((), _folded(operator.sub)),
    "mul": ((), _folded(operator.mul)),
    "div": ((), _folded(operator.truediv)),
    "min": ((), _folded(min)),
    "max": ((), _folded(max)),
    "mean": ((), lambda *numbers: math.fsum(numbers) / len(numbers)),
    "mod": ((2,), lambda number, divisor: math.fmod(int(number), int(divisor))),
    "pow": ((2,), math.pow),
    "not": ((1,), operator.not_),
    "and": ((), lambda *numbers: all(numbers)),
    "or": ((), lambda *numbers: any(numbers)),
    "exponential": ((2,), _exponential),
    "GLM": ((4,), _glm),
    "Weibull": ((4,), _weibull),
}
