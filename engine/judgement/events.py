"""Each event's point and α-cuts, and those of the parts of common-cause groups.

What a source comes to is in `engine.study.sources`. Here it is cut, and updated by the event's records.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from engine.judgement.conversion import Range, to_probability
from engine.judgement.fuzzy import FloatArray, cuts, outline
from engine.judgement.pooling import Pooled, pool
from engine.judgement.records import Tally, tally_of, updated_row
from engine.study.common_causes import EQUAL_WITHIN, how_to_equalise, parts_in, valued_members
from engine.study.events import Event
from engine.study.panel import raw_weights
from engine.study.problems import Problem, StudyError
from engine.study.schema import CommonCause, Method, Study
from engine.study.scores import point_of_amount, score
from engine.study.sources import masses, probability, rate, ratings
from engine.study.values import Trapezoid, trapezoid

Point = tuple[float, float]  # the value and its complement, which is 0 for a frequency
_Values = TypeVar("_Values", float, FloatArray)


@dataclass(frozen=True)
class Estimate:
    point: float
    cuts: FloatArray  # [lower or upper end, α level]


@dataclass(frozen=True)
class EventValue:
    value: Estimate
    complement: Estimate  # 1 − value, entry by entry; 0 for a frequency
    pooled: Pooled | None = None
    warnings: tuple[Problem, ...] = ()
    combined: masses.Combined | None = None
    prior: "EventValue | None" = None  # before its records
    unmultiplied: "EventValue | None" = None  # before its factors

    @property
    def point(self) -> Point:
        return float(self.value.point), float(self.complement.point)

    @property
    def has_width(self) -> bool:
        return bool(self.value.cuts[0, 0] != self.value.cuts[1, 0])


def rated_point(shape: Trapezoid, method: Method, within: Range = None) -> float:
    """Compute the point that the method makes of an aggregate, within the event's range if it has one.

    >>> round(rated_point((0.4, 0.5, 0.5, 0.6), Method()), 5)
    0.005
    """
    if method.score_on == "probability":
        return score(_converted_corners(shape, method, within), method.score)
    return float(to_probability(np.array([score(shape, method.score)]), method, within)[0])


def event_value(event: Event, study: Study, weights: Mapping[str, float]) -> EventValue:
    """Value an event that has a source of its own, before any factor. `weights` are the experts', not normalised."""
    prior = _from_source(event, study, weights)
    return with_records(prior, tally_of(event)) if event.records else prior


def with_factors(value: EventValue, event: Event, study: Study) -> EventValue:
    """Make an event's value from that of its source, which is its own or that of an event that it is the same as."""
    value = _bare(value) if event.same_as else value
    if not (factors := study.factors_of(event)):
        return value
    p, q = (np.append(one.point, one.cuts) for one in (value.value, value.complement))
    rows = multiplied_in_turn(p, q, factors, is_frequency=event.is_frequency)
    product, complement = (Estimate(float(row[0]), row[1:].reshape(2, -1)) for row in rows)
    return replace(value, value=product, complement=complement, unmultiplied=value)


def multiplied_points(points: Iterable[float], event: Event, study: Study) -> list[float]:
    """Make what an event's point would be from each of these points of its source."""
    p = np.array(list(points), float)
    products, _ = multiplied_in_turn(p, 1 - p, study.factors_of(event), is_frequency=event.is_frequency)
    found: list[float] = products.tolist()
    return found


def multiplied_in_turn(
    p: FloatArray, q: FloatArray, factors: Iterable[float], *, is_frequency: bool
) -> tuple[FloatArray, FloatArray]:
    for factor in factors:
        p, q = multiplied(p, q, factor, is_frequency=is_frequency)
    return p, q


def constant_value(value: float, method: Method, *, is_frequency: bool = False) -> EventValue:
    return (_as_frequency if is_frequency else _with_complement)(estimate_of(trapezoid(value), method))


def with_records(prior: EventValue, tally: Tally) -> EventValue:
    p, q = (np.append(one.point, one.cuts) for one in (prior.value, prior.complement))
    rows = updated_row(p, q, tally)
    value, complement = (Estimate(float(row[0]), row[1:].reshape(2, -1)) for row in rows)
    return replace(prior, value=value, complement=complement, prior=prior)


def multiplied(
    p: FloatArray, q: FloatArray, factor: float | FloatArray, *, is_frequency: bool
) -> tuple[FloatArray, FloatArray]:
    """Multiply a value by a factor, and give its complement too. A probability is capped at 1.

    >>> [one.tolist() for one in multiplied(np.array([0.25, 0.75]), np.array([0.75, 0.25]), 2, is_frequency=False)]
    [[0.5, 1.0], [0.5, 0.0]]
    """
    if is_frequency:
        return p * factor, q
    capped = np.minimum(p * factor, 1.0)
    return capped, np.where(factor <= 1, (1 - factor) + factor * q, 1 - capped)


def _from_source(event: Event, study: Study, weights: Mapping[str, float]) -> EventValue:
    method = study.method
    if event.masses is not None:
        return _from_masses(event, study, weights)
    if event.ratings is not None:
        return _from_ratings(event, pool(event.ratings, weights, study.terms, method, event.range), method)
    if event.rate is not None:
        return _from_rate(event, cuts(event.widened(event.rate), method.alpha_levels), method)
    if event.frequency is not None:
        return _as_frequency(estimate_of(event.widened(event.frequency), method))
    assert event.probability is not None
    shape, warnings = probability.capped(event, event.widened(event.probability))
    return _with_complement(estimate_of(shape, method), warnings)


def _converted_corners(shape: Trapezoid, method: Method, within: Range) -> Trapezoid:
    return trapezoid(to_probability(np.array(shape, dtype=float), method, within).tolist())


def estimate_of(shape: Trapezoid, method: Method) -> Estimate:
    return Estimate(point_of_amount(shape, method), cuts(shape, method.alpha_levels))


def _with_complement(value: Estimate, warnings: tuple[Problem, ...] = ()) -> EventValue:
    return EventValue(value, Estimate(1 - value.point, 1 - value.cuts), warnings=warnings)


def _as_frequency(value: Estimate) -> EventValue:
    return EventValue(value, Estimate(0.0, np.zeros_like(value.cuts)))


def _from_ratings(event: Event, pooled: Pooled, method: Method) -> EventValue:
    if method.convert == "corners":
        ends = cuts(_converted_corners(pooled.aggregate, method, event.range), method.alpha_levels)
    else:
        ends = to_probability(cuts(pooled.aggregate, method.alpha_levels), method, event.range)
    value = Estimate(rated_point(pooled.aggregate, method, event.range), ends)
    judged = _as_frequency(value) if event.is_frequency else _with_complement(value)
    return replace(judged, pooled=pooled, warnings=(ratings.split_panel(event.id),) if pooled.split else ())


def _from_masses(event: Event, study: Study, weights: Mapping[str, float]) -> EventValue:
    combined = masses.combine(event, study, weights)

    def interval(at_belief: float, at_plausibility: float) -> Estimate:
        ends = np.minimum([[at_belief], [at_plausibility]], 1.0)
        return Estimate(float(ends.mean()), ends.repeat(study.method.alpha_levels, axis=1))

    return EventValue(
        interval(combined.belief, combined.plausibility),
        interval(combined.does_not + combined.unknown, combined.does_not),
        warnings=tuple(masses.warnings_of(event, combined, study, weights)),
        combined=combined,
    )


def _from_rate(event: Event, rates: FloatArray, method: Method) -> EventValue:
    failed, working = rate.failed_and_working(rates, event)

    def estimate(ends: FloatArray) -> Estimate:
        point = score(outline(ends), method.score) if method.score_on == "probability" else float(ends[0, -1])
        return Estimate(point, ends)

    return EventValue(estimate(failed), estimate(working), warnings=rate.warnings_at(failed[1, 0], event))


def event_values(study: Study, events: Iterable[Event] | None = None) -> dict[str, EventValue]:
    """Value all events, or some that include every member. Raises StudyError where a group's members differ."""
    # Pooling normalises among those who rated. Doing so beforehand too could round a tiny weight to 0.
    weights = raw_weights(study)
    events = list(study.events if events is None else events)
    sources = {source.id: source for source in map(study.valued, events)}
    own = {id: event_value(source, study, weights) for id, source in sources.items()}
    values = {event.id: with_factors(own[study.valued(event).id], event, study) for event in events}
    if problems := [problem for cause in study.common_causes for problem in _differences(study, cause, values)]:
        raise StudyError(problems)
    return values


def part_values(study: Study, values: Mapping[str, EventValue]) -> dict[str, EventValue]:
    points = shared_out(study, {id: values[id].point for id in study.cause_of})
    cuts = shared_out(study, {id: (values[id].value.cuts, values[id].complement.cuts) for id in study.cause_of})
    return {name: EventValue(Estimate(p, cuts[name][0]), Estimate(q, cuts[name][1])) for name, (p, q) in points.items()}


def shared_out(
    study: Study, members: Mapping[str, tuple[_Values, _Values]], causes: Iterable[CommonCause] | None = None
) -> dict[str, tuple[_Values, _Values]]:
    """Compute each part's value and complement, from those of the members that have a value of their own.

    Members that agree in the study can differ under a variation, or before all records are in. Their mean then counts.
    """
    parts = {}
    for cause in study.common_causes if causes is None else causes:
        own = [members[event.id] for event in valued_members(study, cause)]
        value, complement = _mean([value for value, _ in own]), _mean([complement for _, complement in own])
        for part in parts_in(cause):
            parts[part.name] = part.share * value, (1 - part.share) + part.share * complement
    return parts


def _mean(values: Sequence[_Values]) -> _Values:
    """Average by the differences from the first, so that equal values give exactly that."""
    mean = values[0]
    for value in values[1:]:
        mean = mean + (value - values[0]) / len(values)
    return mean


def _bare(value: EventValue) -> EventValue:
    """Leave out the panel's answers and the warnings, which belong to the event that was asked about."""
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


def point_at(event: Event, value: float) -> Point:
    return value, 0.0 if event.is_frequency else 1 - value


def event_points(study: Study) -> dict[str, Point]:
    """Compute the events' points alone, sparing the cuts. Raises StudyError where a group's members differ."""
    plain = {event.id: _plain_point(event, study) for event in study.events if event.id not in study.cause_of}
    values = event_values(study, (event for event in study.events if not plain.get(event.id)))
    return {event.id: plain.get(event.id) or values[event.id].point for event in study.events}


def _plain_point(event: Event, study: Study) -> Point | None:
    """Give the point of an event that has it from single numbers."""
    if event.records or event.factor is not None or (event.error_factors and study.method.score_on == "probability"):
        return None
    if event.rate is not None:
        return rate.failed_and_working_at(event.rate, event)
    given = event.frequency if event.probability is None else event.probability
    return point_at(event, given) if isinstance(given, float) else None
