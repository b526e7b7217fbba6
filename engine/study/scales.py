"""The words that experts rate with, the fuzzy number behind each, and the forms that a rating can take."""

import math
from collections.abc import Sequence
from typing import Any

from engine.study import values
from engine.study.parts import Element
from engine.study.problems import listed, suggestion
from engine.study.values import Shape


class Term(Element):
    REQUIRED = ("id", "shape")

    shape: Shape = (0.0, 0.0, 0.0)


_LABELS = {
    "VL": "Very low",
    "L": "Low",
    "FL": "Fairly low",
    "M": "Medium",
    "FH": "Fairly high",
    "H": "High",
    "VH": "Very high",
}


def _scale(**shapes: tuple[float, ...]) -> tuple[Term, ...]:
    return tuple(Term(id=id, label=_LABELS[id], shape=shape) for id, shape in shapes.items())


SCALES = {
    # Cheliyan and Bhattacharyya (2018), with trapezoids at the two ends.
    "seven-term": _scale(
        VL=(0, 0, 0.1, 0.2),
        L=(0.1, 0.2, 0.3),
        FL=(0.2, 0.3, 0.4, 0.5),
        M=(0.4, 0.5, 0.6),
        FH=(0.5, 0.6, 0.7, 0.8),
        H=(0.7, 0.8, 0.9),
        VH=(0.8, 0.9, 1, 1),
    ),
    # Miri Lavasani and others (2011), Table 4.
    "five-term": _scale(
        VL=(0, 0, 0.1, 0.2),
        L=(0.1, 0.25, 0.4),
        M=(0.3, 0.5, 0.7),
        H=(0.6, 0.75, 0.9),
        VH=(0.8, 0.9, 1, 1),
    ),
    # Hu and others (2012), equation 5. These terms are probabilities already.
    "subsea": _scale(
        VL=(0, 0, 0.005, 0.005),
        L=(0.005, 0.005, 0.02),
        FL=(0.01, 0.02, 0.03),
        M=(0.02, 0.035, 0.05),
        FH=(0.04, 0.06, 0.08),
        H=(0.06, 0.09, 0.12),
        VH=(0.1, 0.15, 1),
    ),
}


def find_term(terms: Sequence[Term], typed: str) -> Term | None:
    """Find the term with this id as typed or, failing that, with this id or label in any letter case."""
    for term in terms:
        if term.id == typed:
            return term
    wanted = values.folded(typed)
    by_id = next((term for term in terms if values.folded(term.id) == wanted), None)
    return by_id or next((term for term in terms if values.folded(term.name) == wanted), None)


ABSTAIN = "abstain"
_SEQUENCES = (list, tuple)

# As plain JSON data: a term's id or ABSTAIN, a most likely value, a shape,
# {"between": [id, id]}, {"probability": [low, likely, high]} or {"frequency": [low, likely, high]}.
Rating = str | float | list[float] | dict[str, list[Any]]


def read_rating(value: object, terms: Sequence[Term] | None) -> Rating:
    """Read a rating into its one normal form. Without terms, as when the scale itself is faulty, any word passes."""
    if isinstance(value, _SEQUENCES):
        return list(values.shape(value))
    if isinstance(value, dict):
        return _read_mapping(value, terms)
    if value is None:
        raise ValueError("is no rating. Give a term, or abstain.")
    typed = values.text(value)
    if values.folded(typed) == ABSTAIN:
        return ABSTAIN
    if terms and (term := find_term(terms, typed)):
        return term.id
    if terms is not None and values.is_number(typed):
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
