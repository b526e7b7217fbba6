"""The units of time that rates and times can be converted between, and the ways to spell them."""

# A year is 365 days, as in reliability data, and a month is a twelfth of it.
HOURS = {"hour": 1, "day": 24, "month": 730, "year": 8760}
_OTHER_NAMES = {
    "h": "hour",
    "hr": "hour",
    "d": "day",
    "mo": "month",
    "y": "year",
    "yr": "year",
    "a": "year",
    "annum": "year",
}


def usual_name(time_unit: str) -> str:
    """Reduce any spelling of a unit of time to its usual one, in the singular.

    >>> usual_name("Hrs"), usual_name("cycles")
    ('hour', 'cycle')
    """
    name = time_unit.lower().removesuffix("s")
    return _OTHER_NAMES.get(name, name)


def sizes(time_unit: str) -> dict[str, float]:
    """Give the size of each unit on offer, in the study's own. A unit that we do not know converts to no other.

    >>> sizes("Days")["year"], sizes("cycle")
    (365.0, {'cycle': 1.0})
    """
    own = HOURS.get(usual_name(time_unit))
    return {unit: hours / own for unit, hours in HOURS.items()} if own else {time_unit: 1.0}
