"""Between the fields of one question on the form and a rating as a study file has it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from elicitation.quantities import ANY_PROBABILITY, Quantity
from engine.notation import figure, how_often, odds
from engine.study.ratings import ABSTAIN, Rating
from engine.study.scales import Term

NUMBERS = ("low", "likely", "high")
FIELDS = ("choice", "from", "to", *NUMBERS, "rationale")
LONGEST_RATIONALE = 5000
Fields = dict[str, str]
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")

# A choice is one of these words, or TERM followed by a term's id.
TERM, BETWEEN, NUMBER, KEEP = "term:", "between", "number", "keep"


class Unreadable(Exception):
    """An answer that is begun but cannot count yet. The message is for the expert."""


def posted_fields(posted: Mapping[str, Any], prefix: str = "", names: Iterable[str] = FIELDS) -> Fields:
    typed = {name: _UNSTORABLE.sub("", posted.get(prefix + name, "")).replace("\r\n", "\n") for name in names}
    return {name: text[: LONGEST_RATIONALE if name == "rationale" else 250].strip() for name, text in typed.items()}


def fields_of(answer: Rating | None, rationale: str = "") -> Fields:
    """The fields that show a stored answer. One that only a file can give is offered to be kept."""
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


def read_answer(
    fields: Fields, terms: Sequence[Term], earlier: Rating | None, quantity: Quantity = ANY_PROBABILITY
) -> Rating | None:
    """The rating that the fields give, or None where nothing is chosen. Raises Unreadable."""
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


def in_words(answer: Rating, terms: Sequence[Term], unit: str | None = None) -> str:
    names = {term.id: term.name for term in terms}
    match answer:
        case str():
            return "Cannot judge" if answer == ABSTAIN else names.get(answer, answer)
        case {"between": [first, second]}:
            return f"Between {names.get(first, first)} and {names.get(second, second)}"
        case {"probability": corners}:
            return _numbers_in_words(map(odds, corners))
        case {"frequency": corners}:
            return _numbers_in_words(how_often(corner, unit or "") for corner in corners)
        case list():
            return f"The shape {', '.join(map(figure, answer))} on the scale"
    return f"About {answer:g} on the scale"


def _numbers_in_words(corners: Iterable[str]) -> str:
    low, *likely, high = corners
    return f"Most likely {' to '.join(dict.fromkeys(likely))}; at least {low}, at most {high}"
