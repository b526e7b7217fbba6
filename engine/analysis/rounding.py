"""Results cut down for a reader who could otherwise solve the pooled figures for single answers.

Only what is named here is passed on. Every further figure would be one more equation in the same answers, so there are
no ranges, inner gates, importance measures or scenario values. This module does not load Numba.
"""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
from typing import Any

from engine.judgement.anonymity import judged_events, rated_events_beneath
from engine.notation import rounded_to
from engine.study.common_causes import parts_of
from engine.study.criteria import ROUNDING, VERDICTS, result_verdict
from engine.study.parts import ELEMENT_SECTIONS, Element
from engine.study.schema import Event, Study

Document = dict[str, Any]

_LEADERS = 3
# How many withheld events a result must rest on for one figure with digits, and for both.
_UNKNOWNS_FOR = (2, 5)
# Their words come from the model, and hold no figure of the panel's.
_WARNINGS = {
    *("incomplete-tree", "not-on-matrix", "mixed-matrix", "bounds-only", "importance-skipped"),
    *("variations-skipped", "fixed-chance", "factors-scaled", "capped", "approximation"),
}
_SPLIT = "The panel is split on {} event{}, where the pooled value is a compromise that few may hold. Leads see which."
_CONFLICT = "The experts contradict each other on event {}. Check that they understood the question alike."


def rounded(
    study: Study, results: Document, withheld: Collection[str], doubts: Mapping[str, float] | None = None
) -> Document:
    """The verdicts, the main results to two significant digits, and the points of all events but those `withheld`.

    `doubts` has the events that the reader has seen before, each with how much of it is still unknown, from 0 to 1.
    """
    by_id = {id: figures for section in ELEMENT_SECTIONS for id, figures in results.get(section, {}).items()}
    beneath = rated_events_beneath(study)
    own_doubt = defaultdict(float, {id: one.doubt for id, one in judged_events(study, results).items()})
    doubt = own_doubt | dict(doubts or {})
    main = [id for id in main_results(study) if id in by_id]
    sources = {name: id for name, part in parts_of(study).items() for id in beneath[part.members[0]]}
    # An event that the reader knows already needs no cover, and gives none.
    ranked = [_greatest_first([one for one in beneath[id] if doubt[one]], by_id[id], sources) for id in main]
    secret = _with_cover({id for id in withheld if doubt[id]}, ranked)
    hidden, unspent = secret.union(withheld), set(secret)

    def value(figures: Document, rated: Collection[str], element: Element | None = None) -> Document:
        """Each figure with digits is an equation in the withheld events, so it takes some that no other has taken."""
        if rated and sum(own_doubt[id] for id in rated) <= 1:
            # It is one event, or two single answers, in other words, and gets no more than they do.
            given = _figures(figures, study, element, ["point"], []) if hidden.isdisjoint(rated) else {"withheld": True}
            return given | _kept(figures, "unit")
        order = ["fuzzy", "point"] if study.method.headline == "fuzzy" else ["point", "fuzzy"]
        if secret.isdisjoint(rated):
            # Beside the points of only a few events, a fuzzy value would tell apart the answers that give them.
            order, count = (["point", "fuzzy"], 1) if 0 < len(rated) < _UNKNOWNS_FOR[1] else (order, 2)
        else:
            count = bisect(_UNKNOWNS_FOR, sum(doubt[id] for id in rated if id in unspent))
        unspent.difference_update(rated if count else ())
        return _figures(figures, study, element, order[:count], order[count : count + 1]) | _kept(figures, "unit")

    def gravity(id: str) -> tuple[float, ...]:
        grade = VERDICTS.index(result_verdict(by_id[id]) or VERDICTS[0])
        return -grade, id not in (study.focus or ()), -len(beneath[id]), by_id[id]["point"]

    entries = {id: value(one, beneath[id]) for id, one in results["events"].items()}
    for id in sorted(main, key=gravity):
        judged = _kept(by_id[id], "verdict", "risk") | _varied_verdicts(results, id)
        shown = value(by_id[id], beneath[id], study.elements[id])
        has_digits = "point" in shown or "value" in shown.get("fuzzy", ())
        entries[id] = shown | judged | (_leaders(by_id[id]) if has_digits else {})
    return {
        **_kept(results, "format", "engine"),
        "rounded": True,
        **{key: {id: entries.get(id, {"withheld": True}) for id in results.get(key, ())} for key in ELEMENT_SECTIONS},
        "expected_loss": [
            value(total, {event for id in total["outcomes"] for event in beneath[id]}) | _kept(total, "outcomes")
            for total in results.get("expected_loss", ())
        ],
        "scenarios": {id: _kept(one, "verdicts") | _crossings(one) for id, one in results.get("scenarios", {}).items()},
        **_crossings(results),
        "warnings": list(_warnings(results["warnings"])),
    }


def main_results(study: Study) -> list[str]:
    """The ids of the results that the rounded edition tells of, those in focus first."""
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


def _kept(figures: Document, *keys: str) -> Document:
    return {key: figures[key] for key in keys if key in figures}


def _figures(
    figures: Document, study: Study, element: Element | None, rounded: list[str], banded: list[str]
) -> Document:
    """Of the `point` and the `fuzzy` value, those that are `rounded` to two digits, and those in a power of ten."""
    limits = [limit for _, limit in getattr(element, "limits", None) or () if limit is not None]
    starts = [band.from_ for band in study.matrix.likelihoods if "risk" in figures] + [1.0] * ("unit" not in figures)
    bounds = figures.get("point_bounds")
    point, fuzzy = (
        rounded_to(one, 2, ROUND_CEILING) if bounds else two_digits(one, limits, starts)
        for one in (figures["point"], figures["fuzzy"]["value"])
    )
    found: Document = {}
    if "point" in rounded:
        found = {"point": point} | ({"point_bounds": [rounded_to(bounds[0], 2, ROUND_FLOOR), point]} if bounds else {})
    elif "point" in banded:
        found = {"point_within": _powers_around(*bounds or [figures["point"]] * 2)}
    if "fuzzy" in rounded:
        found["fuzzy"] = {"value": fuzzy}
    elif "fuzzy" in banded:
        found["fuzzy"] = {
            "within": _powers_around(0 if bounds else figures["fuzzy"]["value"], figures["fuzzy"]["value"])
        }
    return found


def _powers_around(low: float, high: float) -> list[float]:
    """The nearest powers of ten below and above.

    >>> _powers_around(0.03, 0.03), _powers_around(1, 1), _powers_around(0, 0.2)
    ([0.01, 0.1], [0.1, 1.0], [0.0, 1.0])
    """
    return [float(end and f"1e{math.ceil(math.log10(end)) - step}") for end, step in ((low, 1), (high, 0))]


def _with_cover(hidden: set[str], ranked: Sequence[list[str]]) -> set[str]:
    """Where a result rests on a withheld event, withhold those that contribute most to it too.

    With their points known, the result could be solved for the withheld one. `ranked` has each result's events.
    """
    while True:
        cover = {id for events in ranked if not hidden.isdisjoint(events) for id in events[:_LEADERS]}
        if cover <= hidden:
            return hidden
        hidden |= cover


def _greatest_first(events: Iterable[str], figures: Document, sources: Mapping[str, str]) -> list[str]:
    """By their criticality for a result. Events that tie, or have none, stay in their order.

    That of a common cause's part counts for the event that `sources` gives it.
    """
    criticality = defaultdict[str, float](float)
    for id, measures in (figures.get("importance") or {}).items():
        criticality[sources.get(id, id)] += measures["criticality"] or 0
    return sorted(events, key=lambda id: -round(criticality[id], 12))


def _leaders(figures: Document) -> Document:
    """The events that contribute most, sorted by id. In order of size, each would box in its neighbours' values."""
    raising = [id for id, one in (figures.get("importance") or {}).items() if (one["criticality"] or 0) > 0]
    return {"leaders": sorted(_greatest_first(raising, figures, {})[:_LEADERS])} if raising[_LEADERS:] else {}


def _varied_verdicts(results: Document, id: str) -> Document:
    """The verdicts met under other weights and methods, and with each expert left out."""
    varied = [(one["figures"] or {}).get(id, {}) for one in results.get("robustness", {}).get("variations", ())]
    met = set(filter(None, map(result_verdict, varied)))
    return {"varied_verdicts": sorted(met, key=VERDICTS.index)} if met else {}


def _crossings(results: Document) -> Document:
    """When each result first passes its limits."""
    crossings = {
        id: {limit: time and two_digits(time) for limit, time in times.items()}
        for id, times in results.get("timeline", {}).get("crossings", {}).items()
    }
    return {"timeline": {"crossings": crossings}} if crossings else {}


def _warnings(warnings: Sequence[Document]) -> Iterator[Document]:
    # Not on which events, since that would rule out some of the answers that give the same point.
    if split := sum(one["code"] == "split-panel" for one in warnings):
        yield {"code": "split-panel", "where": "events", "message": _SPLIT.format(split, "s" * (split > 1))}
    for one in warnings:
        if one["code"] in _WARNINGS:
            yield one
        elif one["code"] == "conflict":
            yield one | {"message": _CONFLICT.format(one["where"].removeprefix("events."))}
