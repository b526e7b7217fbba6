"""The kinds of value in a study file.

The readers hand over every scalar as the text that was typed, so that the key decides what it is: `1.10` is a number
under `probability` and stays `1.10` under `id`. Each function raises ValueError with the end of a sentence that starts
with the key and the value.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Any, Self

from pydantic import PlainValidator

from engine.study import limits
from engine.study.problems import listed, suggestion

Trapezoid = tuple[float, float, float, float]

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# Every edit reads a whole study again, so the readers take a short way for the commonest values, such as these ids.
_PLAIN_ID = re.compile(f"[!-~]{{1,{limits.ID_LENGTH}}}")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
# Persian, Sinhala and other scripts spell ordinary words with these invisible characters.
_JOINERS = re.compile("[\u200c\u200d]")


class AsTyped(float):
    """A number that keeps its spelling. Written out as usual, 1.0 would become 1, and be read as the id 1."""

    spelling: str

    def __new__(cls, spelling: str) -> Self:
        number = super().__new__(cls, spelling)
        number.spelling = spelling
        return number


def text(value: object) -> str:
    if type(value) is str and value.isprintable():
        return value.strip()
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("is not text. If it is meant as text, put it in quotes.")
    if _UNSTORABLE.search(str(value)):
        raise ValueError("holds a character that is not text. Type it again.")
    return str(value).strip()


def folded(name: str) -> str:
    """Take out of a name what differs between keyboards: case, spacing, and how an accent or a wide letter is coded.

    >>> folded("Very  LOW"), folded("ＶＬ")
    ('very low', 'vl')
    """
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def identifier(value: object) -> str:
    if type(value) is str and _PLAIN_ID.fullmatch(value):
        return value
    typed = text(value)
    visible = _JOINERS.sub("", typed)
    if not visible:
        raise ValueError("names nothing. Give a short id such as PUMP1.")
    if any(character.isspace() or not character.isprintable() for character in visible):
        raise ValueError("holds a space or an invisible character. Use - or _ in an id, and put the words in a label.")
    if len(typed) > limits.ID_LENGTH:
        raise ValueError(f"is over the limit of {limits.ID_LENGTH} characters. Put the words in a label.")
    return typed


def literal(value: object) -> str:
    """Read `ID` or `not ID`."""
    if type(value) is str and _PLAIN_ID.fullmatch(value):
        return value
    words = text(value).split()
    if len(words) == 2 and words[0].lower() == "not":
        return f"not {identifier(words[1])}"
    if "previous" in map(str.lower, words[:-1]):
        raise ValueError("looks one step back, which only a gate can. Make a gate with that input, and name the gate.")
    if len(words) != 1:
        raise ValueError("is neither an id nor `not ID`. Put commas between ids.")
    return identifier(words[0])


def condition(value: object) -> str:
    """Read a gate's input or a row's condition: a literal, `previous ID` or `not previous ID`."""
    if type(value) is str and _PLAIN_ID.fullmatch(value):
        return value
    words = text(value).split()
    prefix = " ".join(words[:-1]).lower()
    if prefix in ("previous", "not previous"):
        return f"{prefix} {identifier(words[-1])}"
    if "previous" in prefix.split():
        raise ValueError("is neither `previous ID` nor `not previous ID`. To look further back, chain such gates.")
    return literal(value)


def parse_step(step: str) -> tuple[str, bool, bool]:
    """Split a gate's input or a path's step into its id, whether it is negated, and whether it looks a slice back.

    >>> parse_step("not previous A"), parse_step("not previous")
    (('A', True, True), ('previous', True, False))
    """
    plain = step.removeprefix("not ")
    return plain.removeprefix("previous "), step.startswith("not "), plain.startswith("previous ")


def split_literal(step: str) -> tuple[str, bool]:
    """Split a gate's input or a path's step into its bare id and whether it is negated.

    >>> split_literal("not A"), split_literal("previous A")
    (('A', True), ('A', False))
    """
    return step.removeprefix("not ").removeprefix("previous "), step.startswith("not ")


def is_number(value: object) -> bool:
    return isinstance(value, str | int | float) and bool(_NUMBER.fullmatch(str(value).strip()))


def number(value: object) -> float:
    if type(value) is float and 0 < value <= limits.NUMBER:
        return value
    if not is_number(value):
        typed = value if isinstance(value, str) else ""
        if "%" in typed:
            raise ValueError("is a percentage. Write it as a fraction of 1, such as 0.05 for 5%.")
        if re.fullmatch(r"[-+\d.,eE ]*,[-+\d.,eE ]*", typed):
            raise ValueError("holds a comma. Write numbers with a decimal point and no separators, such as 1500.25.")
        raise ValueError("is not a number. Write one such as 0.002 or 2e-3.")
    result = float(text(value))
    if not math.isfinite(result) or abs(result) > limits.NUMBER:
        raise ValueError("is too large to compute with. Check its exponent.")
    if result == 0 and re.match(r"[-+0.]*[1-9]", text(value)):
        raise ValueError("is too small to compute with. Check its exponent, or write 0.")
    return result + 0.0  # turns -0.0 into 0.0


@cache
def number_within(low: float, high: float = math.inf) -> Callable[[object], float]:
    hint = f"Give a number from {low:g} to {high:g}." if high < math.inf else f"Give a number of {low:g} or more."

    def read(value: object) -> float:
        result = number(value)
        if not low <= result <= high:
            raise ValueError(f"is {f'below {low:g}' if result < low else f'above {high:g}'}. {hint}")
        return result

    return read


def positive(value: object) -> float:
    result = number(value)
    if result <= 0:
        raise ValueError("is not above 0. Give a number greater than 0.")
    return result


def whole_within(low: int, high: int) -> Callable[[object], int]:
    def read(value: object) -> int:
        result = number(value)
        if result > high:
            raise ValueError(f"is over the limit of {high:,}. Give a whole number from {low} to {high:,}.")
        if result < low or not result.is_integer():
            raise ValueError(f"is out of range. Give a whole number from {low} to {high:,}.")
        return int(result)

    return read


def one_of(*choices: str) -> Callable[[object], str]:
    """Make a reader that takes one of these words, in any letter case."""

    def read(value: object) -> str:
        typed = text(value)
        if typed.lower() in choices:
            return typed.lower()
        known = f"Use {listed(choices, 'or')}."
        raise ValueError(f"is not known. {suggestion(typed, choices)} {known}".replace("  ", " "))

    return read


def numbers(value: object, read: Callable[[object], float], sizes: tuple[int, ...], form: str) -> tuple[float, ...]:
    if not isinstance(value, list | tuple) or len(value) not in sizes:
        raise ValueError(f"is not a list of {listed(map(str, sizes), 'or')} numbers. Write {form}.")
    try:
        return tuple(map(read, value))
    except ValueError as error:
        raise ValueError(f"has an entry that {error}") from None


def shape(value: object, high: float = 1.0) -> tuple[float, ...]:
    corners = numbers(value, number_within(0, high), (3, 4), "[low, likely, high] or a trapezoid [a, b, c, d]")
    if list(corners) != sorted(corners):
        raise ValueError("is out of order. List the corners from the least to the greatest.")
    return corners


def trapezoid(value: float | tuple[float, ...] | list[float]) -> Trapezoid:
    """Give the four corners of a number, a triangle or a trapezoid.

    >>> trapezoid((0.1, 0.2, 0.4))
    (0.1, 0.2, 0.2, 0.4)
    """
    if isinstance(value, float | int):
        return (value, value, value, value)
    return (value[0], value[1], value[-2], value[-1])


def triangle_around(likeliest: float) -> list[float]:
    """Give the shape of a most likely value on the scale's axis.

    >>> triangle_around(0.75)
    [0.625, 0.75, 0.875]
    """
    if likeliest < 0.5:
        return [likeliest / 2, likeliest, 3 * likeliest / 2]
    return [(3 * likeliest - 1) / 2, likeliest, (likeliest + 1) / 2]


def number_or_shape(high: float) -> Callable[[object], float | tuple[float, ...]]:
    def read(value: object) -> float | tuple[float, ...]:
        return shape(value, high) if isinstance(value, list | tuple) else number_within(0, high)(value)

    return read


def error_factors(value: object) -> tuple[float, ...]:
    return numbers(value, number_within(1), (2,), "[lower, upper], such as [3, 3]")


def value_range(value: object) -> tuple[float, ...]:
    low, high = numbers(value, positive, (2,), "[low, high], such as [1e-4, 1]")
    if low >= high:
        raise ValueError("does not rise. Give a low end that is below the high end.")
    return low, high


def is_within(number: float, ends: Sequence[float]) -> bool:
    """Tell whether a number is in a range, but for the rounding of a typed percentage or ratio.

    >>> is_within(0.7 / 100, (0.007, 1)), is_within(0.006, (0.007, 1))
    (True, False)
    """
    return ends[0] * (1 - 1e-12) <= number <= ends[1] * (1 + 1e-12)


def comparison(value: object) -> float:
    """Read how many times one expert outweighs another: a number or a fraction from 1/9 to 9."""
    top, slash, bottom = text(value).partition("/")
    ratio = number(top) / positive(bottom) if slash else number(top)
    # 0.111 is how people write 1/9.
    if not 0.111 <= ratio <= 9:
        raise ValueError("is out of range. Give a number or a fraction from 1/9 to 9.")
    return ratio


def read_by(function: Callable[..., Any]) -> PlainValidator:
    """Have a field read by this function alone, with none of Pydantic's own conversions."""
    return PlainValidator(lambda value: function(value))


Text = Annotated[str, read_by(text)]
Id = Annotated[str, read_by(identifier)]
Step = Annotated[str, read_by(literal)]
Condition = Annotated[str, read_by(condition)]
Probability = Annotated[float, read_by(number_within(0, 1))]
NonNegative = Annotated[float, read_by(number_within(0))]
Positive = Annotated[float, read_by(positive)]
Shape = Annotated[tuple[float, ...], read_by(shape)]
FuzzyAmount = Annotated[float | tuple[float, ...], read_by(number_or_shape(math.inf))]


def is_read_by(read: Callable[[object], str], value: object) -> bool:
    try:
        read(value)
    except ValueError:
        return False
    return True
