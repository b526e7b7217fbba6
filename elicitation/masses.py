"""An answer in belief masses: the 100 points that an expert shares out, and the masses as a study file has them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from elicitation.answers import Fields, Unreadable
from engine.study.scales import ABSTAIN

SIDES = ("occurs", "does_not")
FIELDS = ("choice", *SIDES, "rationale")
# How a file says "I can't judge this". Under every rule, it leaves the others' masses as they are.
IGNORANCE = {"occurs": 0.0, "does_not": 0.0}
# As much as the engine lets a file's masses pass 1.
_MOST_POINTS = Decimal("100.0000001")
_POINTS = re.compile(r"(\d+[.,]?\d*|[.,]\d+)(e-\d{1,3})? ?%?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class Bar:
    """Three masses as parts of 100, side by side."""

    occurs: float
    does_not: float

    @property
    def unknown(self) -> float:
        return max(round(100 - self.occurs - self.does_not, 7), 0)

    @property
    def does_not_from(self) -> float:
        return round(100 - self.does_not, 7)


def bar_of(occurs: float, does_not: float) -> Bar:
    return Bar(round(100 * occurs, 7), round(100 * does_not, 7))


def fields_of(answer: Any, rationale: str = "") -> Fields:
    """Fill in the fields that show a stored answer."""
    fields = dict.fromkeys(FIELDS, "") | {"rationale": rationale}
    if isinstance(answer, dict):
        # In decimals, so that an imported mass that is submitted unchanged keeps every digit.
        return fields | {side: _as_typed(Decimal(repr(answer[side])) * 100) for side in SIDES}
    return fields | {"choice": answer or ""}


def _as_typed(points: Decimal) -> str:
    return format(points.normalize(), "f" if points.adjusted() > -20 else "e")


def read_answer(fields: Fields) -> dict[str, float] | str | None:
    """Read the masses that the fields give, `abstain`, or None where nothing is filled in. Raises Unreadable."""
    typed = [fields[side] for side in SIDES if fields[side]]
    if fields["choice"] == ABSTAIN:
        if typed:
            raise Unreadable("Give points or tick “I can't judge this”, but not both.")
        return ABSTAIN
    if not typed:
        return None
    points = [_read_points(text) for text in typed]
    if (total := sum(points, Decimal(0))) > _MOST_POINTS:
        raise Unreadable(f"That is {_as_typed(total)} points, and you have 100. Take {_as_typed(total - 100)} away.")
    if len(points) < len(SIDES):
        raise Unreadable("Fill in both boxes. One of them can be 0.")
    return {side: min(float(number / 100), 1.0) for side, number in zip(SIDES, points, strict=True)}


def _read_points(typed: str) -> Decimal:
    if not _POINTS.fullmatch(typed):
        raise Unreadable(f"“{typed}” is not a number of points. Write one from 0 to 100, such as 30.")
    return Decimal(typed.rstrip(" %").replace(",", "."))


def in_words(answer: Mapping[str, float] | str) -> str:
    """Write an answer as the points that were shared out.

    >>> in_words({"occurs": 0.3, "does_not": 0.6})
    "It occurs 30, it does not 60, I don't know 10"
    """
    if isinstance(answer, str):
        return "Cannot judge"
    bar = bar_of(**answer)
    return f"It occurs {bar.occurs:g}, it does not {bar.does_not:g}, I don't know {bar.unknown:g}"


def meaning_in_words(answer: Mapping[str, float]) -> str:
    """Tell the expert what their points say of the event's chance.

    >>> meaning_in_words({"occurs": 0.3, "does_not": 0.6})
    'You put the chance that it occurs at no less than 30%, and no more than 40%.'
    """
    bar = bar_of(**answer)
    if bar.unknown == 100:
        return "You have nothing to go on, so the other experts' answers decide."
    if 100 in (bar.occurs, bar.does_not):
        return f"You are certain that it {'occurs' if bar.occurs else 'does not occur'}."
    if not bar.unknown:
        return f"You put the chance that it occurs at exactly {bar.occurs:g}%, with nothing left unknown."
    return (
        f"You put the chance that it occurs at no less than {bar.occurs:g}%, and no more than {bar.does_not_from:g}%."
    )


def as_in_a_file(answer: Any) -> Any:
    return dict(IGNORANCE) if answer == ABSTAIN else answer
