"""Events' points alone, for the calculations that need no cuts."""

from engine.judgement.events import event_value
from engine.judgement.rates import failed_and_working_at
from engine.study.panel import raw_weights
from engine.study.schema import Event, Study

Point = tuple[float, float]  # the value and its complement, which is 0 for a frequency


def point_at(event: Event, value: float) -> Point:
    return value, 0.0 if event.is_frequency else 1 - value


def event_points(study: Study) -> dict[str, Point]:
    weights = raw_weights(study)
    return {event.id: _plain_point(event, study) or event_value(event, study, weights).point for event in study.events}


def _plain_point(event: Event, study: Study) -> Point | None:
    """The point of an event that has it from single numbers."""
    if event.records or (event.error_factors and study.method.score_on == "probability"):
        return None
    if event.rate is not None:
        return failed_and_working_at(event.rate, event)
    given = event.frequency if event.probability is None else event.probability
    return point_at(event, given) if isinstance(given, float) else None
