"""The parts of common-cause groups: independent events, each of which fails one set of a group's members."""

import math
from dataclasses import dataclass
from itertools import combinations

from engine.study.events import Event
from engine.study.schema import CommonCause, Study

EQUAL_WITHIN = 1e-9


@dataclass(frozen=True)
class CausePart:
    """An event that fails these members together. Its value is `share` times the value that all of the group have."""

    group: str
    members: tuple[str, ...]
    share: float

    @property
    def name(self) -> str:
        return f"{self.group}[{'+'.join(self.members)}]"


def parts_of(study: Study) -> dict[str, CausePart]:
    """Give the parts of a valid study's groups by name, group after group."""
    return {part.name: part for cause in study.common_causes for part in parts_in(cause)}


def parts_in(cause: CommonCause) -> list[CausePart]:
    """List a group's parts, from those that fail single members to the one that fails all."""
    return [
        CausePart(cause.id, members, share)
        for size, share in shares_of(cause).items()
        for members in combinations(cause.members, size)
    ]


def parts_by_member(study: Study) -> dict[str, list[str]]:
    """List the names of the parts that hold each member."""
    holders: dict[str, list[str]] = {}
    for name, part in parts_of(study).items():
        for member in part.members:
            holders.setdefault(member, []).append(name)
    return holders


def valued_members(study: Study, cause: CommonCause) -> list[Event]:
    """List the members that do not take their value from another member."""
    members = map(study.elements.get, dict.fromkeys(cause.members))
    return [event for event in members if isinstance(event, Event) and not study.shares_in_group(event)]


def how_to_equalise(first: str, other: str) -> str:
    return f"Give them one value, as with same_as: {first} in {other}, or take one out of the group."


def shares_of(cause: CommonCause) -> dict[int, float]:
    """Compute the share of one part, by the number of members that it fails.

    >>> shares_of(CommonCause(model="mgl", members=("A", "B", "C"), factors=(0.5, 0.25)))
    {1: 0.5, 2: 0.1875, 3: 0.125}
    """
    count, factors = len(cause.members), cause.factors
    if cause.model == "beta":
        return {1: 1 - factors[0], count: factors[0]}
    if cause.model == "mgl":
        of_size = [math.prod(factors[:index]) * (1 - beyond) for index, beyond in enumerate((*factors, 0.0))]
    else:
        weighted = [size * factor for size, factor in enumerate(factors, 1)]
        of_size = [weight / math.fsum(weighted) for weight in weighted]
    return {size: share / math.comb(count - 1, size - 1) for size, share in enumerate(of_size, 1)}
