"""Random small networks against a sum over all their states, in exact fractions and without the engine's logic."""

import math
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from engine.analysis import analyse, posteriors
from engine.study.gates import as_table
from engine.study.problems import StudyError
from engine.study.validation import validate

VALUES = [0.0, 1.0, 1e-30, 1e-9, 0.05, 0.2, 0.5, 0.9]
EVENTS = list("ABCD")


def steps(random, names, count):
    return [random.choice(["", "", "not "]) + name for name in random.sample(names, count)]


def branches(random, names):
    """Paths that exclude each other."""
    if not names or random.random() < 0.2:
        return [[]]
    return [[side + names[0], *rest] for side in ("", "not ") for rest in branches(random, names[1:])]


def random_gate(random, id, names):
    def chance():
        return random.choice([*VALUES, *EVENTS[:2]])

    kind = random.choice(["and", "or", "xor", "noisy-or", "noisy-or", "table", "table"])
    if kind == "table":
        rows = [{"when": when, "then": chance()} for when in branches(random, random.sample(names, 2))]
        return {"id": id, "type": kind, "rows": random.sample(rows, min(2, len(rows))), "otherwise": chance()}
    gate = {"id": id, "type": kind, "inputs": steps(random, names, 2)}
    return (
        gate | {"strengths": {step: chance() for step in gate["inputs"]}, "leak": chance()} if kind[0] == "n" else gate
    )


def random_study(random):
    events = [{"id": id, "probability": random.choice(VALUES)} for id in EVENTS]
    events += [{"id": id, "frequency": value, "unit": "a year"} for id, value in (("F1", 12.0), ("F2", 0.5))]
    names, gates = list(EVENTS), []
    for id in ("G1", "G2", "G3"):
        gates.append(random_gate(random, id, names))
        names.append(id)
    threats = [{"id": f"H{n}", "initiator": f"F{n}", "path": steps(random, names, n)} for n in (1, 2)]
    tree = random.choice([{"initiator": "G3"}, {"initiator": "F1"}, {"threats": threats}])
    outcomes = [{"id": f"O{n}", "path": path} for n, path in enumerate(branches(random, random.sample(names, 2)))]
    ids = [outcome["id"] for outcome in outcomes]
    scenario = {"id": "S", "observed": steps(random, [*names, *ids, "ANY"], random.randrange(3))}
    return {
        "format": 1,
        "events": events,
        "gates": gates,
        "event_trees": [{"id": "T", "outcomes": outcomes} | tree],
        "groups": [{"id": "ANY", "outcomes": ids[:2]}],
        "scenarios": [scenario | {"set": random.choice([{}, {"A": 0.3}, {"B": 0.0, "F1": 3.0}])}],
    }


def holds(state, path):
    return all(state[step.removeprefix("not ")] != step.startswith("not ") for step in path)


def chance_of(gate, state):
    def value(chance):
        return Fraction(state[chance] if isinstance(chance, str) else chance)

    if gate["type"] == "table":
        return value(next((row["then"] for row in gate["rows"] if holds(state, row["when"])), gate["otherwise"]))
    true = [step for step in gate["inputs"] if holds(state, [step])]
    if gate["type"] == "noisy-or":
        return 1 - math.prod(1 - value(each) for each in (gate["leak"], *map(gate["strengths"].get, true)))
    return Fraction({"and": len(true) == 2, "or": len(true) > 0, "xor": len(true) == 1}[gate["type"]])


def enumerated(study, points, observed):
    """The evidence's probability and every value given it."""
    [tree], [group] = study["event_trees"], study["groups"]
    is_frequency = tree.get("initiator") != "G3"
    evidence, sums = 0, {}
    for truths in product((False, True), repeat=7):
        state = dict(zip([*EVENTS, "G1", "G2", "G3"], truths, strict=True))
        chances = {id: Fraction(points[id]) for id in EVENTS} | {g["id"]: chance_of(g, state) for g in study["gates"]}
        if not (weight := math.prod(chance if state[id] else 1 - chance for id, chance in chances.items())):
            continue
        values = state | {id: Fraction(points[id]) for id in ("F1", "F2")}
        for threat in tree.get("threats", ()):
            values[threat["id"]] = values[threat["initiator"]] * holds(state, threat["path"])
            values["T"] = values.get("T", 0) + values[threat["id"]]
        for outcome in tree["outcomes"]:
            state[outcome["id"]] = holds(state, outcome["path"]) and (is_frequency or state["G3"])
            values[outcome["id"]] = values[tree.get("initiator", "T")] * state[outcome["id"]]
        state["ANY"], values["ANY"] = any(map(state.get, group["outcomes"])), sum(map(values.get, group["outcomes"]))
        if holds(state, observed):
            evidence += weight
            sums = {id: sums.get(id, 0) + weight * value for id, value in values.items()}
    return evidence, {id: float(total / evidence) for id, total in sums.items()}


def close_to(expected):
    return pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in range(0, 200, 40)], ids=str)
def test_points_and_posteriors(seeds):
    impossible = 0
    for study in map(random_study, map(Random, seeds)):
        [scenario], file = study["scenarios"], validate(study)
        points = {event["id"]: event.get("probability", event.get("frequency")) for event in study["events"]}
        evidence, values = enumerated(study, points | scenario["set"], scenario["observed"])
        if not evidence:
            impossible += 1
            with pytest.raises(StudyError, match=r"scenario S: .* has probability 0"):
                analyse(file)
            continue
        results = analyse(file)
        sections = ("events", "gates", "threats", "event_trees", "outcomes", "groups")
        found = {id: figures["point"] for section in sections for id, figures in results[section].items()}
        assert found == close_to(enumerated(study, points, [])[1]), study
        assert results["scenarios"]["S"]["values"] == close_to(values), study
        assert results["scenarios"]["S"]["evidence_probability"] == close_to(float(evidence))
        assert results["scenarios"]["S"]["variation"] == {
            id: pytest.approx(values[id] / point - 1, rel=1e-9, abs=1e-12) if point else None
            for id, point in points.items()
        }
        assert posteriors(file, file.scenarios[0]).items() < results["scenarios"]["S"].items()
    assert 0 < impossible < 20


def test_bounds_and_importance_through_chances():
    for random in map(Random, range(25)):
        study = random_study(random) | {"scenarios": []}
        study["events"][:2] = {"id": "A", "probability": [0.1, 0.2, 0.7]}, {"id": "B", "probability": [0.3, 0.5, 0.6]}
        points = {"A": 0.2, "B": 0.5, "F1": 12, "F2": 0.5} | {e["id"]: e["probability"] for e in study["events"][2:4]}
        top = analyse(validate(study))["gates"]["G3"]
        corners = [enumerated(study, points | {"A": a, "B": b}, [])[1]["G3"] for a in (0.1, 0.7) for b in (0.3, 0.6)]
        assert top["fuzzy"]["support"] == close_to([min(corners), max(corners)]), study
        assert set(top["importance"]) <= set(EVENTS)
        without, within = (enumerated(study, points | {"A": value}, [])[1]["G3"] for value in (0, 1))
        assert top["importance"].get("A", {"birnbaum": 0})["birnbaum"] == pytest.approx(within - without, abs=1e-14)


@pytest.mark.parametrize("kind", ["and", "or"])
@pytest.mark.parametrize(
    ("inputs", "rows"), [("A", 2), ("A,not B", 4), ("A,not A,B", 4), ("A,B,C,D", 16), ("A,not B,C,D,E", 6)]
)
def test_a_gate_and_its_table_never_differ(kind, inputs, rows):
    events = [{"id": id, "probability": 0.5} for id in "ABCDE"]
    gate = {"id": "G", "type": kind, "inputs": inputs.split(",")}
    table = as_table(validate({"format": 1, "events": events, "gates": [gate]}).gates[0])
    gates = [gate, {"id": "T", "type": "table"} | table, {"id": "DIFFER", "type": "xor", "inputs": ["G", "T"]}]
    assert analyse(validate({"format": 1, "events": events, "gates": gates}))["gates"]["DIFFER"]["point"] == 0
    assert len(table["rows"]) == rows
