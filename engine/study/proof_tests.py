"""When each proof-tested event is tested."""

from typing import NamedTuple

from engine.study.common_causes import parts_of
from engine.study.events import Event
from engine.study.measures import Change
from engine.study.parts import Document, as_document
from engine.study.schema import Study

# A year is typed as 8,760 or 8,766 hours. Taken apart, such tests would drift and seem to be independent.
_SAME_WITHIN = 1.01 + 1e-12
# What a tested event's value rests on, apart from when it is tested and from any factor.
EQUIPMENT_KEYS = ("rate", "error_factors", "distribution", "over", "repair_rate", "prior_weight", "records")


class Timing(NamedTuple):
    interval: float
    offset: float  # of the first test, below the interval


def timings_of(study: Study) -> dict[str, Timing]:
    """Give the timing of each tested event and part of a common-cause group. None has one if tests are independent."""
    tested = [(event.id, own) for event in study.events if (own := study.valued(event)).test_interval]
    if not tested or study.method.proof_tests == "independent":
        return {}
    shared: dict[float | None, float] = {}
    last = shortest = 0.0
    for interval in sorted({event.test_interval or 0.0 for _, event in tested}):
        shortest = shortest if interval <= last * _SAME_WITHIN else interval
        shared[interval], last = shortest, interval
    timings = {
        id: Timing(shared[event.test_interval], (event.test_offset or 0.0) % shared[event.test_interval])
        for id, event in tested
    }
    parts = parts_of(study).items()
    return timings | {name: timings[part.members[0]] for name, part in parts if part.members[0] in timings}


def equipment_of(study: Study, id: str | None) -> Document | None:
    """Give the EQUIPMENT_KEYS of the event with this id, or None unless it has proof tests."""
    event = study.elements.get(id or "")
    if not isinstance(event, Event) or not (own := study.valued(event)).test_interval:
        return None
    return {key: value for key, value in as_document(own).items() if key in EQUIPMENT_KEYS}


def is_retest(study: Study, change: Change) -> bool:
    """Tell whether a change keeps an event's equipment, and tests it at other times."""
    return (own := equipment_of(study, change.event)) is not None and own == equipment_of(study, change.like)
