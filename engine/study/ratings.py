"""The forms that one expert's rating of one event can take."""

from collections.abc import Sequence
from typing import Any

from engine.study import values
from engine.study.problems import listed, suggestion
from engine.study.scales import Term, find_term

ABSTAIN = "abstain"

# As plain JSON data: a term's id or ABSTAIN, a most likely value, a shape,
# {"between": [id, id]} or {"probability": [low, likely, high]}.
Rating = str | float | list[float] | dict[str, Any]


def read_rating(value: object, terms: Sequence[Term] | None) -> Rating:
    """A rating in its one normal form. Without terms, as when the scale itself is faulty, any word passes."""
    if isinstance(value, list | tuple):
        return list(values.shape(value))
    if isinstance(value, dict):
        return _read_mapping(value, terms)
    if value is None:
        raise ValueError("is no rating. Give a term, or abstain.")
    typed = values.text(value)
    if typed.lower() == ABSTAIN:
        return ABSTAIN
    if terms is not None and values.is_number(typed) and find_term(terms, typed) is None:
        return values.number_within(0, 1)(typed)
    return _read_term(typed, terms)


def _read_term(typed: str, terms: Sequence[Term] | None) -> str:
    if terms is None:
        return typed
    if term := find_term(terms, typed):
        return term.id
    guess = suggestion(typed, [term.name for term in terms] + [ABSTAIN])
    known = listed((f"{term.id} ({term.label})" if term.label else term.id for term in terms), "or", most=12)
    raise ValueError(" ".join(filter(None, ["is not a term of the scale.", guess, f"Use {known}."])))


def _read_mapping(value: dict[Any, Any], terms: Sequence[Term] | None) -> Rating:
    if list(value) == ["between"]:
        ends = value["between"]
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise ValueError("does not name two terms. Write {between: [L, M]}.")
        try:
            return {"between": [_read_term(values.text(end), terms) for end in ends]}
        except ValueError as error:
            raise ValueError(f"has an end that {error}") from None
    if list(value) == ["probability"]:
        return {"probability": list(values.shape(value["probability"]))}
    if list(value) == ["frequency"]:
        raise ValueError("is a frequency, but the event is a probability. Write {probability: [low, likely, high]}.")
    raise ValueError("is no form of rating. Write a term, {between: [L, M]} or {probability: [low, likely, high]}.")
