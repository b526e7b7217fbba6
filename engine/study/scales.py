"""The words that experts rate with, and the fuzzy number behind each."""

from collections.abc import Sequence

from engine.study.parts import Element
from engine.study.values import Shape, folded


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
    """The term with this id as typed or, failing that, with this id or label in any letter case."""
    wanted = folded(typed)
    return (
        next((term for term in terms if term.id == typed), None)
        or next((term for term in terms if folded(term.id) == wanted), None)
        or next((term for term in terms if folded(term.name) == wanted), None)
    )
