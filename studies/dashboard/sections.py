"""Which results and figures lead, and how one is shown: on a card with its curve, or as a row of a range chart."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

from engine.study.parts import Element
from presentation.analysis import Analysis
from studies.dashboard import bounds, charts, verdicts
from studies.dashboard.variations import with_equal_weights

Section = dict[str, Any]

_MOST_CUTS = 21
_MOST_ROWS = 100


def leading_ids(analysis: Analysis) -> list[str]:
    """The results that a reader looks for: the focus, whatever has limits, and the other top events and outcomes."""
    limited = (name for name, _ in analysis.file.all_limits)
    names = dict.fromkeys([*analysis.file.focus_ids, *analysis.headline_kinds, *limited])
    return [name for name in names if name in analysis.by_id]


def row(analysis: Analysis, name: str) -> Section:
    element = analysis.file.elements[name]
    return {
        "id": name,
        "element": element,
        "is_drivable": name in analysis.headline_kinds,
        "limits": verdicts.limits_of(element),
        "unit": None,
        **analysis.by_id[name],
    }


def leads_with_fuzzy(analysis: Analysis, name: str) -> bool:
    # An event goes into the trees with its point, whichever figure leads for their results.
    return analysis.file.method.headline == "fuzzy" and name not in analysis.results["events"]


def leading_figure(analysis: Analysis, name: str) -> float:
    result = analysis.by_id[name]
    return float(result["fuzzy"]["value"] if leads_with_fuzzy(analysis, name) else result["point"])


def greatest_first(analysis: Analysis, members: Iterable[Element]) -> list[str]:
    return sorted((member.id for member in members), key=partial(leading_figure, analysis), reverse=True)


def card(analysis: Analysis, name: str) -> Section:
    shown = card_of(row(analysis, name), fuzzy_first=leads_with_fuzzy(analysis, name))
    return shown | {"equal": with_equal_weights(analysis, name), "over_time": verdicts.worse_over_time(analysis, name)}


def card_of(shown: Section, *, fuzzy_first: bool) -> Section:
    point, value, cuts = shown["point"], shown["fuzzy"]["value"], shown["fuzzy"]["cuts"]
    ratio = max(point, value) / min(point, value) if min(point, value) > 0 else 1
    return shown | {
        "is_fuzzy": charts.is_fuzzy(shown),
        "bounds": bounds.in_words(shown),
        "is_interval": charts.is_interval(shown),
        "fuzzy_first": fuzzy_first,
        "headline": value if fuzzy_first else point,
        "judgement": verdicts.against_limits(shown["element"], shown),
        "cuts": [*cuts[: -1 : math.ceil(len(cuts) / _MOST_CUTS)], cuts[-1]],
        "curve": charts.membership_curve(shown),
        "gap": f"{float(f'{ratio:.2g}'):,g}" if ratio >= 1.5 else "",
        "fuzzy_is_higher": value > point,
    }


def range_table(analysis: Analysis, title: str, names: list[str], *, has_sum: bool = False) -> Section:
    """With `has_sum`, the first row is the sum of the others."""
    table = table_of(title, [row(analysis, name) for name in names[:_MOST_ROWS]])
    return table | {"hidden": len(names) - len(table["rows"]), "has_sum": has_sum}


def table_of(title: str, results: list[Section]) -> Section:
    shown = results[:_MOST_ROWS]
    axis = charts.axis_for(shown)
    rows: list[Section] = [
        one
        | {
            "mark": charts.range_mark(one, axis),
            "is_fuzzy": charts.is_fuzzy(one),
            "bounds": bounds.in_words(one),
            "judged": verdicts.limit_verdict(one),
        }
        for one in shown
    ]
    units = {one["unit"] for one in rows}
    return {
        "title": title,
        "axis": axis,
        "rows": rows,
        "hidden": len(results) - len(shown),
        "unit": (next(iter(units)) or "probability") if len(units) == 1 else "",
        "any_fuzzy": any(one["is_fuzzy"] for one in rows),
        "any_bounded": any(one["bounds"] for one in rows),
        "is_ranked": any("rank" in one for one in rows),
        "limits": sorted({name for one in rows for name in one["mark"]["limits"]}),
    }
