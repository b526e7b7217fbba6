"""The forms that one expert's rating of one event can take."""

import math
from collections.abc import Sequence
from typing import Any

from engine.study import values
from engine.study.problems import listed, suggestion
from engine.study.scales import Term, find_term

ABSTAIN = "abstain"

# As plain JSON data: a term's id or ABSTAIN, a most likely value, a shape,
# {"between": [id, id]}, {"probability": [low, likely, high]} or {"frequency": [low, likely, high]}.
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
    if values.folded(typed) == ABSTAIN:
        return ABSTAIN
    if terms is not None and values.is_number(typed) and find_term(terms, typed) is None:
        return _read_likeliest(typed, terms)
    return _read_term(typed, terms)


def _read_likeliest(typed: str, terms: Sequence[Term]) -> Rating:
    likeliest = values.number_within(0, 1)(typed)
    names = (values.folded(name) for term in terms for name in (term.id, term.name))
    # Written out again, 0.50 would become 0.5, and be read as the term of that name.
    if any(values.is_number(name) and float(name) == likeliest for name in names):
        return values.triangle_around(likeliest)
    return likeliest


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
        return {"frequency": list(values.shape(value["frequency"], math.inf))}
    raise ValueError("is no form of rating. Write a term, {between: [L, M]} or {probability: [low, likely, high]}.")
