"""The operations of an expression, on plain numbers."""

import math
import operator
from collections.abc import Callable
from functools import reduce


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


def _periodic_test(rate: float, interval: float, first_test: float, time: float) -> float:
    """A test finds and mends a failure at once. At the very time of a test, it has not done so yet."""
    _require(interval > 0 and first_test >= 0)
    return _exponential(rate, time if time <= first_test else math.fmod(time - first_test, interval) or interval)


def _require(holds: bool) -> None:
    if not holds:
        raise ValueError


def _folded(function: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *numbers: reduce(function, numbers)


_OF_ONE = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

# Each with its numbers of arguments, where none means one or more.
OPERATIONS: dict[str, tuple[tuple[int, ...], Callable[..., float]]] = {
    **{name: ((1,), getattr(math, name)) for name in (*_OF_ONE, "ceil", "floor")},
    **{name: ((2,), getattr(operator, own)) for name, own in _COMPARISONS.items()},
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
    "periodic-test": ((4,), _periodic_test),
}
