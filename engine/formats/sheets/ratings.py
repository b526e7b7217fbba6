"""A rating in one cell: `Low`, `L to M`, `abstain`, `probability 0.01; 0.02; 0.05` or `possibility 0.6`."""

import re
from collections.abc import Sequence
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, Place, escaped, is_escaped, kept, text_of, unescaped
from engine.formats.sheets.numbers import Numbers, as_list
from engine.study.problems import listed, suggestion
from engine.study.scales import ABSTAIN, Term, find_term
from engine.study.values import folded

_ABSTAINING = (ABSTAIN, "abstained", "abstains", "cannot judge")
_KIND = re.compile(r"(probability|frequency|possibility):? +(.+)", re.IGNORECASE)
_JOINT = re.compile(r" (?:to|and) |\.\.+|[-–/]", re.IGNORECASE)


class BareNumber(BadCell):
    """0.01 is 1 in 100 as a probability, and as a possibility it comes to 2 × 10⁻¹¹."""

    def __init__(self, cell: Cell) -> None:
        hint = "Put probability, frequency or possibility before it, as in probability 0.01."
        super().__init__(cell, f"is a number, but does not say of what kind. {hint}")


def read_rating(cell: Cell, terms: Sequence[Term], numbers: Numbers, bare_kind: str | None = None) -> Any:
    """Read a rating as a study file has it. `bare_kind` is what numbers are where the cell does not say."""
    text = text_of(cell)
    if is_escaped(cell):
        return unescaped(cell)
    if term := _term(text, terms):
        return term
    if folded(text) in _ABSTAINING:
        return ABSTAIN
    ends = re.sub("(?i)^between ", "", text)
    for joint in _JOINT.finditer(ends[:500]):
        first, second = _term(ends[: joint.start()].strip(), terms), _term(ends[joint.end() :].strip(), terms)
        if first and second:
            return {"between": [first, second]}
    if said := _KIND.fullmatch(text):
        return of_kind(said[1].lower(), numbers.read_text(said[2], cell))
    if not re.match(r"[-+(\[']?[.,]?\d", text):
        known = listed([*(f"{term.id} ({term.label})" if term.label else term.id for term in terms)], "or", most=12)
        guess = suggestion(text, [*(term.name for term in terms), ABSTAIN])
        raise BadCell(cell, " ".join(filter(None, ["is not a term of the scale.", guess, f"Use {known}."])))
    value = numbers.read(cell)
    if bare_kind is None:
        raise BareNumber(cell)
    return of_kind(bare_kind, value)


def _term(text: str, terms: Sequence[Term]) -> str | None:
    term = find_term(terms, text) or find_term(terms, re.sub("[-_]", " ", text))
    return term.id if term else None


def of_kind(kind: str, value: float | list[float]) -> Any:
    if kind == "possibility":
        return value
    return {kind: value if isinstance(value, list) else [value] * 3}


def rating_in_words(rating: Any) -> str:
    match rating:
        case {"between": [first, second]}:
            return f"{first} to {second}"
        case dict():
            [(kind, corners)] = rating.items()
            return f"{kind} {as_list(corners[:1] if corners == corners[:1] * 3 else corners)}"
        case str():
            return rating
    return f"possibility {as_list(rating if isinstance(rating, list) else [rating])}"


def write_rating(rating: Any, terms: Sequence[Term]) -> str:
    text = rating_in_words(rating)
    try:
        is_exact = kept(text) == text and read_rating(Cell(Place("", 1, 1), text), terms, Numbers()) == rating
    except BadCell:
        is_exact = False
    return text if is_exact else escaped(rating)
