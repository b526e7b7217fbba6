"""Pieces of study documents with a timeline, and the engine's results for them."""

from engine.judgement.events import event_value
from engine.study.validation import validate
from engine.timeline import timed_scenario, timeline_results


def repairable(id, rate=0.01, repair=0.1):
    return {"id": id, "rate": rate, "repair_rate": repair}


def gate(id, type, *inputs, **more):
    return {"id": id, "type": type, "inputs": list(inputs), **more}


def latch(id, *inputs):
    return gate(id, "or", f"previous {id}", *inputs)


def study(events, gates, steps, seen=None):
    """`seen` maps a slice to what was observed in it. A step is 1."""
    document = {"format": 1, "timeline": {"step": 1, "steps": steps}, "events": events, "gates": gates}
    if seen:
        document["scenarios"] = [{"id": "seen", "observed_at": [{"at": t, "observed": o} for t, o in seen.items()]}]
    return document


def prior(document):
    checked = validate(document)
    return timeline_results(checked, _points(checked))


def posterior(document):
    """The probability of the first scenario's evidence, and the values given it."""
    checked = validate(document)
    result = timed_scenario(checked, checked.scenarios[0], _points(checked) | checked.scenarios[0].set)
    return result["evidence_probability"], result["timeline"]["values"]


def _points(checked):
    return {event.id: event_value(event, checked, {}).value.point for event in checked.events}
