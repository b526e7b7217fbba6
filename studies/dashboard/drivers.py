"""What drives a result: its events by importance, and its cut sets."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from engine.evaluation.ranking import ranks
from engine.notation import power_of_ten
from engine.study.parts import Element
from engine.study.values import split_literal
from presentation.analysis import Analysis
from studies.dashboard import charts
from studies.dashboard.measures import MEASURES
from studies.dashboard.sections import Section, row

_MOST_DRIVERS = 15
_MOST_CUT_SETS = 20
_MOST_ORDERS_IN_WORDS = 4
_MOST_DIGITS = 15


def drivers(analysis: Analysis, chosen: str, measure_key: str) -> Section | None:
    """The events that matter most to one result, by one measure, and that result's cut sets."""
    kinds = analysis.headline_kinds
    if not kinds:
        return None
    chosen = next(name for name in (chosen, *analysis.file.focus_ids, *kinds) if name in kinds)
    result = analysis.by_id[chosen]
    importance = result.get("importance") or {}
    values = {measure.key: _measured(importance, measure.key) for measure in MEASURES}
    if not charts.is_fuzzy(result):
        values["fwi"] = {}  # It would only repeat the risk reduction, times the number of cuts.
    offered = [m for m in MEASURES if any(value is not None for value in values[m.key].values())] or [MEASURES[0]]
    preferred = (measure_key, "fwi" if analysis.file.method.headline == "fuzzy" else "criticality", offered[0].key)
    measure = next(one for key in preferred for one in offered if one.key == key)
    rows, tied = _ranked(analysis, values[measure.key], [values[one.key] for one in offered])
    return {
        "chosen": row(analysis, chosen),
        "choices": [analysis.file.elements[name] for name in kinds],
        "path": path_in_words(analysis, getattr(analysis.file.elements[chosen], "path", ())),
        "measure": measure,
        "measures": offered,
        "rows": rows,
        "tied": tied,
        "hidden": max(len(importance) - _MOST_DRIVERS, 0),
        "any_negative": any(one["is_negative"] for one in rows),
        "has_parts": any(name in analysis.parts for name in importance),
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
) -> tuple[list[Section], int]:
    """The first rows, and how many further events share the rank of the last.

    Rank 1 is the greatest value, so an event that lowers the result comes last, however strongly it does.
    """
    known = {event: value for event, value in values.items() if value is not None}
    finite = [abs(value) for value in known.values() if value != math.inf]
    stands_for_infinity = 2 * max([*finite, 1])
    capped = {event: min(value, stands_for_infinity) for event, value in known.items()}
    rank_of = dict(zip(capped, ranks(list(capped.values())), strict=True))
    events = sorted(values, key=lambda event: rank_of.get(event, math.inf))[:_MOST_DRIVERS]
    rows = [
        {
            "element": analysis.element(event),
            "rank": rank_of.get(event),
            "value": values[event],
            "length": length,
            "is_negative": (values[event] or 0) < 0,
            "all": [column[event] for column in columns],
        }
        for event, length in zip(events, charts.bar_lengths([capped.get(event) for event in events]), strict=True)
    ]
    last = rank_of.get(events[-1]) if events else None
    return rows, sum(rank == last and event not in events for event, rank in rank_of.items())


def _cut_sets(analysis: Analysis, cut_sets: Mapping[str, Any] | None) -> Section | None:
    if not cut_sets:
        return None
    listed = cut_sets["listed"][:_MOST_CUT_SETS]
    lengths = charts.bar_lengths([one["probability"] for one in listed])
    rows = [
        one | {"elements": [cut_set_member(analysis, name) for name in one["events"]], "length": length}
        for one, length in zip(listed, lengths, strict=True)
    ]
    orders = [(int(order), count_in_words(count)) for order, count in cut_sets["by_order"].items()]
    return {
        "rows": rows,
        "count": count_in_words(cut_sets["count"]),
        "sum": cut_sets["sum"],
        "orders": orders,
        "has_many_orders": len(orders) > _MOST_ORDERS_IN_WORDS,
        "ends_in_a_tie": any(one["rank"] == rows[-1]["rank"] for one in cut_sets["listed"][_MOST_CUT_SETS:][:1]),
        "has_chances": any(_is_chance(analysis, name) for one in listed for name in one["events"]),
        "is_cut_short": cut_sets["count"] > len(rows),
    }


def count_in_words(count: int) -> str:
    """
    >>> count_in_words(82 * 10**9), count_in_words(12_345 * 10**400)
    ('82,000,000,000', 'about 1.23 × 10⁴⁰⁴')
    """
    if count < 10**_MOST_DIGITS:
        return f"{count:,}"
    # A count can pass the greatest float.
    digits, exponent = f"{Decimal(count):.2e}".split("e")
    return f"about {digits} × {power_of_ten(int(exponent))}"


def _is_chance(analysis: Analysis, name: str) -> bool:
    """A cut set may hold a gate's numeric chance, such as `KICK (row 2)`, which is no element of the study."""
    return name not in analysis.file.elements and name not in analysis.parts


def cut_set_member(analysis: Analysis, name: str) -> Element:
    if not _is_chance(analysis, name):
        return analysis.element(name)
    gate, _, which = name.removesuffix(")").partition(" (")
    if which.startswith("from "):
        cause, negated = split_literal(which.removeprefix("from "))
        which = f"from {'not ' if negated else ''}{analysis.name_of(cause)}"
    return Element.model_construct(id=gate, label=f"Chance of {analysis.name_of(gate)} ({which})")


def path_in_words(analysis: Analysis, path: Iterable[str]) -> list[tuple[str, bool]]:
    return [(analysis.name_of(name), negated) for name, negated in map(split_literal, path)]
