"""An answer in terms or numbers: the fields of its question on the form, and its rating as a study file has it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from engine.notation import in_everyday_terms, read_frequency, read_quantity, ways_to_write
from engine.study.scales import ABSTAIN, Rating, Term
from engine.study.values import is_within

NUMBERS = ("low", "likely", "high")
FIELDS = ("choice", "from", "to", *NUMBERS, "rationale")
LONGEST_RATIONALE = 5000
Fields = dict[str, str]
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
# A choice is one of these words, or TERM followed by a term's id.
TERM, BETWEEN, NUMBER, KEEP = "term:", "between", "number", "keep"


class Unreadable(Exception):
    """An answer that is begun but cannot count yet. The message is for the expert."""


@dataclass(frozen=True)
class Quantity:
    """What the numbers of a question are: probabilities or frequencies, and within what range."""

    range: tuple[float, ...] | None = None
    unit: str | None = None

    @property
    def kind(self) -> str:
        """The key of a rating in numbers."""
        return "frequency" if self.unit else "probability"

    @property
    def examples(self) -> str:
        """Ways to write a number, which the range would take."""
        if not self.range:
            return ways_to_write(self.unit)
        middle = float(f"{math.prod(map(math.sqrt, self.range)):.2g}")
        return f"{middle:g} or {self.in_words(middle)}"

    @property
    def range_in_words(self) -> str:
        """The range in words, and in figures too, since the words are rounded."""
        if not self.range:
            return ""
        low, high = self.range
        figures = f"{low:.12g} to {high:.12g} {self.unit or ''}".strip()
        return f"from {self.in_words(low)} to {self.in_words(high)} ({figures})"

    def in_words(self, value: float) -> str:
        return in_everyday_terms(value, self.unit)

    def read(self, typed: str) -> float:
        """Read a typed number that must lie in the range. Raises ValueError with a sentence for the expert."""
        number = read_frequency(typed, self.unit) if self.unit else read_quantity(typed)
        if number > 1 and not self.unit:
            raise ValueError(f"“{typed}” is more than certain. Write it like {self.examples}.")
        if self.range and not is_within(number, self.range):
            raise ValueError(
                f"“{typed}” is outside this question's range, which runs {self.range_in_words}. "
                "If you think that the range is wrong, tell the study's lead."
            )
        return number


def posted_fields(posted: Mapping[str, str], prefix: str = "", names: Iterable[str] = FIELDS) -> Fields:
    """Take one question's fields from a posted form, cut to what can be stored."""
    typed = {name: _UNSTORABLE.sub("", posted.get(prefix + name, "")).replace("\r\n", "\n") for name in names}
    return {name: text[: LONGEST_RATIONALE if name == "rationale" else 250].strip() for name, text in typed.items()}


def fields_of(answer: Rating | None, rationale: str = "") -> Fields:
    """Fill in the fields that show a stored answer. One that only a file can give is offered to be kept."""
    fields = dict.fromkeys(FIELDS, "") | {"rationale": rationale}
    match answer:
        case None:
            return fields
        case str():
            return fields | {"choice": ABSTAIN if answer == ABSTAIN else TERM + answer}
        case {"between": [first, second]}:
            return fields | {"choice": BETWEEN, "from": first, "to": second}
        case {"probability": [low, likely, high]} | {"frequency": [low, likely, high]}:
            return fields | {"choice": NUMBER, "low": repr(low), "likely": repr(likely), "high": repr(high)}
    return fields | {"choice": KEEP}


def read_answer(fields: Fields, terms: Sequence[Term], earlier: Rating | None, quantity: Quantity) -> Rating | None:
    """Read the rating that the fields give, or None where nothing is chosen. Raises Unreadable."""
    choice, ids = fields["choice"], [term.id for term in terms]
    if choice == ABSTAIN:
        return ABSTAIN
    if choice == KEEP:
        return earlier
    if choice == BETWEEN:
        if fields["from"] not in ids or fields["to"] not in ids:
            raise Unreadable("Choose both terms.")
        ends = sorted({fields["from"], fields["to"]}, key=ids.index)
        return {"between": ends} if len(ends) == 2 else ends[0]
    if choice == NUMBER:
        return {quantity.kind: _read_numbers(fields, quantity)}
    return choice.removeprefix(TERM) if choice.startswith(TERM) and choice.removeprefix(TERM) in ids else None


def _read_numbers(fields: Fields, quantity: Quantity) -> list[float]:
    try:
        numbers = [quantity.read(fields[name]) for name in NUMBERS if fields[name]]
    except ValueError as error:
        raise Unreadable(str(error)) from None
    if len(numbers) < len(NUMBERS):
        raise Unreadable("Give all three numbers. They may be equal.")
    if numbers != sorted(numbers):
        raise Unreadable("The numbers must rise from lowest to highest. Note that 1 in 1,000 is lower than 1 in 100.")
    return numbers
