"""What moved between two runs, as the rows of the page's tables."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from engine.analysis.comparing.moves import distance, factor_between
from engine.notation import figure
from engine.results import Figure
from engine.results.comparison import (
    ChoiceMoves,
    ComparedChoice,
    ComparedMeasure,
    ComparedResult,
    Course,
    CourseMove,
    InScenario,
    LossMoves,
    RankedMeasure,
    ResultMove,
    ScenarioMove,
    ScenarioResultMove,
    SequenceCount,
    SequenceMove,
    SequenceMoves,
    TimelineMoves,
)
from engine.study.schema import KINDS, Threat
from presentation.clock import clock_of
from presentation.measure_words import digits_apart, money
from presentation.sections.cut_sets import count_in_words
from presentation.words import FIGURE_NAMES, NOTHING, joined, number, upwards
from studies.runs.comparison_names import NamedRun, Names

_SECTIONS = ("groups", "event_trees", "outcomes", "threats", "gates", "events")
_MOST_ROWS = 100
_MOST_SCENARIOS = 30
_GOES_BY = {key: f"by its {name}" for key, name in FIGURE_NAMES.items()} | {
    "worst": "by the top of its range",
    "timeline": "at its peak in the timeline",
}


class Side(NamedTuple):
    """A figure in one run. `goes_by` says what decided its verdict, where that is another figure."""

    text: str
    unit: str | None = None
    verdict: str | None = None
    goes_by: str = ""


class Row(NamedTuple):
    id: str
    name: str
    before: Side | None
    after: Side | None
    move: str
    rank: str = ""
    detail: str = ""  # under the name


def result_sections(results: Sequence[ResultMove], which: Figure, names: Names) -> Iterator[dict[str, Any]]:
    for section in _SECTIONS:
        if own := [result for result in results if result["section"] == section]:
            title = "Bow-tie top events" if section == "event_trees" else KINDS[section].plural.capitalize()
            yield {"title": title, "has_ranks": section == "outcomes", **_moved_among(own, which, names)}


def loss_rows(losses: LossMoves, which: Figure, names: Names) -> dict[str, Any]:
    """Give every total, and then the outcomes whose expected loss moved."""
    totals = [result_row(one, which, names)._replace(name="Total") for one in losses["totals"]]
    outcomes = _moved_among(losses["outcomes"], which, names)
    return outcomes | {"rows": totals + outcomes["rows"]}


def choice_card(choice: ChoiceMoves) -> dict[str, Any]:
    """Give each run's recommended plan, and the measures whose appraisal moved, those with another finding first."""
    names, sides = {one["id"]: one["name"] for one in choice["measures"]}, (choice["before"], choice["after"])

    def plan(own: ComparedChoice | None) -> str:
        if not own or own["recommended"] is None:
            return "No plan is enough" if own else "No measure was appraised"
        return joined(f"“{names[id]}”" for id in own["recommended"]) or "Take none of the measures"

    def side(measure: ComparedMeasure | None, own: ComparedChoice | None) -> Side | None:
        if not (measure and own):
            return None
        digits = digits_apart(measure["cost"], measure["justified"], 3)
        cost, worth = (money(amount, own["currency"], digits) for amount in (measure["cost"], measure["justified"]))
        figures = f"{cost} for a worth of {worth}"
        text = "Worth its cost" if measure["worthwhile"] else "Not worth its cost"
        return Side(
            text, f"({figures})", measure["verdict"]["overall"], "with it" * bool(measure["verdict"]["overall"])
        )

    rows, same_money = [], len({own["currency"] for own in sides if own}) == 1
    for one in choice["measures"]:
        old, new = one["before"], one["after"]
        move = "gone" if old else "new"
        if old and new:
            factor = factor_between(old["justified"], new["justified"], 1.0 if same_money else None)
            move = move_in_words(factor if factor is None or factor >= 0 else None)
        row = Row(one["id"], one["name"], side(old, sides[0]), side(new, sides[1]), move)
        if row.before != row.after:
            rows.append(row)
    rows.sort(key=lambda row: bool(row.before and row.after and row.before.text == row.after.text))
    plans = [sorted(own["recommended"]) if own and own["recommended"] else plan(own) for own in sides]
    return {
        "plans": list(map(plan, sides)),
        "has_moved": plans[0] != plans[1],
        "rows": rows[:_MOST_ROWS],
        "more": len(rows[_MOST_ROWS:]),
        "unmoved": len(names) - len(rows),
    }


def _moved_among(results: Sequence[ResultMove], which: Figure, names: Names) -> dict[str, Any]:
    """Give the rows of the results that moved, the furthest first, and count the others."""
    moved = sorted((one for one in results if _has_moved(one, which)), key=lambda one: -distance(one["factor"][which]))
    rows = [result_row(one, which, names) for one in moved[:_MOST_ROWS]]
    return {"rows": rows, "more": len(moved) - len(rows), "unmoved": len(results) - len(moved)}


def _has_moved(result: ResultMove, which: Figure) -> bool:
    old, new, factor = result["before"], result["after"], result["factor"][which]
    if not (old and new) or (old["rank"], old["judged"]) != (new["rank"], new["judged"]):
        return True
    return (old[which], old["unit"]) != (new[which], new["unit"]) if factor is None else bool(distance(factor))


def result_row(result: ResultMove, which: Figure, names: Names) -> Row:
    id, old, new = result["id"], result["before"], result["after"]
    move = move_in_words(result["factor"][which]) if old and new else "gone" if old else "new"
    ranks = [str((one and one["rank"]) or NOTHING) for one in (old, new)]
    rank = f"still {ranks[0]}" if ranks[0] == ranks[1] else " to ".join(ranks)
    return Row(id, names.of(id), _side(old, which, id, names.before), _side(new, which, id, names.after), move, rank)


def _side(figures: ComparedResult | None, which: Figure, id: str, run: NamedRun) -> Side | None:
    if not figures:
        return None
    value, limits = figures[which], run.thresholds(id)
    text = f"at most {upwards(value, limits)}" if figures["bound_only"] else number(value, limits=limits)
    return Side(text, figures["unit"], figures["judged"], _goes_by(figures["decided_by"], which))


def _goes_by(decided_by: Sequence[str], shown: Figure) -> str:
    return _GOES_BY[decided_by[0]] if decided_by and shown not in decided_by else ""


def move_in_words(factor: float | None) -> str:
    """Word the factor by which a figure moved.

    >>> [move_in_words(factor) for factor in (1.0, 1.0001, 1.25, 0.75, 20, 0.05, 0, None)]
    ['none', 'under 0.1%', '+25.0%', '−25.0%', '× 20.0', '÷ 20.0', 'to 0', '–']
    """
    if factor is None:
        return "–"
    if factor == 0:
        return "to 0"
    if abs(factor - 1) < 0.001:
        return "under 0.1%" if distance(factor) else "none"
    if 0.5 < factor < 2:
        return f"{factor - 1:+.1%}".replace("-", "−")
    return f"× {figure(factor)}" if factor > 1 or math.isinf(1 / factor) else f"÷ {figure(1 / factor)}"


def rank_move(old: RankedMeasure | None, new: RankedMeasure | None) -> str:
    if not old or not new:
        return "new" if new else "gone"
    places = old["rank"] - new["rank"]
    return f"{'up' if places > 0 else 'down'} {abs(places)}" if places else ""


def scenario_cards(scenarios: Sequence[ScenarioMove], which: Figure, names: Names) -> dict[str, Any]:
    """Give the scenarios in which something moved, those with another verdict first, and count the others."""
    moved = [one for one in scenarios if one["results"] or one["before"] != one["after"]]
    moved.sort(key=lambda one: one["before"] == one["after"])
    cards = [
        {**one, "rows": [_scenario_row(result, which, names) for result in one["results"]]}
        for one in moved[:_MOST_SCENARIOS]
    ]
    return {"cards": cards, "more": len(moved) - len(cards), "unmoved": len(scenarios) - len(moved)}


def _scenario_row(result: ScenarioResultMove, which: Figure, names: Names) -> Row:
    id, old, new = result["id"], result["before"], result["after"]
    present = [one for one in (old, new) if one]
    shown: Figure = which if all(one[which] is not None for one in present) else "point"

    def side(figures: InScenario | None, run: NamedRun) -> Side | None:
        if not figures:
            return None
        kind = "peak " if figures["is_peak"] else "point " if shown != which else ""
        text = kind + number(figures[shown], limits=run.thresholds(id))
        goes_by = _goes_by(figures["decided_by"], shown)
        if figures["decided_by"] == ["point"] and "point" not in run.analysis.rule.figures:
            goes_by = "already by its point" * (figures["judged"] == "intolerable")
        return Side(text, figures["unit"], figures["judged"], goes_by)

    factor = result["factor"][shown] if old and new else present[0]["against_study"]
    return Row(id, names.of(id), side(old, names.before), side(new, names.after), move_in_words(factor))


def timeline_rows(timeline: TimelineMoves, names: Names) -> dict[str, Any]:
    """Give each result that moved a row for its peak, its end and each of its limits."""
    rows = [row for one in timeline["results"] for row in _course_rows(one, names)]
    spans = [clock and clock.span for clock in (clock_of(names.before.file), clock_of(names.after.file))]
    return {"rows": rows, "more": timeline["left_out"], "before": spans[0], "after": spans[1]}


def _course_rows(move: CourseMove, names: Names) -> Iterator[Row]:
    id, sides = move["id"], ((move["before"], names.before), (move["after"], names.after))

    def row(detail: str, old: Side | None, new: Side | None, moved: str) -> Row:
        return Row(id, names.of(id), old, new, moved, detail=detail)

    def value(course: Course, run: NamedRun, *, is_peak: bool) -> Side:
        text = number(course["peak"] if is_peak else course["end"], limits=run.thresholds(id))
        return Side(text, course["unit"], goes_by=f"at {_time(course['peak_at'], run)}" * is_peak)

    peaks, ends = ([course and value(course, run, is_peak=one) for course, run in sides] for one in (True, False))
    # A result that only rises has its peak at the end.
    if any(course and distance(course["end"] / course["peak"] if course["peak"] else 1) for course, _ in sides):
        yield row("At its peak", peaks[0], peaks[1], move_in_words(move["factor"]["peak"]))
        yield row("At the end", ends[0], ends[1], move_in_words(move["factor"]["end"]))
    else:
        yield row("At its peak, at the end", ends[0], ends[1], move_in_words(move["factor"]["end"]))
    for limit, direction in move["crossings"].items():
        old, new = (course and _crossing(course, limit, run) for course, run in sides)
        yield row(f"Passes the {limit} limit", old, new, direction or NOTHING)


def _crossing(course: Course, limit: str, run: NamedRun) -> Side:
    if limit not in course["crossings"]:
        return Side("no such limit")
    time = course["crossings"][limit]
    return Side("never" if time is None else f"after {_time(time, run)}" if time else "from the start")


def _time(time: float, run: NamedRun) -> str:
    clock = clock_of(run.file)
    assert clock
    return clock.said(time) if time else "the start"


def sequence_rows(moves: SequenceMoves, names: Names) -> dict[str, Any]:
    """Give the leading sequences of a result or, if only one run has any, why the other has none."""
    is_gate = moves["result"] in {gate.id for gate in names.after.file.gates}
    context = {"noun": "cut sets" if is_gate else "sequences"}
    if not (moves["before"] and moves["after"]):
        return context | {"lacking": names.after if moves["before"] else names.before, "is_gate": is_gate}
    rows = [
        _sequence_row(one, moves["before"], moves["after"], names)
        | {"name": " + ".join(map(names.of, one["events"])) if is_gate else _in_words(moves["result"], one, names)}
        for one in moves["sequences"]
    ]
    counts = [count_in_words(one["count"]) for one in (moves["before"], moves["after"])]
    return context | {"rows": rows, "counts": counts, "has_ranks": any(row["rank"] for row in rows)}


def _in_words(result: str, sequence: SequenceMove, names: Names) -> str:
    """Write a sequence as the dashboard does: its threat, if any, and then its events in the order of its path."""
    run, start = names.after if sequence["after"] else names.before, sequence["start"]
    events = " → ".join(map(names.of, run.in_path_order(result, start, sequence["events"])))
    return f"{names.of(start)}: {events}" if start and isinstance(run.element(start), Threat) else events


def _sequence_row(sequence: SequenceMove, before: SequenceCount, after: SequenceCount, names: Names) -> dict[str, Any]:
    old, new = sequence["before"], sequence["after"]
    lacking = None if old and new else after if old else before
    # A run lists only its leading sequences, so one that it lacks may be among the rest.
    is_unlisted = bool(lacking and lacking["listed"] < lacking["count"])
    return {
        **sequence,
        "absent": f"not in the first {lacking['listed']:,}" if lacking and is_unlisted else NOTHING,
        "move": move_in_words(sequence["factor"]),
        "rank": ("down or gone" if old else "up or new") if is_unlisted else rank_move(old, new),
    }
