"""Small studies whose results, between them, hold every type of `engine.results`."""

RATED = {
    "format": 1,
    "scale": "five-term",
    "method": {"weighting": "pairwise", "pairwise": {"E1": {"E2": 5, "E3": 0.2}, "E2": {"E3": 5}}},
    "experts": [{"id": "E1"}, {"id": "E2"}, {"id": "E3"}],
    "monte_carlo": {"samples": 100},
    "events": [
        {"id": "A", "ratings": {"E1": "L", "E2": "M", "E3": "H"}, "factor": 0.5},
        {"id": "B", "masses": {"E1": {"occurs": 0.1, "does_not": 0.8}}},
        {
            "id": "C",
            "probability": 0.1,
            "prior_weight": 10,
            "records": [{"count": 1, "out_of": 5, "date": "2020-01-01"}],
        },
        {"id": "P", "probability": 0.01},
        {"id": "Q", "same_as": "P"},
    ],
    "common_causes": [{"id": "PUMPS", "model": "beta", "members": ["P", "Q"], "factors": [0.1]}],
    "gates": [{"id": "TOP", "type": "or", "inputs": ["A", "B", "P", "Q"], "limits": {"acceptable": 0.01}}],
    "event_trees": [
        {
            "id": "TREE",
            "initiator": "TOP",
            "outcomes": [
                {"id": "FIRE", "path": ["C"], "severity": "major", "loss": 1e6, "loss_unit": "EUR"},
                {"id": "SAFE", "path": ["not C"]},
            ],
        }
    ],
    "scenarios": [{"id": "seen", "observed": ["TOP"]}],
    "appraisal": {"currency": "EUR", "years": 10},
    "measures": [{"id": "less", "cost": 100, "changes": [{"event": "C", "factor": 0.5}]}],
}
IN_TIME = {
    "format": 1,
    "timeline": {"step": 1, "steps": 3},
    "monte_carlo": {"samples": 100},
    "events": [{"id": id, "rate": 0.1, "repair_rate": 0.2} for id in "AB"],
    "gates": [{"id": "TOP", "type": "or", "inputs": ["A", "B"], "limits": {"acceptable": 0.2}}],
    "event_trees": [{"id": "TREE", "initiator": "TOP", "outcomes": [{"id": "BOTH", "path": ["A", "B"]}]}],
    "scenarios": [{"id": "seen", "observed_at": [{"at": 2, "observed": ["A"]}]}],
}
LAYERED = {
    "format": 1,
    "events": [{"id": "F", "frequency": 1, "unit": "per year"}, {"id": "A", "probability": 0.1}],
    "gates": [{"id": "G", "type": "or", "inputs": ["A"]}],
    "event_trees": [
        {
            "id": "TREE",
            "threats": [{"id": "T", "initiator": "F", "path": ["A", "G"]}],
            "limits": {"tolerable": 0.01},
            "outcomes": [{"id": "O", "path": []}],
        }
    ],
}
WITH_EVERY_SECTION = (RATED, IN_TIME, LAYERED)
