"""From the value that a common-cause group's members have, to the values of its parts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

from engine.judgement.events import Estimate, EventValue, event_value
from engine.judgement.fuzzy import FloatArray
from engine.study.common_causes import EQUAL_WITHIN, how_to_equalise, parts_in, valued_members
from engine.study.panel import raw_weights
from engine.study.problems import Problem, StudyError
from engine.study.schema import CommonCause, Event, Study

_Values = TypeVar("_Values", float, FloatArray)


def event_values(study: Study, events: Iterable[Event] | None = None) -> dict[str, EventValue]:
    """Of all events, or of some that include every member. Raises StudyError where a group's members differ."""
    # Pooling normalises among those who rated. Doing so beforehand too could round a tiny weight to 0.
    weights = raw_weights(study)
    events = list(study.events if events is None else events)
    own = {event.id: event_value(event, study, weights) for event in events if not event.same_as}
    if problems := [problem for cause in study.common_causes for problem in _differences(study, cause, own)]:
        raise StudyError(problems)
    return {event.id: _bare(own[event.same_as]) if event.same_as else own[event.id] for event in events}


def part_values(study: Study, values: Mapping[str, EventValue]) -> dict[str, EventValue]:
    points = shared_out(study, {id: values[id].point for id in study.cause_of})
    cuts = shared_out(study, {id: (values[id].value.cuts, values[id].complement.cuts) for id in study.cause_of})
    return {name: EventValue(Estimate(p, cuts[name][0]), Estimate(q, cuts[name][1])) for name, (p, q) in points.items()}


def shared_out(study: Study, members: Mapping[str, tuple[_Values, _Values]]) -> dict[str, tuple[_Values, _Values]]:
    """Each part's value and complement, from those of the members that have a value of their own.

    Members that agree in the study can differ under a variation, or before all records are in. Their mean then counts.
    """
    parts = {}
    for cause in study.common_causes:
        own = [members[event.id] for event in valued_members(study, cause)]
        value, complement = _mean([value for value, _ in own]), _mean([complement for _, complement in own])
        for part in parts_in(cause):
            parts[part.name] = part.share * value, (1 - part.share) + part.share * complement
    return parts


def _mean(values: Sequence[_Values]) -> _Values:
    """Taken from the first, so that equal values give exactly that."""
    mean = values[0]
    for value in values[1:]:
        mean = mean + (value - values[0]) / len(values)
    return mean


def _bare(value: EventValue) -> EventValue:
    """Without the panel's answers and the warnings, which belong to the event that was asked about."""
    return EventValue(value.value, value.complement)


def _differences(study: Study, cause: CommonCause, values: Mapping[str, EventValue]) -> Iterator[Problem]:
    first, *others = (event.id for event in valued_members(study, cause))
    for other in others:
        one, two = values[first].value, values[other].value
        if not np.isclose(one.point, two.point, rtol=EQUAL_WITHIN, atol=0):
            difference = f"{first} comes to {one.point:.10g} and {other} to {two.point:.10g}"
        elif not np.allclose(one.cuts, two.cuts, rtol=EQUAL_WITHIN, atol=0):
            difference = f"{first} and {other} have the same point and different fuzzy values"
        else:
            continue
        message = f"common-cause group {cause.id}: its members must be of equal value, but {difference}."
        where = f"common_causes.{cause.id}.members"
        yield Problem("unequal-members", where, f"{message} {how_to_equalise(first, other)}")
