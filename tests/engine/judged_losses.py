"""Small studies that are judged by a loss alone."""

LINES = {"acceptable": {"loss": 10, "frequency": 1e-6}, "tolerable": {"loss": 10, "frequency": 4e-5}}


def blast(leak=None, **judged):
    """A year has 9e-5 fires with 2 deaths and 1e-5 blasts with 50, which is 6.8e-4 deaths."""
    events = [
        {"id": "LEAK", "unit": "per year"} | (leak or {"frequency": 0.01}),
        {"id": "IGN", "probability": 0.01},
        {"id": "CROWD", "probability": 0.1},
    ]
    outcomes = [
        {"id": "SPILL", "path": ["not IGN"]},
        {"id": "FIRE", "path": ["IGN", "not CROWD"], "losses": {"deaths": 2}},
        {"id": "BLAST", "path": ["IGN", "CROWD"], "losses": {"deaths": 50}},
    ]
    trees = [{"id": "T", "initiator": "LEAK", "outcomes": outcomes}]
    units = [{"unit": "deaths", **judged}]
    return {"format": 1, "title": "Blast", "events": events, "event_trees": trees, "loss_units": units}


def wearing_blast(**judged):
    """The leak has a chance of 1e-3 as the study stands, and 1 − exp(−0.5) = 0.393 after five years."""
    file = blast(**judged) | {"time_unit": "year", "timeline": {"step": 1, "steps": 5}}
    file["events"][0] = {"id": "LEAK", "rate": 0.1, "mission_time": 0.01}
    return file


def rated_blast(**judged):
    """E2 alone fears the leak. With E2 the total is intolerable, and the rated barrier is worth its cost."""
    leak = {"range": [1e-4, 1], "ratings": {"E1": "VL", "E2": "VH", "E3": "VL"}}
    file = blast(leak, limits={"tolerable": 1e-4}, worth=1e7, **judged)
    file["events"].append({"id": "NEW", "range": [1e-4, 1e-2], "ratings": {"E1": "L", "E2": "M", "E3": "L"}})
    return file | {
        "scale": "five-term",
        "experts": [{"id": "E1"}, {"id": "E2"}, {"id": "E3"}],
        "appraisal": {"currency": "EUR", "years": 10},
        "measures": [{"id": "guard", "cost": 8000, "changes": [{"guard": "IGN", "by": "NEW"}]}],
    }


def two_losses():
    """Fuzzy deaths and money, with a measure of each kind."""
    judged = {"limits": {"tolerable": 1e-3}, "curve_limits": LINES, "worth": 2e6, "disproportion": 3}
    file = blast({"frequency": [0.004, 0.01, 0.06]}, **judged)
    file["events"][2]["probability"] = [0.05, 0.1, 0.2]
    file["events"] += [{"id": "NEW", "probability": [0.01, 0.1, 0.3]}, {"id": "BETTER", "probability": 0.002}]
    _, fire, crowded = file["event_trees"][0]["outcomes"]
    fire |= {"loss": 1e5, "loss_unit": "EUR"}
    crowded["losses"] = {"deaths": [20, 50, 120], "EUR": 1e7}
    measures = [
        {"id": "guard", "cost": 5e4, "yearly_cost": 100, "changes": [{"guard": "IGN", "by": "NEW"}]},
        {"id": "less", "cost": 1e4, "changes": [{"event": "LEAK", "factor": 0.5}]},
        {"id": "swap", "cost": 3e4, "changes": [{"event": "IGN", "like": "BETTER"}]},
        {"id": "move", "cost": 1e6, "changes": [{"outcome": "BLAST", "losses": {"deaths": 2}}]},
    ]
    return file | {"appraisal": {"currency": "EUR", "years": 20, "discount_rate": 0.035}, "measures": measures}
