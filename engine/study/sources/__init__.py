"""The sources of an event's value, one in each file: its checks, its words, and what it comes to.

The keys that may stand beside a source are those whose `goes_with` names it, in `engine.study.events`. The α-cuts are
taken in `engine.judgement.events`, since reading a study must not wait for NumPy to load. A new source needs its key,
a file here, a line in SOURCES, a case there, and a choice in the editor's form of an event.
"""

from functools import cache
from typing import Protocol

from engine.notation import counted
from engine.study.events import SPREAD_KEYS, Distribution, Event
from engine.study.findings import Findings
from engine.study.parts import described
from engine.study.schema import Study
from engine.study.sources import frequency, masses, probability, rate, ratings, same_as
from engine.study.units import in_full


class Source(Protocol):
    """What each source's module has."""

    def check(self, event: Event, given: set[str], study: Study, findings: Findings) -> None:
        """Check an event that has this source and no other. `given` has its keys, even those that could not be read."""

    def in_words(self, event: Event, time_unit: str) -> str: ...


SOURCES: dict[str, Source] = {
    "ratings": ratings,
    "probability": probability,
    "frequency": frequency,
    "rate": rate,
    "masses": masses,
    "same_as": same_as,
}


@cache
def keys_beside(source: str) -> tuple[str, ...]:
    """List the keys that go with a source.

    >>> keys_beside("frequency")
    ('unit', 'error_factors', 'distribution')
    """
    return tuple(key for key, about in described(Event).items() if source in about.goes_with)


def value_in_words(event: Event, time_unit: str) -> str:
    """Say in a line where an event's value comes from. Give "" for one that has none yet.

    >>> value_in_words(Event(probability=0.02, error_factors=(3, 3)), "hour")
    'Probability 0.02, error factors ÷3 and ×3'
    """
    parts = [source.in_words(event, time_unit) for key, source in SOURCES.items() if getattr(event, key) is not None]
    if event.rate is None:
        parts += rate.times_in_words(event, time_unit)
    if event.error_factors:
        parts.append("error factors ÷{:g} and ×{:g}".format(*event.error_factors))
    if event.distribution:
        parts.append(_distribution_in_words(event.distribution))
    if event.records:
        parts.append(f"updated by {counted(len(event.records), 'record')}")
    if parts and event.factor is not None:
        parts.append(f"times {in_full(event.factor)}")
    line = ", ".join(parts)
    return line[:1].upper() + line[1:]


def _distribution_in_words(distribution: Distribution) -> str:
    key = SPREAD_KEYS[distribution.type]
    spread = "α" if key == "alpha" else described(Distribution)[key].label.lower()
    shared = f", shared as “{distribution.shared}”" if distribution.shared else ""
    return f"sampled as {distribution.type} with {spread} {in_full(getattr(distribution, key))}{shared}"
