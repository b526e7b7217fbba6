"""The dashboard's sections, in the order of a reader's questions: How likely? What drives it? Can I trust it?"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from engine.evaluation.ranking import ranks
from engine.study.values import split_literal
from studies.dashboard import charts
from studies.dashboard.measures import MEASURES
from studies.dashboard.outline import outline
from studies.runs.reading import Analysis

Section = dict[str, Any]

_MOST_CARDS = 4
_MOST_CUTS = 21
_MOST_DRIVERS = 15
_MOST_CUT_SETS = 20
_MOST_ROWS = 100


def sections(analysis: Analysis, seat_names: Mapping[str, str], chosen: str, measure: str) -> Section:
    file = analysis.file
    return {
        "cards": [card(analysis, name) for name in file.focus_ids[:_MOST_CARDS]],
        "fuzzy_first": file.method.headline == "fuzzy",
        "ranges": list(_ranges(analysis)),
        "drivers": drivers(analysis, chosen, measure),
        "outline": outline(file, analysis.by_id),
        "panel": _panel(analysis, seat_names),
        "events": range_table(analysis, "Events", [event.id for event in file.events]),
        "warnings": analysis.results["warnings"],
    }


def row(analysis: Analysis, name: str) -> Section:
    result = analysis.by_id[name]
    element = analysis.file.elements[name]
    return {"id": name, "element": element, "is_fuzzy": charts.is_fuzzy(result), "unit": None, **result}


def card(analysis: Analysis, name: str) -> Section:
    result = analysis.by_id[name]
    point, value = result["point"], result["fuzzy"]["value"]
    ratio = max(point, value) / min(point, value) if min(point, value) > 0 else 1
    # An event goes into the trees with its point, whichever figure leads for their results.
    fuzzy_first = analysis.file.method.headline == "fuzzy" and name not in analysis.results["events"]
    cuts = result["fuzzy"]["cuts"]
    return row(analysis, name) | {
        "fuzzy_first": fuzzy_first,
        "headline": value if fuzzy_first else point,
        "cuts": [*cuts[: -1 : math.ceil(len(cuts) / _MOST_CUTS)], cuts[-1]],
        "curve": charts.membership_curve(result),
        "gap": f"{float(f'{ratio:.2g}'):,g}" if ratio >= 1.5 else "",
        "fuzzy_is_higher": value > point,
    }


def path_in_words(analysis: Analysis, path: Iterable[str]) -> list[tuple[str, bool]]:
    return [(analysis.name_of(name), negated) for name, negated in map(split_literal, path)]


def range_table(analysis: Analysis, title: str, names: list[str]) -> Section:
    shown = names[:_MOST_ROWS]
    axis = charts.axis_for(analysis.by_id[name] for name in shown)
    rows = [row(analysis, name) | {"mark": charts.range_mark(analysis.by_id[name], axis)} for name in shown]
    units = {one["unit"] for one in rows}
    return {
        "title": title,
        "axis": axis,
        "rows": rows,
        "hidden": len(names) - len(shown),
        "unit": (next(iter(units)) or "probability") if len(units) == 1 else "",
        "any_fuzzy": any(one["is_fuzzy"] for one in rows),
        "is_ranked": any("rank" in one for one in rows),
    }


def _ranges(analysis: Analysis) -> Iterable[Section]:
    file = analysis.file
    on_cards = set(file.focus_ids[:_MOST_CARDS])
    for title, members in (("Top events", file.top_gates), ("Groups of outcomes", file.groups)):
        names = sorted((member.id for member in members), key=analysis.headline, reverse=True)
        if set(names) - on_cards:
            yield range_table(analysis, title, names)
    for tree in file.event_trees:
        names = sorted((outcome.id for outcome in tree.outcomes), key=lambda name: analysis.by_id[name]["rank"])
        yield range_table(analysis, f"Outcomes: {tree.name}", names)


def drivers(analysis: Analysis, chosen: str, measure_key: str) -> Section | None:
    """The events that matter most to one result, by one measure, and that result's cut sets."""
    kinds = analysis.headline_kinds
    if not kinds:
        return None
    chosen = next(name for name in (chosen, *analysis.file.focus_ids, *kinds) if name in kinds)
    result = analysis.by_id[chosen]
    importance = result.get("importance") or {}
    values = {measure.key: _measured(importance, measure.key) for measure in MEASURES}
    offered = [m for m in MEASURES if any(value is not None for value in values[m.key].values())] or [MEASURES[0]]
    preferred = (measure_key, "fwi" if analysis.file.method.headline == "fuzzy" else "criticality", offered[0].key)
    measure = next(one for key in preferred for one in offered if one.key == key)
    return {
        "chosen": row(analysis, chosen),
        "choices": [analysis.file.elements[name] for name in kinds],
        "path": path_in_words(analysis, getattr(analysis.file.elements[chosen], "path", ())),
        "measure": measure,
        "measures": offered,
        "rows": _ranked(analysis, values[measure.key], [values[one.key] for one in offered]),
        "hidden": max(len(importance) - _MOST_DRIVERS, 0),
        "any_negative": any((value or 0) < 0 for value in values[measure.key].values()),
        "cut_sets": _cut_sets(analysis, result.get("cut_sets")),
    }


def _measured(importance: Mapping[str, Any], key: str) -> dict[str, float | None]:
    # The results say null for P / 0. To a reader it is the greatest worth there is, not a missing one.
    return {
        event: math.inf if key == "rrw" and one[key] is None and one["criticality"] is not None else one.get(key)
        for event, one in importance.items()
    }


def _ranked(
    analysis: Analysis, values: dict[str, float | None], columns: list[dict[str, float | None]]
) -> list[Section]:
    known = {event: value for event, value in values.items() if value is not None}
    finite = [abs(value) for value in known.values() if value != math.inf]
    sizes = {event: min(value, 2 * max([*finite, 1])) for event, value in known.items()}
    rank_of = dict(zip(sizes, ranks(list(sizes.values())), strict=True))
    events = sorted(values, key=lambda event: rank_of.get(event, math.inf))[:_MOST_DRIVERS]
    return [
        {
            "element": analysis.file.elements[event],
            "rank": rank_of.get(event),
            "value": values[event],
            "length": length,
            "is_negative": (values[event] or 0) < 0,
            "all": [column[event] for column in columns],
        }
        for event, length in zip(events, charts.bar_lengths([sizes.get(event) for event in events]), strict=True)
    ]


def _cut_sets(analysis: Analysis, cut_sets: Mapping[str, Any] | None) -> Section | None:
    if not cut_sets:
        return None
    listed = cut_sets["listed"][:_MOST_CUT_SETS]
    lengths = charts.bar_lengths([one["probability"] for one in listed])
    rows = [
        one | {"elements": [analysis.file.elements[event] for event in one["events"]], "length": length}
        for one, length in zip(listed, lengths, strict=True)
    ]
    orders = [(int(order), f"{count:,}") for order, count in cut_sets["by_order"].items()]
    return {
        "rows": rows,
        "count": f"{cut_sets['count']:,}",
        "sum": cut_sets["sum"],
        "orders": orders,
        "is_cut_short": cut_sets["count"] > len(rows),
    }


def _panel(analysis: Analysis, seat_names: Mapping[str, str]) -> Section:
    weights = analysis.results["experts"]
    experts = analysis.file.experts
    lengths = charts.bar_lengths([weights[expert.id]["weight"] for expert in experts])
    rated = [row(analysis, event.id) for event in analysis.file.events if event.ratings is not None]
    sharing = {expert for one in rated for expert in one["shares"]}
    compared = sorted((one for one in rated if one["agreement"] is not None), key=lambda one: one["agreement"])
    return {
        "experts": [
            {"name": seat_names.get(expert.id, expert.id), "expert": expert, "length": length, **weights[expert.id]}
            | {"has_share": expert.id in sharing}
            for expert, length in zip(experts, lengths, strict=True)
        ],
        "weighting": analysis.results["weighting"],
        "has_ratings": bool(rated),
        "agreement": [
            one | {"distance": 1 - one["agreement"], "length": round(100 * (1 - one["agreement"]), 1)}
            for one in compared[:_MOST_DRIVERS]
        ],
        "agreement_hidden": max(len(compared) - _MOST_DRIVERS, 0),
    }
