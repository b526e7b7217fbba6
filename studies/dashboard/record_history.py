"""How the risk moved as dated records came in."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from engine.study.network import moment_of
from presentation.analysis import Analysis
from studies.dashboard import lines
from studies.dashboard.sections import Section, leading_ids
from studies.dashboard.verdicts import limits_of

_MOST_RESULTS = 8
_MOST_EVENTS = 6
_MOST_DOTS = 30
# The stretches to the left and the right show the value before the first date and after the last.
_FIRST, _LAST = 12, 94


def record_history(analysis: Analysis) -> Section | None:
    history = analysis.results.get("record_history")
    if not history:
        return None
    values, events = history["values"], analysis.results["events"]
    moved = [name for name in dict.fromkeys([*leading_ids(analysis), *values]) if len(set(values.get(name, ()))) > 1]
    names = [name for name in moved if name not in events][:_MOST_RESULTS]
    names += [name for name in moved if name in events][:_MOST_EVENTS]
    places, dates = _places(history["dates"][1:]), [_in_words(date) for date in history["dates"][1:]]
    return {
        "charts": [_chart(analysis, name, history, places, dates) for name in names],
        "hidden": len(moved) - len(names),
        "unmoved": len(values) - len(moved),
    }


def _chart(analysis: Analysis, name: str, history: Mapping[str, Any], places: list[float], dates: list[str]) -> Section:
    element, values = analysis.file.elements[name], history["values"][name]
    verdicts = history.get("verdicts", {}).get(name) or [None] * len(values)
    limits = limits_of(element)
    height = lines.height_for([values], limits)
    stairs = [(x, value) for ends, value in zip(pairwise([0, *places, 100]), values, strict=True) for x in ends]
    changes = [index for index in range(1, len(values)) if verdicts[index] != verdicts[index - 1]]
    ends = [(0, "start"), (-1, "end")] if len(dates) > 1 else [(0, "middle")]
    marks = [{"x": places[end], "label": dates[end].split(",")[0], "anchor": anchor} for end, anchor in ends]
    dots = [{"x": x, "y": height.at(value)} for x, value in zip(places, values[1:], strict=True)]
    rows = [
        {"date": dates[index - 1] if index else "", "value": values[index], "verdict": verdicts[index]}
        for index in lines.tabled(len(values), changes)
    ]
    return {
        "element": element,
        "unit": analysis.by_id[name].get("unit"),
        "height": height,
        "marks": marks,
        "line": height.points(stairs),
        "limits": height.limits(limits),
        "dots": dots if len(dots) <= _MOST_DOTS else [],
        "first": values[0],
        "last": values[-1],
        "last_date": dates[-1],
        "verdict": verdicts[-1],
        "changed_on": dates[changes[-1] - 1] if changes else "",
        "rows": rows,
        "is_thinned": len(rows) < len(values),
    }


def _places(dates: Sequence[str]) -> list[float]:
    seconds = [moment_of(date).timestamp() for date in dates]
    span = seconds[-1] - seconds[0]
    return [round(_FIRST + (_LAST - _FIRST) * (one - seconds[0]) / span, 2) if span else 50 for one in seconds]


def _in_words(date: str) -> str:
    """
    >>> _in_words("2025-03-01"), _in_words("2025-03-01T08:30:00+02:00")
    ('1 Mar 2025', '1 Mar 2025, 08:30')
    """
    moment = moment_of(date)
    return f"{moment.day} {moment:%b %Y}" + (f", {moment:%H:%M}" if len(date) > len("2025-03-01") else "")
