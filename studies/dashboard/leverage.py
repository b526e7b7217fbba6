"""Ask where it matters: the rated events by how far their answers move a result."""

from engine.evaluation.ranking import ranks
from presentation.analysis import Analysis, Result
from studies.dashboard import charts
from studies.dashboard.sections import Section, leading_figure, leads_with_fuzzy

_MOST_ROWS = 15
_TICKED = 5


def with_ranks(events: list[Result]) -> list[Result]:
    """Pooled results have their ranks already, in place of the swings."""
    if all("rank" in one for one in events):
        return events
    return [one | {"rank": rank} for one, rank in zip(events, ranks(one["swing"] for one in events), strict=True)]


def leverage(analysis: Analysis, chosen: str) -> Section | None:
    ranked = {name: events for name, events in (analysis.results.get("leverage") or {}).items() if events}
    if not ranked:
        return None
    name, elements = chosen if chosen in ranked else next(iter(ranked)), analysis.file.elements
    is_pooled = bool(analysis.results.get("pooled"))
    moving = [one for one in with_ranks(ranked[name]) if is_pooled or one["swing"] > 0]
    rows: list[Section] = [
        {"element": elements[one["event"]], "is_ticked": place < _TICKED}
        | {"split": analysis.by_id[one["event"]].get("split"), **one}
        for place, one in enumerate(moving[:_MOST_ROWS])
    ]
    own = leading_figure(analysis, name)
    shown = {
        "element": elements[name],
        "choices": [elements[one] for one in ranked],
        "figure": "fuzzy value" if leads_with_fuzzy(analysis, name) else "point",
        "unit": analysis.by_id[name].get("unit"),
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
