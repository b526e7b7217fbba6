"""How far a result moves between the lowest and the highest answer given on each rated event."""

from collections.abc import Sequence

import numpy as np

from engine.analysis.figures import Figures, integration_weights
from engine.analysis.focus import Focus, Prepared
from engine.evaluation.ranking import ranks
from engine.evaluation.results import cuts_given, point_of
from engine.evaluation.substitutes import bounds_with, points_with
from engine.evaluation.vectors import Inputs
from engine.judgement.fuzzy import FloatArray
from engine.study.schema import Event, Method, Study


def leverage_of(study: Study, focus: Focus, lowest: Inputs, highest: Inputs) -> list[Figures]:
    """For the rated events that the result depends on, the greatest swing first."""
    own = {event for part in (focus.whole, *focus.parts) for event in part.subject.events}
    events = [event.id for event in study.events if event.ratings and event.id in own]
    if not events:
        return []
    if study.method.headline == "point":
        lows, highs = (_points(study, focus.whole, events, answers) for answers in (lowest, highest))
    else:
        lows, highs = (_fuzzy_values(study.method, focus, events, answers) for answers in (lowest, highest))
    rows: list[Figures] = [
        {"event": event, "low": low, "high": high, "swing": abs(high - low)}
        for event, low, high in zip(events, lows.tolist(), highs.tolist(), strict=True)
    ]
    places = ranks(row["swing"] for row in rows)
    return [rows[index] for index in sorted(range(len(rows)), key=places.__getitem__)]


def _points(study: Study, whole: Prepared, events: Sequence[str], answers: Inputs) -> FloatArray:
    subject = whole.subject
    elements = map(study.elements.get, subject.events)
    is_frequency = np.array([isinstance(one, Event) and one.is_frequency for one in elements], np.bool_)
    points = points_with(subject, whole.at(answers).inputs.points, is_frequency)
    unmoved = np.array(point_of(subject))
    return np.asarray(np.minimum(_by_event(whole, events, points, unmoved), subject.ceiling))


def _fuzzy_values(method: Method, focus: Focus, events: Sequence[str], answers: Inputs) -> FloatArray:
    ends = np.zeros((len(events), 2 * method.alpha_levels))
    for part in focus.parts:
        moved = bounds_with(part.subject, part.directions, part.at(answers).inputs.ends)
        ends += _by_event(part, events, moved, cuts_given(part.subject, part.directions, with_changes=False).ends)
    weights = np.tile(integration_weights(method.integration, method.alpha_levels), 2) / 2
    return np.asarray((np.minimum(ends, focus.whole.subject.ceiling) * weights).sum(axis=1))


def _by_event(part: Prepared, events: Sequence[str], by_level: FloatArray, unmoved: FloatArray) -> FloatArray:
    rows = dict(zip(part.subject.events, by_level, strict=True))
    return np.array([rows.get(event, unmoved) for event in events])
