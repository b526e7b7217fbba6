"""Units are compared letter for letter, so the forms settle on one spelling of each."""

import re
from collections.abc import Iterable

from engine.study.values import folded

_PERIODS = {
    "y": "year",
    "yr": "year",
    "a": "year",
    "annum": "year",
    "h": "hour",
    "hr": "hour",
    "d": "day",
    "mo": "month",
}


def usual_spelling(typed: str, in_use: Iterable[str] = ()) -> str:
    """The study's own spelling of this unit or, failing that, the plain one.

    >>> usual_spelling("1/yr"), usual_spelling("eur", ["EUR"]), usual_spelling("per year", ["/a"])
    ('per year', 'EUR', '/a')
    """
    return next((unit for unit in in_use if folded(_plain(unit)) == folded(_plain(typed))), _plain(typed))


def _plain(unit: str) -> str:
    per = re.fullmatch(r"(?:1? ?/ ?|per )([a-z]+)", folded(unit))
    period = per and _PERIODS.get(per[1], per[1].removesuffix("s"))
    return f"per {period}" if period in _PERIODS.values() else " ".join(unit.split())
