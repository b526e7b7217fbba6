"""Each event's point and α-cuts, whatever their source."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.judgement.conversion import Range, to_probability
from engine.judgement.fuzzy import FloatArray, cuts, outline, peak, score
from engine.judgement.masses import CONFLICT_WARNS_ABOVE, Combined, combine
from engine.judgement.pooling import Pooled, pool
from engine.judgement.rates import failed_and_working
from engine.judgement.records import Tally, updated
from engine.judgement.splits import split_panel
from engine.study.criteria import ROUNDING
from engine.study.problems import Problem
from engine.study.schema import Event, Method, Study
from engine.study.values import Trapezoid, trapezoid

_APPROXIMATE_ABOVE = 0.1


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
    combined: Combined | None = None
    prior: "EventValue | None" = None  # before its records

    @property
    def point(self) -> tuple[float, float]:
        """The point and its complement."""
        return float(self.value.point), float(self.complement.point)


def rated_point(shape: Trapezoid, method: Method, within: Range = None) -> float:
    """The point that the method makes of an aggregate, within the event's range if it has one.

    >>> round(rated_point((0.4, 0.5, 0.5, 0.6), Method()), 5)
    0.005
    """
    if method.score_on == "probability":
        return score(_converted_corners(shape, method, within), method.score)
    return float(to_probability(np.array([score(shape, method.score)]), method, within)[0])


def event_value(event: Event, study: Study, weights: Mapping[str, float]) -> EventValue:
    prior = _from_source(event, study, weights)
    return _with_records(event, prior) if event.records else prior


def constant_value(chance: float, method: Method) -> EventValue:
    return _with_complement(estimate_of(trapezoid(chance), method))


def _with_records(event: Event, prior: EventValue) -> EventValue:
    tally, weight = Tally().plus(event.records), event.prior_weight or 0.0

    def estimate(before: Estimate, count: float) -> Estimate:
        return Estimate(
            updated(before.point, weight, count, tally.out_of), updated(before.cuts, weight, count, tally.out_of)
        )

    complement = prior.complement if event.is_frequency else estimate(prior.complement, tally.spared)
    return replace(prior, value=estimate(prior.value, tally.count), complement=complement, prior=prior)


def _from_source(event: Event, study: Study, weights: Mapping[str, float]) -> EventValue:
    if event.masses is not None:
        return _from_masses(event, combine(event, study.experts, study.method.combination), study.method)
    if event.ratings is not None:
        return _from_ratings(event, pool(event.ratings, weights, study.terms, study.method, event.range), study.method)
    if event.rate is not None:
        return _from_rate(event, event.rate, study.method)
    if event.frequency is not None:
        return _as_frequency(estimate_of(_spread(event.frequency, event), study.method))
    assert event.probability is not None
    return _from_probability(event, event.probability, study.method)


def _converted_corners(shape: Trapezoid, method: Method, within: Range) -> Trapezoid:
    return trapezoid(to_probability(np.array(shape, dtype=float), method, within).tolist())


def _spread(given: float | tuple[float, ...], event: Event) -> Trapezoid:
    a, b, c, d = trapezoid(given)
    lower, upper = event.error_factors or (1.0, 1.0)
    return a / lower, b, c, d * upper


def estimate_of(shape: Trapezoid, method: Method) -> Estimate:
    point = score(shape, method.score) if method.score_on == "probability" else peak(shape)
    return Estimate(point, cuts(shape, method.alpha_levels))


def _with_complement(value: Estimate) -> EventValue:
    return EventValue(value, Estimate(1 - value.point, 1 - value.cuts))


def _as_frequency(value: Estimate) -> EventValue:
    return EventValue(value, Estimate(0.0, np.zeros_like(value.cuts)))


def _from_ratings(event: Event, pooled: Pooled, method: Method) -> EventValue:
    if method.convert == "corners":
        ends = cuts(_converted_corners(pooled.aggregate, method, event.range), method.alpha_levels)
    else:
        ends = to_probability(cuts(pooled.aggregate, method.alpha_levels), method, event.range)
    value = Estimate(rated_point(pooled.aggregate, method, event.range), ends)
    judged = _as_frequency(value) if event.is_frequency else _with_complement(value)
    return replace(judged, pooled=pooled, warnings=(split_panel(event.id),) if pooled.split else ())


def _from_masses(event: Event, combined: Combined, method: Method) -> EventValue:
    def interval(at_belief: float, at_plausibility: float) -> Estimate:
        ends = np.minimum([[at_belief], [at_plausibility]], 1.0)
        return Estimate(float(ends.mean()), ends.repeat(method.alpha_levels, axis=1))

    value = EventValue(
        interval(combined.belief, combined.plausibility),
        interval(combined.does_not + combined.unknown, combined.does_not),
        combined=combined,
    )
    if combined.conflict <= CONFLICT_WARNS_ABOVE:
        return value
    treatment = "Yager's rule counts that as not knowing"
    if method.combination == "dempster":
        treatment = "Dempster's rule leaves that out, so the result looks surer than the panel is"
    message = (
        f"The experts contradict each other on event {event.id}: their conflict is {combined.conflict:.3g}, above "
        f"{CONFLICT_WARNS_ABOVE}. {treatment}. Check that they understood the question alike."
    )
    return replace(value, warnings=(Problem("conflict", f"events.{event.id}", message),))


def _from_probability(event: Event, given: float | tuple[float, ...], method: Method) -> EventValue:
    a, b, c, d = _spread(given, event)
    value = _with_complement(estimate_of((a, b, c, min(d, 1.0)), method))
    if d <= ROUNDING:
        return value
    message = (
        f"The upper error factor of event {event.id} takes its probability to {d:.4g}, so it is capped at 1. "
        "Check the factor, or give the probability as [low, likely, high]."
    )
    return replace(value, warnings=(Problem("capped", f"events.{event.id}", message),))


def _from_rate(event: Event, rate: float, method: Method) -> EventValue:
    failed, working = failed_and_working(cuts(_spread(rate, event), method.alpha_levels), event)

    def estimate(ends: FloatArray) -> Estimate:
        point = score(outline(ends), method.score) if method.score_on == "probability" else float(ends[0, -1])
        return Estimate(point, ends)

    value = EventValue(estimate(failed), estimate(working))
    highest = failed[1, 0]
    if event.test_interval is None or highest <= _APPROXIMATE_ABOVE * ROUNDING:
        return value
    message = (
        f"For event {event.id}, rate × test interval / 2 reaches {highest:.4g}. Above {_APPROXIMATE_ABOVE} this "
        "formula noticeably overstates the mean probability of failure. Check the rate and the interval."
    )
    return replace(value, warnings=(Problem("approximation", f"events.{event.id}", message),))
