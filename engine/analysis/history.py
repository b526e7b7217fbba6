"""The results and their verdicts as they stood before the dated records, and after each date."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from itertools import accumulate

import numpy as np

from engine.analysis import notices
from engine.analysis.cases import Cases
from engine.analysis.judging import peaks_at, verdicts_in, work_to_judge
from engine.analysis.points import ceilings_of, vectors_of
from engine.evaluation.subjects import with_moments
from engine.evaluation.vectors import Inputs, Vectors, chunks, root_values
from engine.judgement.events import EventValue, shared_out, with_factors, with_records
from engine.judgement.records import Tally, tally_of
from engine.logic.store import TooLargeError
from engine.results import OptionalSections
from engine.results.rule import Rule, Verdicts
from engine.study.criteria import verdict_of
from engine.study.events import Event, Record, moment_of
from engine.study.problems import Problem

_MOST_DATES = 200
# In nodes × vectors. Past it, the dates are judged by their points alone.
_WORK_FOR_VERDICTS = 2**30

# For each event that records move, its value at each date.
_Courses = Mapping[str, Sequence[EventValue]]


def history_results(cases: Cases, rule: Rule) -> tuple[OptionalSections, list[Problem]]:
    """Compute `record_history`, if any record has a date."""
    study = cases.study
    recorded = [event for event in study.events if event.records]
    typed = {moment_of(one.date): one.date for event in recorded for one in event.records if one.date}
    if not typed:
        return {}, []
    moments = _thinned(sorted(typed))
    courses = {event.id: _course(event, cases.values[event.id], moments) for event in recorded}
    courses = {
        event.id: [with_factors(value, event, study) for value in courses[study.valued(event).id]]
        for event in study.events
        if study.valued(event).records
    }
    results = (*study.main_results, *recorded)
    ids = list(dict.fromkeys([*study.focus_ids, *(element.id for element in results)]))
    try:
        series = _series(cases, courses, list(dict.fromkeys([*ids, *rule.ids])), len(moments) + 1)
    except TooLargeError:
        return {}, [notices.history_skipped()]
    dated = list(_verdicts(cases, rule, courses, series))
    judged, is_skipped = list(map(rule.judged, dated)), any(None in one.values() for one in dated)
    limited = [(id, limits) for id, limits in study.all_limits if id in ids]
    return {
        "record_history": {
            "dates": [None, *(typed[moment] for moment in moments)],
            "values": {id: series[id] for id in ids},
            "verdicts": {id: [verdict_of(value, limits) for value in series[id]] for id, limits in limited},
            "judged": {
                key: [one["judged"][key] for one in judged]
                for key in judged[0]["judged"]
                if key in ids or key not in study.elements
            },
            "overall": [one["verdict"]["overall"] for one in judged],
        }
    }, [notices.verdicts_skipped("each date of its records", "events")] * is_skipped


def _thinned(moments: list[datetime]) -> list[datetime]:
    if len(moments) <= _MOST_DATES:
        return moments
    return [moments[index * (len(moments) - 1) // (_MOST_DATES - 1)] for index in range(_MOST_DATES)]


def _course(event: Event, value: EventValue, moments: Sequence[datetime]) -> list[EventValue]:
    """Follow an event through its undated records, and then through those up to each moment, before any factor."""
    arrivals: list[list[Record]] = [[] for _ in range(len(moments) + 1)]
    for record in event.records:
        arrivals[1 + bisect_left(moments, moment_of(record.date)) if record.date else 0].append(record)
    tallies = list(
        accumulate(arrivals, lambda so_far, new: so_far.plus(new) if new else so_far, initial=tally_of(event, ()))
    )
    values: dict[Tally, EventValue] = {one: with_records(value.prior or value, one) for one in set(tallies[1:])}
    return [values[one] for one in tallies[1:]]


def _series(cases: Cases, courses: _Courses, ids: Sequence[str], count: int) -> dict[str, list[float]]:
    """Evaluate each result's point at each date."""
    study, logic = cases.study, cases.logic
    points = {event.id: cases.values[event.id].point for event in study.events}
    vectors, moving = vectors_of(study, logic, points).columns([0] * count), {}
    for event in study.events:
        if event.id in courses or event.id in study.cause_of:
            p, q = np.transpose([one.point for one in courses.get(event.id, [cases.values[event.id]] * count)])
            moving[event.id] = p, q
    moving |= shared_out(study, moving)
    for level, id in enumerate(logic.events):
        if id in moving:
            vectors.p[level], vectors.q[level] = moving[id]
    diagram, ceilings = logic.diagram(*ids), ceilings_of(study)
    own_rows: Vectors = vectors.rows(diagram.variables)
    probe = Inputs(own_rows, own_rows.columns([0, -1]), cases.inputs.has_width[diagram.variables])
    diagram = with_moments(diagram, logic.timings_in(diagram), probe)
    terms = np.hstack([root_values(diagram, own_rows.columns(run)) for run in chunks(diagram, count)])
    sums = np.add.reduceat(terms, np.cumsum([0, *(len(logic.terms[id]) for id in ids[:-1])]))
    series = {id: np.minimum(row, ceilings[id]).tolist() for id, row in zip(ids, sums, strict=True)}
    # A member's point is its group's value, which is a little more than the chance of any of its parts.
    return series | {id: moving[id][0].tolist() for id in series if id in study.cause_of}


def _verdicts(cases: Cases, rule: Rule, courses: _Courses, series: Mapping[str, list[float]]) -> Iterator[Verdicts]:
    """Judge the study as it stood at each date, its timeline too."""
    study, count = cases.study, len(next(iter(courses.values())))
    dates = [{id: own[place] for id, own in courses.items()} for place in range(count)]
    if rule.keys and rule.judge_by != "point" and work_to_judge(cases, rule) * count <= _WORK_FOR_VERDICTS:
        every = [own for batch in cases.batches(_inputs(cases, dates)) for own in verdicts_in(cases, rule, batch)]
    else:
        every = [rule.of_points({id: own[at] for id, own in series.items()}, is_fuzzy=True) for at in range(count)]
    for verdicts, values in zip(every, dates, strict=True):
        if study.timeline and verdicts:
            points = {one.id: values.get(one.id, cases.values[one.id]).value.point for one in study.events}
            yield rule.over_time(verdicts, peaks_at(study, rule, points, share=1 / (4 * count)))
        else:
            yield verdicts


def _inputs(cases: Cases, dates: Sequence[Mapping[str, EventValue]]) -> Iterator[Inputs]:
    """Lay out each date's values, changing only what differs from the date before."""
    inputs, last = cases.inputs, dict[str, EventValue]()
    for values in dates:
        new = {id: one for id, one in values.items() if one is not last.get(id) or id in cases.study.cause_of}
        inputs, last = cases.changed(new, inputs), dict(values)
        yield inputs
