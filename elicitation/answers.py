"""Between the fields of one question on the form and a rating as a study file has it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from engine.notation import figure, odds, read_quantity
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


def posted_fields(posted: Mapping[str, Any], prefix: str = "") -> Fields:
    typed = {name: _UNSTORABLE.sub("", posted.get(prefix + name, "")).replace("\r\n", "\n") for name in FIELDS}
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
        case {"probability": [low, likely, high]}:
            return fields | {"choice": NUMBER, "low": repr(low), "likely": repr(likely), "high": repr(high)}
    return fields | {"choice": KEEP}


def read_answer(fields: Fields, terms: Sequence[Term], earlier: Rating | None) -> Rating | None:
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
        return {"probability": _read_numbers(fields)}
    return choice.removeprefix(TERM) if choice.startswith(TERM) and choice.removeprefix(TERM) in ids else None


def _read_numbers(fields: Fields) -> list[float]:
    try:
        numbers = [read_quantity(fields[name]) for name in NUMBERS if fields[name]]
    except ValueError as error:
        raise Unreadable(str(error)) from None
    if len(numbers) < len(NUMBERS):
        raise Unreadable("Give all three numbers. They may be equal.")
    for name, number in zip(NUMBERS, numbers, strict=True):
        if number > 1:
            raise Unreadable(f"“{fields[name]}” is more than certain. Write it like 0.01, 1% or 1 in 100.")
    if numbers != sorted(numbers):
        raise Unreadable("The numbers must rise from lowest to highest. Note that 1 in 1,000 is lower than 1 in 100.")
    return numbers


def in_words(answer: Rating, terms: Sequence[Term]) -> str:
    names = {term.id: term.name for term in terms}
    match answer:
        case str():
            return "Cannot judge" if answer == ABSTAIN else names.get(answer, answer)
        case {"between": [first, second]}:
            return f"Between {names.get(first, first)} and {names.get(second, second)}"
        case {"probability": [low, *likely, high]}:
            most_likely = " to ".join(dict.fromkeys(map(odds, likely)))
            return f"Most likely {most_likely}; at least {odds(low)}, at most {odds(high)}"
        case list():
            return f"The shape {', '.join(map(figure, answer))} on the scale"
    return f"About {answer:g} on the scale"
