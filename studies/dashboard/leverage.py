"""Ask where it matters: the rated events by how far their answers move a result."""

from studies.dashboard import charts
from studies.dashboard.sections import Section, leads_with_fuzzy
from studies.runs.reading import Analysis

_MOST_ROWS = 15
_TICKED = 5


def leverage(analysis: Analysis, chosen: str) -> Section | None:
    ranked = {name: events for name, events in (analysis.results.get("leverage") or {}).items() if events}
    if not ranked:
        return None
    name, elements = chosen if chosen in ranked else next(iter(ranked)), analysis.file.elements
    is_pooled = bool(analysis.results.get("pooled"))
    moving = [one for one in ranked[name] if is_pooled or one["swing"] > 0]
    rows = [
        {"rank": rank, "element": elements[one["event"]], "is_ticked": rank <= _TICKED}
        | {"split": analysis.by_id[one["event"]].get("split"), **one}
        for rank, one in enumerate(moving[:_MOST_ROWS], 1)
    ]
    fuzzy_first, result = leads_with_fuzzy(analysis, name), analysis.by_id[name]
    own = result["fuzzy"]["value"] if fuzzy_first else result["point"]
    shown = {
        "element": elements[name],
        "choices": [elements[one] for one in ranked],
        "figure": "fuzzy value" if fuzzy_first else "point",
        "unit": result.get("unit"),
        "own": own,
        "rows": rows,
        "hidden": len(moving) - len(rows),
        "unmoving": len(ranked[name]) - len(moving),
    }
    if is_pooled:
        return shown
    axis = charts.axis_over([own, *(one[end] for one in rows for end in ("low", "high"))])
    rows = [one | {"ends": [axis.at(one["low"]), axis.at(one["high"])]} for one in rows]
    return shown | {"rows": rows, "axis": axis, "own_at": axis.at(own)}
