"""How far a result moves between the lowest and the highest answer given on each rated event."""

from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np

from engine.analysis.cases import Prepared
from engine.analysis.figures import integration_weights
from engine.analysis.focus import Focus
from engine.evaluation.importance import bounds_with, points_with
from engine.evaluation.ranking import ranks
from engine.evaluation.subjects import Subject, cuts_given, point_of
from engine.evaluation.vectors import Inputs, Vectors, has_width
from engine.judgement.fuzzy import FloatArray
from engine.results import Swing
from engine.study.common_causes import parts_in
from engine.study.events import Event
from engine.study.schema import Method, Study


def leverage_of(study: Study, focus: Focus, lowest: Inputs, highest: Inputs) -> list[Swing]:
    """List the swings of the rated events that the result depends on, the greatest first. Raises TooLargeError."""
    own = {event for part in (focus.whole, *focus.parts) for event in part.subject.events}
    events = [event.id for event in study.events if event.ratings and event.id in own]
    lows, highs = (
        _of_events(study, focus, events, answers) | _of_shared(study, focus, own, answers)
        for answers in (lowest, highest)
    )
    rows: list[Swing] = [
        {"event": id, "low": lows[id], "high": highs[id], "swing": abs(highs[id] - lows[id])}
        for id in (event.id for event in study.events if event.id in lows)
    ]
    places = ranks(row["swing"] for row in rows)
    return [rows[index] for index in sorted(range(len(rows)), key=places.__getitem__)]


def _of_events(study: Study, focus: Focus, events: Sequence[str], answers: Inputs) -> dict[str, float]:
    """Compute the headline figure with each event in turn at its value in `answers`."""
    if not events:
        return {}
    if study.method.headline == "point":
        return dict(zip(events, _points(study, focus.whole, events, answers).tolist(), strict=True))
    return dict(zip(events, _fuzzy_values(study.method, focus, events, answers).tolist(), strict=True))


def _of_shared(study: Study, focus: Focus, own: Set[str], answers: Inputs) -> dict[str, float]:
    """Do the same for rated events whose answers move several variables: their group's parts, or events like them."""
    figures: dict[str, float] = {}
    for rated, variables in _moved_together(study).items():
        if not (moved := own & variables):
            continue
        if study.method.headline == "point":
            figure = point_of(_with_answers(focus.whole, moved, answers))
        else:
            cuts = (cuts_given(_with_answers(one, moved, answers), one.search, False) for one in focus.parts)
            figure = float(_integrated(study.method, focus, np.sum([one.ends for one in cuts], axis=0)))
        figures[rated] = figure
    return figures


def _moved_together(study: Study) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    parts = {cause.id: [part.name for part in parts_in(cause)] for cause in study.common_causes}
    for event in study.events:
        if (event.same_as or event.id in study.cause_of) and (source := study.valued(event)).ratings:
            cause = study.cause_of.get(event.id)
            found.setdefault(source.id, {source.id}).update(parts[cause.id] if cause else [event.id])
    return found


def _with_answers(prepared: Prepared, moved: Set[str], answers: Inputs) -> Subject:
    base, other = prepared.subject.inputs, prepared.at(answers).inputs
    chosen = np.array([name in moved for name in prepared.subject.events], np.bool_).reshape(-1, 1)
    points, ends = (
        Vectors(np.where(chosen, new.p, old.p), np.where(chosen, new.q, old.q))
        for new, old in ((other.points, base.points), (other.ends, base.ends))
    )
    return replace(prepared.subject, inputs=Inputs(points, ends, has_width(ends)))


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
        moved = bounds_with(part.subject, part.search, part.at(answers).inputs.ends)
        ends += _by_event(part, events, moved, cuts_given(part.subject, part.search, with_changes=False).ends)
    return _integrated(method, focus, ends)


def _integrated(method: Method, focus: Focus, ends: FloatArray) -> FloatArray:
    weights = np.tile(integration_weights(method.integration, method.alpha_levels), 2) / 2
    return np.asarray((np.minimum(ends, focus.whole.subject.ceiling) * weights).sum(axis=-1))


def _by_event(part: Prepared, events: Sequence[str], by_level: FloatArray, unmoved: FloatArray) -> FloatArray:
    """Pick each event's row, or `unmoved` for one that is not in this diagram."""
    rows = dict(zip(part.subject.events, by_level, strict=True))
    return np.array([rows.get(event, unmoved) for event in events])
