"""The risk profile: each result over time, and when it first crosses a limit."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.study.schema import Scenario
from presentation.analysis import Analysis
from studies.dashboard import lines
from studies.dashboard.clock import Clock, clock_of
from studies.dashboard.sections import Section, leading_ids
from studies.dashboard.verdicts import limit_in_words, limits_of

Timeline = Mapping[str, Any]

_MOST_CHARTS = 12
_MOST_OFFERED = 300


def risk_profile(analysis: Analysis, chosen: str, scenario: Scenario | None = None) -> Section | None:
    """A chart for each result, or for the `chosen` element alone. A scenario's lines go over the study's own."""
    own, clock = analysis.results.get("timeline"), clock_of(analysis.file)
    if not own or not clock:
        return None
    shown = analysis.results["scenarios"][scenario.id]["timeline"] if scenario else own
    evidence = [clock.slice_at(one.at) or 0 for one in scenario.observed_at] if scenario else []
    leading = [name for name in leading_ids(analysis) if name in shown["values"]] or list(shown["values"])
    leading.sort(key=lambda name: -len(_crossings(shown, name)))
    names = [chosen] if chosen in shown["values"] else leading[:_MOST_CHARTS]
    offered = list(dict.fromkeys([*leading, *shown["values"]]))[: max(len(leading), _MOST_OFFERED)]
    hidden = [] if chosen in names else leading[_MOST_CHARTS:]
    return {
        "clock": clock,
        "charts": [_chart(analysis, clock, name, shown, own if scenario else None, evidence) for name in names],
        "chosen": chosen,
        "choices": [analysis.file.elements[name] for name in offered],
        "hidden": len(hidden),
        "hidden_crossing": sum(bool(_crossings(shown, name)) for name in hidden),
    }


def _chart(
    analysis: Analysis, clock: Clock, name: str, shown: Timeline, own: Timeline | None, evidence: Sequence[int]
) -> Section:
    element, values = analysis.file.elements[name], shown["values"][name]
    before = own["values"][name] if own else None
    limits = limits_of(element)
    crossed = {limit: clock.slice_at(time) or 0 for limit, time in _crossings(shown, name).items()}
    peak = values.index(max(values))

    def across(index: int) -> float:
        return round(100 * index / clock.steps, 2)

    drawn = [
        [(across(index), line[index]) for index in sorted({*lines.thinned(line), *crossed.values(), *evidence})]
        for line in ([values, before] if before else [values])
    ]
    height = lines.height_for([[value for _, value in line] for line in drawn], limits)
    rows = [
        {
            "time": clock.said(index * clock.step),
            "value": values[index],
            "before": before[index] if before else None,
            "is_observed": index in evidence,
            "crossed": [limit for limit, at in crossed.items() if at == index],
        }
        for index in lines.tabled(len(values), [*crossed.values(), *evidence, peak])
    ]
    return {
        "element": element,
        "unit": analysis.by_id[name].get("unit"),
        "height": height,
        "marks": clock.marks,
        "across": f"Time in {clock.units}",
        "line": height.points(drawn[0]),
        "before": height.points(drawn[1]) if before else "",
        "limits": height.limits(limits),
        "crossings": [{"x": across(index), "y": height.at(values[index])} for index in crossed.values()],
        "evidence": [across(index) for index in evidence],
        "last": values[-1],
        "last_before": before[-1] if before else None,
        "end": clock.said(clock.end),
        "peak": values[peak] if values[peak] > values[-1] * 1.005 else None,
        "peak_time": clock.said(peak * clock.step),
        "limit_news": _limit_news(clock, name, limits, shown, own),
        "rows": rows,
        "is_thinned": len(rows) < len(values),
    }


def _crossings(timeline: Timeline, name: str) -> dict[str, float]:
    return {limit: time for limit, time in timeline.get("crossings", {}).get(name, {}).items() if time is not None}


def _limit_news(
    clock: Clock, name: str, limits: Mapping[str, float], shown: Timeline, own: Timeline | None
) -> list[Section]:
    news = []
    for limit, value in limits.items():
        time, words = _crossings(shown, name).get(limit), limit_in_words(limit, value)
        if time is None:
            sentence = f"Stays within {words}"
        else:
            sentence = f"{'First crosses' if time else 'Is above'} {words} {_when(clock, time)}"
        if own and (own_time := _crossings(own, name).get(limit)) != time:
            otherwise = "within it" if own_time is None else f"above it {_when(clock, own_time)}"
            sentence += f" (without the scenario: {otherwise})"
        news.append({"limit": limit, "time": time, "sentence": f"{sentence}."})
    return news


def _when(clock: Clock, time: float) -> str:
    return f"after {clock.said(time)}" if time else "from the start"


def first_crossings(analysis: Analysis) -> list[str]:
    """Each result's crossing of its highest limit, the gravest and earliest first."""
    timeline, clock = analysis.results.get("timeline"), clock_of(analysis.file)
    if not timeline or not clock:
        return []
    crossed = {name: times for name in timeline.get("crossings", ()) if (times := _crossings(timeline, name))}
    highest = {name: "tolerable" if "tolerable" in times else "acceptable" for name, times in crossed.items()}
    order = sorted(crossed, key=lambda name: (highest[name] != "tolerable", crossed[name][highest[name]]))
    return [
        f"{analysis.name_of(name)} is above its {highest[name]} limit {_when(clock, crossed[name][highest[name]])}"
        for name in order
    ]
