"""Arithmetic that writes itself down, and is shown only if the numbers as written give the figure."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from engine.notation import power_of_ten

# A line takes the first of these that gives its figure. A difference of near-equal numbers needs the later ones.
_DIGITS = (6, 9, 12, 17)
_AGREES_WITHIN = 1e-5
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def written(value: float, digits: int = _DIGITS[0]) -> str:
    """Write a number as a reader would type it.

    >>> [written(x) for x in (0.25, 1.23456789e-8, -3, 0.99999995)]
    ['0.25', '1.23457 × 10⁻⁸', '−3', '0.99999995']
    """
    if not math.isfinite(value):
        return "∞"
    mantissa, _, power = _rounded(value, digits).partition("e")
    return mantissa.replace("-", "−") + (f" × {power_of_ten(int(power))}" if power else "")


def _rounded(value: float, digits: int) -> str:
    text = f"{value + 0.0:.{digits}g}"
    # "1" would say that it is certain.
    return f"{value:.{max(digits, 12)}g}" if text == "1" and value < 1 else text


@dataclass(frozen=True)
class Term:
    """An expression at each number of digits: its text, and what a calculator makes of that text."""

    texts: tuple[str, ...]
    values: tuple[float, ...]
    binding: int = _ATOM

    @property
    def value(self) -> float:
        return self.values[-1]

    def __add__(self, other: "Term | float") -> "Term":
        return _joined(self, " + ", other, operator.add, (_SUM, _SUM, _SUM))

    def __sub__(self, other: "Term | float") -> "Term":
        return _joined(self, " − ", other, operator.sub, (_SUM, _SUM, _PRODUCT))

    def __rsub__(self, other: float) -> "Term":
        return number(other) - self

    def __mul__(self, other: "Term | float") -> "Term":
        return _joined(self, " × ", other, operator.mul, (_PRODUCT, _PRODUCT, _PRODUCT))

    def __truediv__(self, other: "Term | float") -> "Term":
        return _joined(self, " / ", other, operator.truediv, (_PRODUCT, _PRODUCT, _POWER))

    def __pow__(self, other: "Term | float") -> "Term":
        return _joined(self, "^", other, math.pow, (_POWER, _ATOM, _ATOM))

    def __neg__(self) -> "Term":
        return Term(tuple(f"−{text}" for text in _bound(self, _PRODUCT)), tuple(-x for x in self.values), _SUM)


def number(value: "Term | float") -> Term:
    if isinstance(value, Term):
        return value
    texts = (written(value, digits) for digits in _DIGITS)
    return Term(
        tuple(f"({text})" if " " in text or value < 0 else text for text in texts),
        tuple(float(_rounded(value, digits)) for digits in _DIGITS),
    )


def _bound(term: Term, binding: int) -> tuple[str, ...]:
    """Give the term's texts, in brackets if it binds less tightly than this."""
    return term.texts if term.binding >= binding else tuple(f"({text})" for text in term.texts)


def _joined(
    left: Term, sign: str, other: Term | float, operation: Callable[..., float], bindings: tuple[int, int, int]
) -> Term:
    """Join two terms. `bindings` are the result's own, and the weakest that each side may have without brackets."""
    right = number(other)
    texts = zip(_bound(left, bindings[1]), _bound(right, bindings[2]), strict=True)
    values = (_tried(operation, *pair) for pair in zip(left.values, right.values, strict=True))
    return Term(tuple(map(sign.join, texts)), tuple(values), bindings[0])


def _tried(operation: Callable[..., float], *values: float) -> float:
    try:
        return operation(*values)
    except (ArithmeticError, ValueError):
        return math.nan


_FUNCTIONS: dict[str, Callable[[float], float]] = {"exp": math.exp, "ln": math.log, "log": math.log10, "abs": abs}


def applied(function: str, term: Term) -> Term:
    """Apply `exp`, `ln`, `log` or `abs` to a term."""
    texts = tuple(f"{function}({text})" for text in term.texts)
    return Term(texts, tuple(_tried(_FUNCTIONS[function], value) for value in term.values))


def least(one: Term | float, other: Term | float) -> Term:
    return _chosen(min, number(one), number(other))


def greatest(one: Term | float, other: Term | float) -> Term:
    return _chosen(max, number(one), number(other))


def _chosen(choose: Callable[[float, float], float], one: Term, other: Term) -> Term:
    texts = (f"{choose.__name__}({a}, {b})" for a, b in zip(one.texts, other.texts, strict=True))
    return Term(tuple(texts), tuple(map(choose, one.values, other.values)))


def scaled(term: Term | float, factor: float) -> Term:
    """Convert a frequency to another unit of time, by a factor that a reader knows.

    >>> [scaled(2, factor).texts[0] for factor in (1, 8760, 1 / 12)]
    ['2', '2 × 8760', '2 / 12']
    """
    if factor == 1:
        return number(term)
    return number(term) * factor if factor > 1 else number(term) / (1 / factor)


def total(terms: Iterable[Term | float]) -> Term:
    return _folded(terms, operator.add, 0)


def product(terms: Iterable[Term | float]) -> Term:
    return _folded(terms, operator.mul, 1)


def _folded(terms: Iterable[Term | float], operation: Callable[[Term, Term], Term], empty: float) -> Term:
    result = None
    for term in map(number, terms):
        result = term if result is None else operation(result, term)
    return result or number(empty)


@dataclass(frozen=True)
class Source:
    """The figure that a line takes up: an element's value, perhaps with some others fixed at 0 or 1."""

    id: str
    fixed: tuple[tuple[str, float], ...] = ()
    scenario: str = ""
    of: str = ""  # a figure of the element other than its value
    unit: str = ""  # of a loss


@dataclass(frozen=True)
class Line:
    name: str
    value: float | None = None
    formula: str = ""  # in symbols or words
    numbers: str = ""  # the formula with its numbers filled in
    remark: str = ""
    source: Source | None = None
    is_unchecked: bool = False  # it has a formula whose numbers do not give the figure, and so are not shown

    @property
    def figure(self) -> str:
        return "" if self.value is None else written(self.value)


def worked(name: str, formula: str, term: Term, figure: float | None = None, *, remark: str = "") -> Line:
    """Make a line with the fewest digits that give its figure, which is the stored `figure` if there is one.

    >>> worked("Both", "A × B", number(0.5) * (1 - number(2e-5)), 0.49999).numbers
    '0.5 × (1 − (2 × 10⁻⁵))'
    >>> worked("Both", "A × B", number(0.5) * 0.5, 0.5).is_unchecked
    True
    """
    figure = term.value if figure is None else figure
    for text, value in zip(term.texts, term.values, strict=True):
        if math.isclose(value, figure, rel_tol=_AGREES_WITHIN):
            is_bare = term.binding == _ATOM and text in (written(figure), f"({written(figure)})")
            return Line(name, figure, formula, "" if is_bare else text, remark)
    return Line(name, figure, remark="Too fine a difference for a calculator to repeat.", is_unchecked=True)


@dataclass(frozen=True)
class Step:
    key: str
    title: str
    note: str = ""
    lines: Sequence[Line] = field(default_factory=tuple)
    is_folded: bool = False
