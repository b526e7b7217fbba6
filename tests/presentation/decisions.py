"""A small study with measures, whose figures can be worked out by hand."""

DELUGE = {"id": "deluge", "label": "Deluge", "cost": 10_000, "changes": [{"guard": "WALL", "by": "NO-WATER"}]}
SEALS = {"id": "seals", "label": "Better seals", "cost": 2000, "changes": [{"event": "LEAK", "factor": 0.5}]}


def plant(*measures, tolerable=6e-4, losses=None, wall=0.1, **changes):
    """A fire comes 1e-3 times a year and is worth EUR 3 million, which makes EUR 30,000 in ten years.

    The deluge averts nine tenths of that, and the seals half.
    """
    fire = {"id": "FIRE", "label": "Fire", "path": ["WALL"]}
    fire |= {"limits": {"acceptable": 1e-5, "tolerable": tolerable}} if tolerable else {}
    fire |= {"losses": {"EUR": 1e6, "deaths": 2}} if losses is None else {"losses": losses} if losses else {}
    measures = list(measures or (DELUGE, SEALS))
    file = {
        "format": 1,
        "appraisal": {"currency": "EUR", "years": 10},
        "loss_units": [{"unit": "deaths", "worth": 1e6}] if losses is None else [],
        "events": [
            {"id": "LEAK", "label": "Leak", "frequency": 0.01, "unit": "per year"},
            {"id": "WALL", "label": "Wall fails", "probability": wall},
        ],
        "event_trees": [{"id": "T", "initiator": "LEAK", "outcomes": [{"id": "HELD", "path": ["not WALL"]}, fire]}],
        "measures": measures,
    }
    if any(change.get("by") == "NO-WATER" for one in measures for change in one.get("changes", ())):
        file["events"].append({"id": "PUMP", "label": "Pump stalls", "probability": 0.1})
        file["gates"] = [{"id": "NO-WATER", "label": "No water", "type": "or", "inputs": ["PUMP"]}]
    return file | changes


def rated_plant(**changes):
    """E1 alone fears the wall, and without E1 the deluge does not pay."""
    file = plant(DELUGE, tolerable=None, experts=[{"id": "E1"}, {"id": "E2"}, {"id": "E3"}], **changes)
    ratings = {"E1": "VH", "E2": "VL", "E3": "VL"}
    file["events"][1] = {"id": "WALL", "label": "Wall fails", "range": [0.01, 1], "ratings": ratings}
    return file
