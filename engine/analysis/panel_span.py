"""How far apart the panel's answers would put each result. Pooling "low" and "high" hides that in a "medium"."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache

import numpy as np

from engine.analysis.cases import Cases, batch_of
from engine.evaluation.vectors import Inputs
from engine.judgement.events import Estimate, EventValue, multiplied_points, rated_point
from engine.judgement.pooling import rating_shape
from engine.judgement.records import tally_of, updated_point
from engine.logic.store import TooLargeError
from engine.results import EventResult, Result
from engine.study.events import Event
from engine.study.panel import raw_weights
from engine.study.sources.masses import points_alone


def add_panel_spans(cases: Cases, results: Mapping[str, Result], events: Mapping[str, EventResult]) -> None:
    """Give the panel's events and the main results their `panel_span`. A result that is too large to solve has none."""
    study = cases.study
    if not (spans := _event_spans(cases)):
        return
    for event in (one for one in study.events if study.valued(one).id in spans and not study.shares_in_group(one)):
        own, of_source = events[event.id], spans[study.valued(event).id]
        own["panel_span"] = multiplied_points(of_source, event, study)
        if "unmultiplied" in own:
            own["unmultiplied"]["panel_span"] = of_source
    spans = {id: result["panel_span"] for id, result in events.items() if "panel_span" in result}
    # A span is one cut, and the other events have none but their point.
    ranges = {id: [cases.values[id].value.point] * 2 for id in study.cause_of} | spans
    values = {id: _between(cases.values[id], ends, study.unit_of(study.elements[id])) for id, ends in ranges.items()}
    points = cases.inputs.points
    at_points = Inputs(points, points.columns([0, 0]), np.zeros_like(cases.inputs.has_width))
    batch = batch_of([cases.changed(values, at_points)])
    for result in study.main_results:
        with suppress(TooLargeError):
            results[result.id]["panel_span"] = sorted(cases.figures(result.id, batch).ends[0].tolist())


def _event_spans(cases: Cases) -> dict[str, list[float]]:
    """Find the least and the greatest point that one answer which counts would give alone, before any factor."""
    study, weights = cases.study, raw_weights(cases.study)
    point_of = cache(lambda shape, within: rated_point(shape, study.method, within))

    def alone(event: Event) -> list[float]:
        if (pooled := cases.values[event.id].pooled) is None:
            return points_alone(event, study, weights)
        given = [(event.ratings or {})[expert] for expert in pooled.shares]
        distinct = [
            *{one for one in given if isinstance(one, str)},
            *(one for one in given if not isinstance(one, str)),
        ]
        return [point_of(rating_shape(one, study.terms, study.method, event.range), event.range) for one in distinct]

    spans = {}
    for event in (one for one in study.events if one.ratings or one.masses):
        ends = [end(points) for end in (min, max)] if (points := alone(event)) else []
        if event.records:
            ends = [updated_point(end, tally_of(event)) for end in ends]
        value = cases.values[event.id]
        spans[event.id] = ends or [float((value.unmultiplied or value).value.point)] * 2
    return spans


def _between(value: EventValue, span: list[float], unit: str | None) -> EventValue:
    ends = np.array(span)[:, None]
    return EventValue(Estimate(value.value.point, ends), Estimate(value.complement.point, (1 - ends) * (unit is None)))
