"""Making the results of single elements from what the evaluation found."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import repeat
from operator import mul

import numpy as np

from engine.evaluation.cut_sets import CutSets as FoundCutSets
from engine.evaluation.importance import ratio
from engine.evaluation.module_bounds import Enclosed
from engine.evaluation.ranking import ranks
from engine.evaluation.subjects import Cuts
from engine.judgement.events import Estimate, EventValue
from engine.judgement.fuzzy import FloatArray, alpha_levels
from engine.results import CommonCauseResult, CutSet, CutSets, EventResult, Fuzzy, OptionalSections, Result, Value
from engine.study.common_causes import parts_of
from engine.study.events import Event
from engine.study.schema import Method, Study
from engine.study.scores import score


@cache
def integration_weights(rule: str, count: int) -> FloatArray:
    """Give each α level its share in an integral, by Simpson's or the trapezoid rule."""
    weights = np.full(count, 2.0)
    if rule == "simpson":
        weights[1::2] = 4.0
    weights[[0, -1]] = 1.0
    return np.asarray(weights / weights.sum())


def fuzzy_of(cuts: Cuts, method: Method) -> Fuzzy:
    """List the cuts, and integrate their ends over α."""
    ends = cuts.ends.reshape(2, -1)
    # Rounding can cross the two ends of a cut that has no width.
    lower, upper = np.minimum(ends[0], ends[1]).tolist(), np.maximum(ends[0], ends[1]).tolist()
    integrals = (ends * integration_weights(method.integration, method.alpha_levels)).sum(axis=1).tolist()
    # The weights' rounding must not move the integral of a constant.
    lower_integral = min(max(integrals[0], lower[0]), lower[-1])
    upper_integral = min(max(integrals[1], upper[-1]), upper[0])
    return {
        "support": [lower[0], upper[0]],
        "core": [lower[-1], upper[-1]],
        "cuts": list(map(list, zip(alpha_levels(method.alpha_levels).tolist(), lower, upper, strict=True))),
        "lower_integral": lower_integral,
        "upper_integral": upper_integral,
        "value": (lower_integral + upper_integral) / 2,
        "exact": cuts.exact,
    }


def result_of(point: float, cuts: Cuts, method: Method, unit: str | None = None, lowest: float | None = None) -> Result:
    """Put a point and its fuzzy value side by side. Given `lowest`, the point is only an upper bound."""
    result: Result = {"point": float(point), "fuzzy": fuzzy_of(cuts, method)}
    if unit is not None:
        result["unit"] = unit
    if lowest is not None:
        result["point_bounds"] = [lowest, result["point"]]
        # The fuzzy value becomes an upper bound too, so that no verdict is too kind.
        result["fuzzy"] |= {"value": result["fuzzy"]["upper_integral"], "exact": False}
    return result


def enclosed_result(found: Enclosed, method: Method, unit: str | None = None) -> Result:
    """Make the result of logic that was too large for one diagram."""
    return result_of(found.point[1], found.cuts, method, unit, None if found.has_exact_point else found.point[0])


def add_ranks(values: Sequence[Value], method: Method, scales: Iterable[float] = repeat(1.0)) -> None:
    """Rank these among themselves, by the figure that the method puts first. `scales` bring them to one unit."""
    figures = (one["point"] if method.headline == "point" else one["fuzzy"]["value"] for one in values)
    headlines = map(mul, figures, scales)
    for value, rank in zip(values, ranks(headlines), strict=True):
        value["rank"] = rank


def event_result(event: Event, judged: EventValue, method: Method) -> EventResult:
    """Make an event's result, with what its ratings, masses or records add."""
    result: EventResult = {"point": float(judged.value.point), "fuzzy": _exact_fuzzy(judged.value, method)}
    if event.is_frequency and event.unit is not None:
        result["unit"] = event.unit
    if pooled := judged.pooled:
        result["aggregate"] = list(pooled.aggregate)
        result["score"] = score(pooled.aggregate, method.score)
        result["shares"] = pooled.shares
        result["agreement"] = pooled.agreement
        if pooled.split:
            result["split"] = True
    if combined := judged.combined:
        result |= {"belief": combined.belief, "plausibility": combined.plausibility, "conflict": combined.conflict}
    if judged.prior:
        result["prior"] = float(judged.prior.value.point)
    if (plain := judged.unmultiplied) and not event.same_as:
        result["unmultiplied"] = {"point": float(plain.value.point), "fuzzy": _exact_fuzzy(plain.value, method)}
    return result


def cause_results(study: Study, parts: Mapping[str, EventValue]) -> OptionalSections:
    """List each common-cause group's parts with their values, if the study has groups."""
    groups = {cause.id: CommonCauseResult(parts={}) for cause in study.common_causes}
    for name, part in parts_of(study).items():
        groups[part.group]["parts"][name] = {
            "members": list(part.members),
            "share": part.share,
            "point": float(parts[name].value.point),
            "fuzzy": _exact_fuzzy(parts[name].value, study.method),
        }
    return {"common_causes": groups} if groups else {}


def _exact_fuzzy(estimate: Estimate, method: Method) -> Fuzzy:
    return fuzzy_of(Cuts(estimate.cuts.ravel(), exact=True), method)


def cut_set_results(cut_sets: FoundCutSets, position: Mapping[str, int]) -> CutSets:
    """Rank a gate's cut sets, each with its events in the order of the file."""
    listed: list[CutSet] = [
        {
            "events": sorted(cut_set.events, key=position.__getitem__),
            "probability": cut_set.probability,
            "fussell_vesely": ratio(min(cut_set.probability, cut_sets.sum), cut_sets.sum),
            "reduction": cut_set.reduction,
            "rank": rank,
        }
        for cut_set, rank in zip(cut_sets.listed, ranks(each.probability for each in cut_sets.listed), strict=True)
    ]
    by_order = {str(order): count for order, count in cut_sets.by_order.items()}
    return {"count": cut_sets.count, "by_order": by_order, "sum": cut_sets.sum, "listed": listed}
