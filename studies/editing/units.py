"""Units are compared letter for letter, so the forms settle on one spelling of each."""

import re
from collections.abc import Iterable

from engine.study.values import folded
from engine.times import HOURS, usual_name


def usual_spelling(typed: str, in_use: Iterable[str] = ()) -> str:
    """The study's own spelling of this unit or, failing that, the plain one.

    >>> usual_spelling("1/yr"), usual_spelling("eur", ["EUR"]), usual_spelling("per year", ["/a"])
    ('per year', 'EUR', '/a')
    >>> [usual_spelling(unit) for unit in ("per annum", "/mo", "1/hrs", "per lift")]
    ['per year', 'per month', 'per hour', 'per lift']
    """
    return next((unit for unit in in_use if folded(_plain(unit)) == folded(_plain(typed))), _plain(typed))


def _plain(unit: str) -> str:
    per = re.fullmatch(r"(?:1? ?/ ?|per )([a-z]+)", folded(unit))
    period = per and usual_name(per[1])
    return f"per {period}" if period in HOURS else " ".join(unit.split())
