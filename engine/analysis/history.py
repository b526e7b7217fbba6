"""How the points moved as dated precursor records came in."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from engine.analysis.figures import Figures
from engine.analysis.scenarios import ceilings_of, vectors_of
from engine.evaluation.vectors import Vectors, chunks, node_values
from engine.judgement.common_causes import shared_out
from engine.judgement.events import EventValue
from engine.judgement.points import Point
from engine.judgement.records import Tally, updated
from engine.logic.model import Logic
from engine.study.criteria import verdict_of
from engine.study.network import moment_of
from engine.study.schema import Event, Record, Study

MOST_DATES = 200


def record_history(study: Study, values: Mapping[str, EventValue], logic: Logic) -> Figures | None:
    """The points with the undated records alone, then after each date. None if no record has a date."""
    recorded = [event for event in study.events if event.records]
    typed = {moment_of(one.date): one.date for event in recorded for one in event.records if one.date}
    if not typed:
        return None
    moments = _thinned(sorted(typed))
    points = {id: value.point for id, value in values.items()}
    vectors = vectors_of(logic, points | shared_out(study, points)).columns([0] * (len(moments) + 1))
    courses = {}
    for event in study.events:
        if event.records or event.id in study.cause_of:
            valued = study.valued(event)
            p, q = np.transpose(_course(valued, (values[valued.id].prior or values[valued.id]).point, moments))
            courses[event.id] = p, q
    courses |= shared_out(study, courses)
    for level, id in enumerate(logic.events):
        if id in courses:
            vectors.p[level], vectors.q[level] = courses[id]
    results = (*study.top_gates, *study.bow_ties, *study.outcomes, *study.groups, *recorded)
    ids = [*study.focus_ids, *(element.id for element in results)]
    series = _series(study, logic, list(dict.fromkeys(ids)), vectors)
    # A member's point is its group's value, which is a little more than the chance of any of its parts.
    series |= {id: courses[id][0].tolist() for id in series if id in study.cause_of}
    return {
        "dates": [None, *(typed[moment] for moment in moments)],
        "values": series,
        "verdicts": {
            id: [verdict_of(value, limits) for value in series[id]] for id, limits in study.all_limits if id in series
        },
    }


def _thinned(moments: list[datetime]) -> list[datetime]:
    if len(moments) <= MOST_DATES:
        return moments
    return [moments[index * (len(moments) - 1) // (MOST_DATES - 1)] for index in range(MOST_DATES)]


def _course(event: Event, prior: Point, moments: Sequence[datetime]) -> list[Point]:
    arrivals: list[list[Record]] = [[] for _ in range(len(moments) + 1)]
    for record in event.records:
        arrivals[1 + bisect_left(moments, moment_of(record.date)) if record.date else 0].append(record)
    course, tally, weight = [], Tally(), event.prior_weight or 0.0
    for records in arrivals:
        tally = tally.plus(records)
        complement = 0.0 if event.is_frequency else updated(prior[1], weight, tally.spared, tally.out_of)
        course.append((updated(prior[0], weight, tally.count, tally.out_of), complement))
    return course


def _series(study: Study, logic: Logic, ids: Sequence[str], vectors: Vectors) -> dict[str, list[float]]:
    diagram, ceilings = logic.diagram(*ids), ceilings_of(study)
    own = vectors.rows(diagram.variables)
    terms = np.hstack([node_values(diagram, own.columns(run))[diagram.roots] for run in chunks(diagram, own.width)])
    firsts = np.cumsum([0, *(len(logic.terms[id]) for id in ids[:-1])])
    sums = np.add.reduceat(terms, firsts)
    return {id: np.minimum(row, ceilings[id]).tolist() for id, row in zip(ids, sums, strict=True)}
