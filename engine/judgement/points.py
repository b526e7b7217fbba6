"""Events' points alone, for the calculations that need no cuts."""

from engine.judgement.common_causes import event_values
from engine.judgement.rates import failed_and_working_at
from engine.study.schema import Event, Study

Point = tuple[float, float]  # the value and its complement, which is 0 for a frequency


def point_at(event: Event, value: float) -> Point:
    return value, 0.0 if event.is_frequency else 1 - value


def event_points(study: Study) -> dict[str, Point]:
    """Raises StudyError where the members of a common-cause group differ."""
    plain = {event.id: _plain_point(event, study) for event in study.events if event.id not in study.cause_of}
    values = event_values(study, (event for event in study.events if not plain.get(event.id)))
    return {event.id: plain.get(event.id) or values[event.id].point for event in study.events}


def _plain_point(event: Event, study: Study) -> Point | None:
    """The point of an event that has it from single numbers."""
    if event.records or (event.error_factors and study.method.score_on == "probability"):
        return None
    if event.rate is not None:
        return failed_and_working_at(event.rate, event)
    given = event.frequency if event.probability is None else event.probability
    return point_at(event, given) if isinstance(given, float) else None
