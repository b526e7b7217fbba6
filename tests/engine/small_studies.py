"""Short ways to write a study in a test."""

import json

import pytest

from engine.analysis import analyse
from engine.study.validation import validate


def gate(id, type, *inputs, **more):
    return {"id": id, "type": type, "inputs": list(inputs), **more}


def exactly(id, count, inputs):
    """Each input acts both ways. From three of two dozen, the corners are too many to search."""
    at_least = [gate(f"{id}-{k}", "atleast", *inputs, k=k) for k in (count, count + 1)]
    return [*at_least, gate(id, "and", f"{id}-{count}", f"not {id}-{count + 1}")]


def tree(id, initiator, **paths):
    return {"id": id, "initiator": initiator, "outcomes": [{"id": id, "path": path} for id, path in paths.items()]}


def per_year(frequency):
    return {"frequency": frequency, "unit": "per year"}


def document(events, gates=(), **more):
    """Each event is a probability, a shape, or a mapping of its keys."""
    listed = [
        {"id": id} | (given if isinstance(given, dict) else {"probability": given}) for id, given in events.items()
    ]
    return {"format": 1, "events": listed, "gates": list(gates), **more}


def results_of(events, gates=(), skip=(), **more):
    results = analyse(validate(document(events, gates, **more)), skip)
    if len(events) < 1000:
        json.dumps(results, allow_nan=False)
    return results


def warned(results):
    return [(warning["code"], warning["where"]) for warning in results["warnings"]]


def close(expected, rel=1e-10):
    """Without pytest's absolute margin, under which every tiny number would pass."""
    return pytest.approx(expected, rel=rel, abs=0)


UNJUDGED = {"verdict": {"overall": None, "complete": True}, "judged": {}}
