"""The units of time that rates and times can be converted between, and the ways to spell them."""

import re
import unicodedata
from functools import lru_cache

# A year is 365 days, as in reliability data, and a month is a twelfth of it.
HOURS = {"hour": 1, "day": 24, "week": 168, "month": 730, "year": 8760}
_OTHER_NAMES = {
    "h": "hour",
    "hr": "hour",
    "d": "day",
    "w": "week",
    "wk": "week",
    "mo": "month",
    "mon": "month",
    "mth": "month",
    "y": "year",
    "yr": "year",
    "a": "year",
    "annum": "year",
}
_IN_ONE_WORD = {
    **{f"{period}ly": period for period in ("hour", "week", "month", "year")},
    **dict.fromkeys(("annual", "annually", "pa", "p.a", "p. a", "p/a"), "year"),
    "daily": "day",
}
_PER = re.compile(
    r"(?:(?:times )?(?:per[ _-]|an? |each |every )|1? ?[/⁄∕] ?)(.+)|([a-z]+) ?(?:\^|\*\*)?[({]?[-−–]1[)}]?"
)


def usual_name(time_unit: str) -> str:
    """Reduce any spelling of a unit of time to its usual one, in the singular.

    >>> usual_name("Hrs"), usual_name("cycles")
    ('hour', 'cycle')
    """
    name = time_unit.lower().removesuffix("s")
    return _OTHER_NAMES.get(name, name)


@lru_cache(maxsize=256)
def per_what(unit: str) -> str | None:
    """Name what a rate or a frequency is counted per, or give None for any other unit.

    >>> [per_what(unit) for unit in ("Per year", "1/h", "yr⁻¹", "p.a.", "[1/wk]", "per lift", "hours")]
    ['year', 'hour', 'year', 'year', 'week', 'lift', None]
    """
    typed = " ".join(unicodedata.normalize("NFKC", unit).casefold().split())
    typed = re.sub(r"^[(\[](.*)[)\]]$", r"\1", typed).removesuffix(".")
    found = _PER.fullmatch(typed)
    return _IN_ONE_WORD.get(typed) or (found and usual_name(found[1] or found[2]))


def per_time(unit: str | None) -> str | None:
    """Name the unit of time that a frequency is counted per, if it is one.

    >>> per_time("/a"), per_time("per km-year"), per_time(None)
    ('year', None, None)
    """
    period = per_what(unit) if unit else None
    return period if period in HOURS else None


def sizes(time_unit: str) -> dict[str, float]:
    """Give the size of each unit on offer, in the study's own. A unit that we do not know converts to no other.

    >>> sizes("Days")["year"], sizes("cycle")
    (365.0, {'cycle': 1.0})
    """
    own = HOURS.get(usual_name(time_unit))
    return {unit: hours / own for unit, hours in HOURS.items()} if own else {time_unit: 1.0}
