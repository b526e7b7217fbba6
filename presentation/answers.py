"""An expert's rating in words."""

from collections.abc import Iterable, Sequence

from engine.notation import figure, how_often, odds
from engine.study.scales import ABSTAIN, Rating, Term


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
