"""Belief masses, records, scenarios and timelines as tables for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from elicitree.printing.tables import Cell, by_id, label_of, ranking, table
from engine.notation import figure
from engine.study.problems import listed, shown
from engine.study.schema import Scenario, Study

_MOST_COLUMNS = 6


def update_sections(study: Study, results: dict[str, Any]) -> Iterator[str]:
    yield _beliefs(study, results["events"])
    yield _records(study, results["events"])
    if history := results.get("record_history"):
        dates = [date or "Before" for date in history["dates"]]
        yield _series("As the records came in", study, dates, history["values"])
    if "timeline" in results:
        yield from _timeline("Over time", study, results["timeline"])
    for scenario in study.scenarios:
        yield from _scenario(study, scenario, results)


def _beliefs(study: Study, events: dict[str, Any]) -> str:
    rows = [
        [name, label_of(study, name), one["belief"], one["plausibility"], one["conflict"]]
        for name, one in events.items()
        if "belief" in one
    ]
    title = f"Belief masses, by {study.method.combination.capitalize()}'s rule"
    return table(title, ["Id", "Label", "Belief", "Plausibility", "Conflict"], rows)


def _records(study: Study, events: dict[str, Any]) -> str:
    rows: list[list[Cell]] = [
        [
            event.id,
            label_of(study, event.id),
            f"{sum(one.count for one in event.records):,.10g} in {sum(one.out_of for one in event.records):,.10g}",
            events[event.id]["prior"],
            events[event.id]["point"],
        ]
        for event in study.events
        if event.records
    ]
    return table("Updated by records", ["Id", "Label", "Records", "Before", "After"], rows)


def _series(title: str, study: Study, headings: Sequence[str], values: dict[str, list[float]]) -> str:
    """The first and the last column, and a few evenly between them."""
    columns = sorted({step * (len(headings) - 1) // (_MOST_COLUMNS - 1) for step in range(_MOST_COLUMNS)})
    rows: list[list[Cell]] = [
        [name, label_of(study, name), *(series[column] for column in columns)] for name, series in values.items()
    ]
    return table(title, ["Id", "Label", *(headings[column] for column in columns)], rows)


def _timeline(title: str, study: Study, timeline: dict[str, Any]) -> Iterator[str]:
    values = {name: timeline["values"][name] for name in study.reported_ids or timeline["values"]}
    unit = f"time unit: {shown(study.time_unit)}"
    yield _series(f"{title} ({unit})", study, [shown(time) for time in timeline["times"]], values)
    rows = [
        [name, label_of(study, name), *(_crossing(times, limit) for limit in ("acceptable", "tolerable"))]
        for name, times in timeline["crossings"].items()
    ]
    yield table(f"First above the limits ({unit})", ["Id", "Label", "Acceptable", "Tolerable"], rows)


def _crossing(times: dict[str, float | None], limit: str) -> str:
    return "-" if times.get(limit) is None else shown(times[limit])


def _scenario(study: Study, scenario: Scenario, results: dict[str, Any]) -> Iterator[str]:
    found = results["scenarios"][scenario.id]
    title = f"Scenario {shown(scenario.name)}: {_assumptions(scenario)}"
    if scenario.observed or scenario.observed_at:
        title += f"; probability of the evidence {figure(found['evidence_probability'], plain=True)}"
    if "timeline" in found:
        yield from _timeline(title, study, found["timeline"])
        return
    before = {name: one["point"] for name, one in by_id(results).items()}
    after, variation = found["values"], found["variation"]
    names = [name for name in dict.fromkeys([*study.reported_ids, *found["verdicts"]]) if name in after] or variation
    rows = [[name, label_of(study, name), before[name], after[name], found["verdicts"].get(name, "")] for name in names]
    yield table(title, ["Id", "Label", "Before", "After", ""], rows)
    moved = [name for name in variation if after[name] != before[name]]
    moved.sort(key=lambda name: -float("inf") if variation[name] is None else -variation[name])
    rows = [[name, label_of(study, name), before[name], after[name], variation[name]] for name in moved]
    yield ranking("Its events, by variation", ["Id", "Label", "Before", "After", "Variation"], rows)


def _assumptions(scenario: Scenario) -> str:
    parts = [f"{name} set to {shown(value)}" for name, value in scenario.set.items()]
    parts += [f"{step} observed" for step in scenario.observed]
    parts += [f"{step} at {shown(one.at)}" for one in scenario.observed_at for step in one.observed]
    return listed(parts, most=6) or "no change"
