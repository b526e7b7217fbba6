"""Random studies with a panel, and the changes that a variation stands for, made to the file itself."""

import copy
import random

from tests.engine.small_studies import document, gate, tree

EXPERTS = ["Telltale1", "Telltale2", "Telltale3", "Telltale4", "Telltale5"]
WEIGHTINGS = ["equal", "profile", "pairwise", "given", "calibration"]


def _rating(draw, numbers):
    shapes = ["VL", "L", "FL", "M", "FH", "H", "VH", {"between": ["L", "M"]}, draw.random(), [0.1, 0.2, 0.3, 0.6]]
    return draw.choice([*shapes, [0.3, 0.3, 0.3], {numbers: [0.01, 0.02, 0.2]}, "abstain"])


def _rated(draw, numbers="probability", **more):
    ratings = {expert: _rating(draw, numbers) for expert in draw.sample(EXPERTS, draw.choice([3, 4, 5, 5]))}
    return {"ratings": ratings | {draw.choice(EXPERTS[:2]): "FL"}, "rationales": {"Telltale1": "Seen it"}, **more}


def _method(draw, weighting):
    score_on = draw.choice(["possibility", "probability"])
    questions = [
        {
            "id": f"Q{number}",
            "answer": 50,
            "axis": draw.choice(["linear", "log"]),
            "quantiles": {
                expert: sorted(draw.sample(range(1, 120), 3)) for expert in EXPERTS if number < 3 or draw.random() < 0.7
            },
        }
        for number in range(6)
    ]
    return {
        "weighting": weighting,
        "pairwise": {a: {b: draw.choice([0.2, 1, 3]) for b in EXPERTS[n + 1 :]} for n, a in enumerate(EXPERTS[:-1])},
        "calibration": {"questions": questions},
        "aggregation": draw.choice(["linear", "similarity"]),
        "conversion": draw.choice(["onisawa", "none"]),
        "convert": draw.choice(["cuts", "corners"]),
        "score": draw.choice(["centroid", "total-integral", "peak"]),
        "score_on": score_on,
        "group_bounds": draw.choice(["exact", "sum"]),
        "combination": draw.choice(["yager", "dempster"]),
        "headline": draw.choice(["point", "fuzzy"]),
        "alpha_levels": 5,
    }


def random_study(seed):
    draw = random.Random(seed)
    records = {"prior_weight": 10, "records": [{"count": 1, "out_of": 30}]}
    events = {
        "A": _rated(draw),
        "B": _rated(draw, **records),
        "C": _rated(draw, range=[1e-3, 0.5]),
        "D": _rated(draw),
        "F": _rated(draw, "frequency", range=[0.01, 10], unit="per year", **records),
        "G": {"frequency": [1, 2, 6], "unit": "per year"},
        "M": {"masses": {id: {"occurs": draw.random() / 3, "does_not": 0.5} for id in draw.sample(EXPERTS, 3)}},
        "P": [0.01, 0.02, 0.2],
        "R": {"rate": 1e-3, "mission_time": 50, "error_factors": [2, 4]},
    }
    limits = {"acceptable": 0.01, "tolerable": 0.1}
    gates = [
        gate("INNER", "xor", "A", "B", limits=limits),
        gate("NOISY", "noisy-or", "C", "M", strengths={"C": 0.5, "M": "D"}),
        gate("TOP", "atleast", "INNER", "NOISY", "P", "R", k=2, limits=limits),
    ]
    threats = [{"id": "T1", "initiator": "F", "path": ["A"]}, {"id": "T2", "initiator": "G", "path": ["NOISY"]}]
    outcomes = [{"id": "S1", "path": ["not A"]}, {"id": "S2", "path": ["A", "B"]}, {"id": "S3", "path": ["A", "not B"]}]
    trees = [{"id": "BOW", "threats": threats, "outcomes": outcomes}, tree("ONCE", "C", U1=["D"], U2=["not D", "B"])]
    groups = [{"id": "OFTEN", "outcomes": ["S1", "S2"], "limits": limits}, {"id": "ANY", "outcomes": ["U1", "U2"]}]
    experts = [
        {"id": id, "title": "Engineer", "years": draw.randrange(40), "education": "PhD", "reliability": 0.9}
        | {"weight": 0 if id == "Telltale5" else draw.uniform(1, 5)}
        for id in EXPERTS
    ]
    focus = draw.sample(["TOP", "OFTEN", "ANY", "BOW", "S3", "INNER", "T1", "F"], 8)
    method = _method(draw, WEIGHTINGS[seed % len(WEIGHTINGS)])
    return document(events, gates, event_trees=trees, groups=groups, experts=experts, method=method, focus=focus)


def changed(study, kind, value):
    study = copy.deepcopy(study)
    method = study.setdefault("method", {})
    if kind != "without":
        method[{"weights": "weighting", "pooling": "aggregation", "score": "score"}[kind]] = value
        return study
    study["experts"] = [expert for expert in study["experts"] if expert["id"] != value]
    answers = [event.get(key, {}) for event in study["events"] for key in ("ratings", "masses", "rationales")]
    quantiles = [question.get("quantiles", {}) for question in method.get("calibration", {}).get("questions", ())]
    for entries in (*answers, *quantiles, *method.get("pairwise", {}).values(), method.get("pairwise", {})):
        entries.pop(value, None)
    return study
