"""Results cut down for a reader who could otherwise solve the pooled figures for single answers.

Only what is named here is passed on. Every further figure would be one more equation in the same answers, so there are
no ranges, inner gates, importance measures, curves, or figures of scenarios and measures. This does not load Numba.
"""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN

from engine.judgement.anonymity import judged_events, rated_events_beneath
from engine.notation import plural, rounded_to
from engine.results import Notice, Result, Results, ScenarioResult, Value, VariationResults, by_id
from engine.results.loss_verdicts import LossCriterion, loss_criteria
from engine.results.markers import for_reviewers
from engine.results.rounded import RoundedAppraisal, RoundedOverTime, RoundedResult, RoundedResults, RoundedScenario
from engine.results.verdicts import gravity, limits_of, same_plan, verdicts_met
from engine.study.common_causes import parts_of
from engine.study.criteria import ROUNDING
from engine.study.events import Event
from engine.study.schema import Study

_LEADERS = 3
# How many withheld events a result must rest on for one figure with digits, and for both.
_UNKNOWNS_FOR = (2, 5)
# Their words come from the model, and hold no figure of the panel's.
_WARNINGS = {
    *("incomplete-tree", "not-on-matrix", "mixed-matrix", "bounds-only", "importance-skipped"),
    *("variations-skipped", "fixed-chance", "factors-scaled", "capped", "approximation"),
    *("verdicts-skipped", "impossible-evidence", "too-large", "too-entangled"),
    *("assumed-mission-time", "assumed-units", "assumed-tests"),
    *("measure-awaits-ratings", "measures-skipped", "plans-incomplete", "varied-plans-skipped", "curve-summed"),
}
_SPLIT = "The panel is split on {} {}, where the pooled value is a compromise that few may hold. Leads see which."
_CONFLICT = "The experts contradict each other on event {}. Check that they understood the question alike."


def rounded(
    study: Study, results: Results, withheld: Collection[str], doubts: Mapping[str, float] | None = None
) -> RoundedResults:
    """Give the verdicts, the main results to two significant digits, and the points of all events but those `withheld`.

    `doubts` has the events that the reader has seen before, each with how much of it is still unknown, from 0 to 1.
    """
    every = by_id(results)
    main = {id: every[id] for id in main_results(study) if id in every}
    budget = _Budget(study, results, main, withheld, doubts or {})
    beneath = budget.beneath

    def precedence(id: str) -> tuple[float, ...]:
        grade = gravity(results["judged"].get(id) or "acceptable")
        return -grade, id not in (study.focus or ()), -len(beneath[id]), main[id]["point"]

    entries = {id: budget.spend_on(event, beneath[id]) for id, event in results["events"].items()}
    for id in sorted(main, key=precedence):
        shown = budget.spend_on(main[id], beneath[id], limits_of(study.elements[id]).values())
        has_digits = "point" in shown or "value" in shown.get("fuzzy", ())
        entries[id] = shown | _verdicts(results, id, main[id]) | (_leaders(main[id], study) if has_digits else {})
    totals, limits = [], _limits_on_totals(study)
    for place, total in enumerate(results["expected_loss"]):
        rated = {event for id in total["outcomes"] for event in beneath[id]}
        totals.append(budget.spend_on(total, rated, limits.get(place, ())) | {"outcomes": total["outcomes"]})
    for key, criterion in loss_criteria(study).items():
        totals[criterion.place] |= _loss_verdicts(results, key, criterion)

    def section(ids: Iterable[str]) -> dict[str, RoundedResult]:
        return {id: entries.get(id, {"withheld": True}) for id in ids}

    edition: RoundedResults = {
        "format": results["format"],
        "engine": results["engine"],
        "rounded": True,
        "events": section(results["events"]),
        "gates": section(results["gates"]),
        "threats": section(results["threats"]),
        "event_trees": section(results["event_trees"]),
        "outcomes": section(results["outcomes"]),
        "groups": section(results["groups"]),
        "expected_loss": totals,
        "verdict": results["verdict"],
        "judged": results["judged"],
        "scenarios": {id: _scenario(one) for id, one in results.get("scenarios", {}).items()},
        "warnings": list(_warnings(results["warnings"])),
    }
    if over_time := _over_time(results):
        edition["timeline"] = over_time["timeline"]
    if "appraisal" in results:
        measures = results["measures"].items()
        edition["measures"] = {id: {"verdict": one["verdict"], "worthwhile": one["worthwhile"]} for id, one in measures}
        edition["appraisal"] = _appraisal(results)
    return for_reviewers(RoundedResults, edition)


class _Budget:
    """Each figure with digits is an equation in the withheld events, so it takes some that no other has taken."""

    def __init__(
        self,
        study: Study,
        results: Results,
        main: Mapping[str, Result],
        withheld: Collection[str],
        doubts: Mapping[str, float],
    ) -> None:
        self._study, self.beneath = study, rated_events_beneath(study)
        self._own_doubt = defaultdict(float, {id: one.doubt for id, one in judged_events(study, results).items()})
        self._doubt = doubt = self._own_doubt | dict(doubts)
        sources = {name: id for name, part in parts_of(study).items() for id in self.beneath[part.members[0]]}
        # An event that the reader knows already needs no cover, and gives none.
        ranked = [_greatest_first([one for one in self.beneath[id] if doubt[one]], main[id], sources) for id in main]
        self._secret = _with_cover({id for id in withheld if doubt[id]}, ranked)
        self._hidden, self._unspent = self._secret.union(withheld), set(self._secret)

    def spend_on(self, value: Value, rated: Collection[str], limits: Collection[float] = ()) -> RoundedResult:
        """Give as much of a value as the `rated` events beneath it still allow."""
        if not rated or sum(self._own_doubt[id] for id in rated) > 1:
            shown = _figures(value, self._study, limits, *self._allowance(rated))
        elif self._hidden.isdisjoint(rated):
            # It is one event, or two single answers, in other words, and gets no more than they do.
            shown = _figures(value, self._study, limits, ["point"], [])
        else:
            shown = {"withheld": True}
        return shown | {"unit": value["unit"]} if "unit" in value else shown

    def _allowance(self, rated: Collection[str]) -> tuple[list[str], list[str]]:
        """Choose the figures that get two digits and the one that gets a power of ten, and spend their events."""
        order = ["fuzzy", "point"] if self._study.method.headline == "fuzzy" else ["point", "fuzzy"]
        if self._secret.isdisjoint(rated):
            # Beside the points of only a few events, a fuzzy value would tell apart the answers that give them.
            order, count = (["point", "fuzzy"], 1) if 0 < len(rated) < _UNKNOWNS_FOR[1] else (order, 2)
        else:
            count = bisect(_UNKNOWNS_FOR, sum(self._doubt[id] for id in rated if id in self._unspent))
        self._unspent.difference_update(rated if count else ())
        return order[:count], order[count : count + 1]


def _limits_on_totals(study: Study) -> dict[int, list[float]]:
    """Give the limits on each total that has some, in its own unit, by its place."""
    judged = (one for one in loss_criteria(study).values() if not one.is_curve)
    return {one.place: [limit / one.to_yearly for _, limit in one.limits_at(None) or () if limit] for one in judged}


def main_results(study: Study) -> list[str]:
    """List the ids of the results that the rounded edition tells of, those in focus first."""
    ids = dict.fromkeys([*study.reported_ids, *dict(study.all_limits), *(threat.id for threat in study.threats)])
    return [id for id in ids if not isinstance(study.elements[id], Event)]


def two_digits(value: float, limits: Iterable[float] = (), starts: Iterable[float] = ()) -> float:
    """Round to two significant digits, but not across a limit or the start of a band.

    >>> two_digits(0.01249), two_digits(1.04e-4, limits=[1e-4]), two_digits(0.9997, starts=[1])
    (0.012, 0.00011, 0.99)
    """
    limits, starts = list(limits), list(starts)

    def sides(one: float) -> list[bool]:
        return [*(one <= limit * ROUNDING for limit in limits), *(one * ROUNDING >= start for start in starts)]

    choices = [rounded_to(value, 2, way) for way in (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR)]
    return next((one for one in choices if sides(one) == sides(value)), choices[0])


def _figures(
    value: Value, study: Study, limits: Collection[float], rounded: list[str], banded: list[str]
) -> RoundedResult:
    """Give the `point` and the `fuzzy` value to two digits if they are `rounded`, or in a power of ten if `banded`."""
    factor = study.matrix.factor_for(value.get("unit")) or 1.0
    starts = [band.from_ / factor for band in study.matrix.likelihoods if "risk" in value] + [1.0] * (
        "unit" not in value
    )
    bounds = value.get("point_bounds")
    point, fuzzy = (
        rounded_to(one, 2, ROUND_CEILING) if bounds else two_digits(one, limits, starts)
        for one in (value["point"], value["fuzzy"]["value"])
    )
    shown: RoundedResult = {}
    if "point" in rounded:
        shown["point"] = point
        if bounds:
            shown["point_bounds"] = [rounded_to(bounds[0], 2, ROUND_FLOOR), point]
    elif "point" in banded:
        shown["point_within"] = _powers_around(*bounds or [value["point"]] * 2)
    if "fuzzy" in rounded:
        shown["fuzzy"] = {"value": fuzzy}
    elif "fuzzy" in banded:
        shown["fuzzy"] = {"within": _powers_around(0 if bounds else value["fuzzy"]["value"], value["fuzzy"]["value"])}
    return shown


def _powers_around(low: float, high: float) -> list[float]:
    """Find the nearest powers of ten below and above.

    >>> _powers_around(0.03, 0.03), _powers_around(1, 1), _powers_around(0, 0.2)
    ([0.01, 0.1], [0.1, 1.0], [0.0, 1.0])
    """
    return [float(end and f"1e{math.ceil(math.log10(end)) - step}") for end, step in ((low, 1), (high, 0))]


def _with_cover(hidden: set[str], ranked: Sequence[list[str]]) -> set[str]:
    """Withhold, for each result that rests on a withheld event, those that contribute most to it too.

    With their points known, the result could be solved for the withheld one. `ranked` has each result's events.
    """
    while True:
        cover = {id for events in ranked if not hidden.isdisjoint(events) for id in events[:_LEADERS]}
        if cover <= hidden:
            return hidden
        hidden |= cover


def _greatest_first(events: Iterable[str], result: Result, sources: Mapping[str, str]) -> list[str]:
    """Sort events by their criticality for a result. Those that tie, or have none, stay in their order.

    That of a common cause's part counts for the event that `sources` gives it.
    """
    criticality = defaultdict[str, float](float)
    for id, measures in result.get("importance", {}).items():
        criticality[sources.get(id, id)] += measures["criticality"] or 0
    return sorted(events, key=lambda id: -round(criticality[id], 12))


def _leaders(result: Result, study: Study) -> RoundedResult:
    """Name the events that contribute most, sorted by id. In order of size, each would box in its neighbours."""
    measures = result.get("importance", {}).items()
    raising = [id for id, one in measures if (one["criticality"] or 0) > 0 and id not in study.conditions]
    return {"leaders": sorted(_greatest_first(raising, result, {})[:_LEADERS])} if raising[_LEADERS:] else {}


def _verdicts(results: Results, id: str, result: Result) -> RoundedResult:
    """Give a result's own verdicts, and those met under other weights and methods and with each expert left out."""
    verdicts: RoundedResult = {}
    if "verdict" in result:
        verdicts["verdict"] = result["verdict"]
    if "risk" in result:
        verdicts["risk"] = result["risk"]
    if met := verdicts_met(id, _variations(results)):
        verdicts["varied_verdicts"] = met
    return verdicts


def _variations(results: Results) -> list[VariationResults]:
    return results["robustness"]["variations"] if "robustness" in results else []


def _loss_verdicts(results: Results, key: str, criterion: LossCriterion) -> RoundedResult:
    """Give the same of a total or its curve. Not the step that decided, whose figure the line there would bound."""
    total, met = results["expected_loss"][criterion.place], verdicts_met(key, _variations(results))
    shown: RoundedResult = {"loss_unit": total["loss_unit"]}
    if criterion.is_curve:
        return shown | {"curve_verdict": total["curve_verdict"], "varied_curve_verdicts": met}
    return shown | {"verdict": total["verdict"], "varied_verdicts": met}


def _appraisal(results: Results) -> RoundedAppraisal:
    own = results["appraisal"]
    shown: RoundedAppraisal = {"recommended": own["recommended"], "without_worth": own["without_worth"]}
    if varied := same_plan(results, _variations(results)):
        shown["varied"] = varied
    return shown


def _scenario(scenario: ScenarioResult) -> RoundedScenario:
    shown: RoundedScenario = {"verdict": scenario["verdict"], "judged": scenario["judged"]}
    if "verdicts" in scenario:
        shown["verdicts"] = scenario["verdicts"]
    if over_time := _over_time(scenario):
        shown["timeline"] = over_time["timeline"]
    return shown


def _over_time(results: Results | ScenarioResult) -> RoundedOverTime:
    """Give of a timeline only when each result first passes its limits."""
    every = results["timeline"]["crossings"] if "timeline" in results else {}
    crossings = {id: {limit: time and two_digits(time) for limit, time in times.items()} for id, times in every.items()}
    return {"timeline": {"crossings": crossings}} if crossings else {}


def _warnings(warnings: Sequence[Notice]) -> Iterator[Notice]:
    # Not on which events, since that would rule out some of the answers that give the same point.
    if split := sum(one["code"] == "split-panel" for one in warnings):
        yield {"code": "split-panel", "where": "events", "message": _SPLIT.format(split, plural(split, "event"))}
    for one in warnings:
        if one["code"] in _WARNINGS:
            yield one
        elif one["code"] == "conflict":
            yield one | {"message": _CONFLICT.format(one["where"].removeprefix("events."))}
