"""A bow-tie whose figures can be worked out by hand."""


def overflow(**changes):
    """TRIP fails with 0.0298. A year brings 0.0149 overflows by a stuck gauge, and 0.0876 by a surge."""
    events = [
        {"id": "CALM", "label": "No wind", "probability": 0.25, "role": "condition"},
        {"id": "SPARK", "label": "Spark <b>", "probability": 0.2},
        {"id": "SWITCH", "label": "Switch fails", "probability": 0.02},
        {"id": "POWER", "label": "Power is lost", "probability": 0.01},
        {"id": "RELIEF", "label": "Relief sticks", "probability": 0.1},
        {"id": "GAUGE", "label": "Gauge sticks", "frequency": 0.5, "unit": "per year"},
        {"id": "PUMP", "label": "Pump races", "frequency": 1e-4, "unit": "per hour"},
    ]
    threats = [
        {"id": "STUCK", "label": "Stuck gauge", "initiator": "GAUGE", "path": ["TRIP"]},
        {"id": "SURGE", "label": "Surge", "initiator": "PUMP", "path": ["RELIEF"]},
    ]
    outcomes = [
        {"id": "SPILL", "path": ["not SPARK"]},
        {"id": "FIRE", "path": ["SPARK", "not CALM"]},
        {"id": "BLAST", "label": "Blast", "path": ["SPARK", "CALM"]},
    ]
    return {
        "format": 1,
        "events": events,
        "gates": [{"id": "TRIP", "label": "Trip fails", "type": "or", "inputs": ["SWITCH", "POWER"]}],
        "event_trees": [{"id": "OVER", "threats": threats, "outcomes": outcomes}],
    } | changes


def two_trees():
    """The group's likeliest sequence is in its second tree."""
    events = [{"id": id, "probability": value} for id, value in {"A": 0.01, "B": 0.1, "X": 0.5}.items()]
    trees = [
        {
            "id": f"T{id}",
            "initiator": id,
            "outcomes": [{"id": f"{id}1", "path": ["X"]}, {"id": f"{id}0", "path": ["not X"]}],
        }
        for id in "AB"
    ]
    return {"format": 1, "events": events, "event_trees": trees, "groups": [{"id": "G", "outcomes": ["A1", "B1"]}]}
