"""The parts of the results, as plain JSON data."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from engine.evaluation.apart import Enclosed
from engine.evaluation.cut_sets import CutSets
from engine.evaluation.importance import ratio
from engine.evaluation.ranking import ranks
from engine.evaluation.results import Cuts
from engine.judgement.events import EventValue
from engine.judgement.fuzzy import FloatArray, alpha_levels, score
from engine.study.common_causes import parts_of
from engine.study.schema import Event, Method, Study

Figures = dict[str, Any]


@cache
def integration_weights(rule: str, count: int) -> FloatArray:
    weights = np.full(count, 2.0)
    if rule == "simpson":
        weights[1::2] = 4.0
    weights[[0, -1]] = 1.0
    return np.asarray(weights / weights.sum())


def value_figures(point: float, cuts: Cuts, method: Method, unit: str | None = None) -> Figures:
    ends = cuts.ends.reshape(2, -1)
    # Rounding can cross the two ends of a cut that has no width.
    lower, upper = np.minimum(*ends).tolist(), np.maximum(*ends).tolist()
    integrals = (ends * integration_weights(method.integration, method.alpha_levels)).sum(axis=1).tolist()
    # The weights' rounding must not move the integral of a constant.
    lower_integral = min(max(integrals[0], lower[0]), lower[-1])
    upper_integral = min(max(integrals[1], upper[-1]), upper[0])
    fuzzy = {
        "support": [lower[0], upper[0]],
        "core": [lower[-1], upper[-1]],
        "cuts": list(map(list, zip(alpha_levels(method.alpha_levels).tolist(), lower, upper, strict=True))),
        "lower_integral": lower_integral,
        "upper_integral": upper_integral,
        "value": (lower_integral + upper_integral) / 2,
        "exact": cuts.exact,
    }
    return {"point": float(point), "fuzzy": fuzzy} | ({} if unit is None else {"unit": unit})


def enclosed_figures(found: Enclosed, method: Method, unit: str | None = None) -> Figures:
    figures = value_figures(found.point[1], found.cuts, method, unit)
    return figures if found.has_exact_point else with_point_bounds(figures, found.point[0])


def with_point_bounds(figures: Figures, low: float) -> Figures:
    """The point is an upper bound. The fuzzy value becomes one too, so that no verdict is too kind."""
    fuzzy = figures["fuzzy"] | {"value": figures["fuzzy"]["upper_integral"], "exact": False}
    return figures | {"point_bounds": [low, figures["point"]], "fuzzy": fuzzy}


def lowest_point(figures: Figures) -> float:
    return float(figures.get("point_bounds", [figures["point"]])[0])


def add_ranks(results: Sequence[Figures], method: Method) -> None:
    """Rank these results among themselves, by the figure that the method puts first."""
    headlines = (one["point"] if method.headline == "point" else one["fuzzy"]["value"] for one in results)
    for figures, rank in zip(results, ranks(headlines), strict=True):
        figures["rank"] = rank


def event_figures(event: Event, judged: EventValue, method: Method) -> Figures:
    cuts = Cuts(judged.value.cuts.ravel(), exact=True)
    figures = value_figures(judged.value.point, cuts, method, event.unit if event.is_frequency else None)
    if pooled := judged.pooled:
        figures["aggregate"] = list(pooled.aggregate)
        figures["score"] = score(pooled.aggregate, method.score)
        figures["shares"] = pooled.shares
        figures["agreement"] = pooled.agreement
        if pooled.split:
            figures["split"] = True
    if combined := judged.combined:
        figures |= {"belief": combined.belief, "plausibility": combined.plausibility, "conflict": combined.conflict}
    if judged.prior:
        figures["prior"] = float(judged.prior.value.point)
    return figures


def cause_figures(study: Study, values: Mapping[str, EventValue]) -> Figures:
    """Each common-cause group's parts, from the values of those."""
    groups: Figures = {cause.id: {"parts": {}} for cause in study.common_causes}
    for name, part in parts_of(study).items():
        value = values[name].value
        figures = value_figures(value.point, Cuts(value.cuts.ravel(), exact=True), study.method)
        groups[part.group]["parts"][name] = {"members": list(part.members), "share": part.share, **figures}
    return groups


def cut_set_figures(cut_sets: CutSets, position: Mapping[str, int]) -> Figures:
    listed = [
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
