"""Small random study documents with every kind of event, gate and tree."""

import itertools
import random


def random_network(seed, *, timed):
    """Probabilities are multiples of 1/64, which single precision holds exactly."""
    draw = random.Random(seed)
    events = [_event(draw, f"X{n}", timed) for n in range(draw.randint(2, 5 if timed else 12))]
    event_ids = [event["id"] for event in events]
    gate_ids = [f"G{n}" for n in range(draw.randint(2, 6 if timed else 9))]
    gates = [_gate(draw, id, event_ids, gate_ids, timed) for id in gate_ids]
    a, b, c = draw.sample(event_ids + gate_ids, 3)
    paths = [[f"not {a}"], [a, f"not {b}"], [a, b]]
    trees = [{"id": tree, "outcomes": [{"id": f"{tree}{n}", "path": p} for n, p in enumerate(paths)]} for tree in "PFT"]
    trees[0]["initiator"], trees[1]["initiator"] = gate_ids[-1], "DEMAND"
    trees[2]["threats"] = [
        {"id": "STORM", "initiator": "DEMAND", "path": [draw.choice([b, c])]},
        {"id": "FLOOD", "initiator": "TIDE", "path": draw.choice([[], [f"not {c}", a]])},
    ]
    events += [{"id": id, "frequency": draw.randint(1, 9), "unit": "per year"} for id in ("DEMAND", "TIDE")]
    groups = [{"id": "likely", "outcomes": ["P0", "P2"]}, {"id": "often", "outcomes": ["F1", "T1", "T2"]}]
    document = {"format": 1, "events": events, "gates": gates, "event_trees": trees, "groups": groups}

    def observed():
        ids = draw.sample(event_ids + 3 * gate_ids + ["P1", "F2", "T0", "likely", "often"], draw.randint(1, 2))
        return [_negated(draw, id, 0.5) for id in dict.fromkeys(ids)]

    fixed = [event["id"] for event in events if "rate" not in event and "over" not in event]
    scenario = {"id": "seen", "set": {id: _share(draw) for id in fixed if draw.random() < 0.2}}
    if timed:
        document["timeline"] = {"step": 2, "steps": (steps := draw.randint(1, 4))}
        times = [2 * draw.randint(draw.random() < 0.8, steps) for _ in range(draw.randint(1, 3))]
        scenario["observed_at"] = [{"at": at, "observed": observed()} for at in times]
    else:
        scenario["observed"] = observed()
    return document | {"scenarios": [scenario]}


def _share(draw):
    return draw.choice([0, 1]) if draw.random() < 0.08 else draw.randint(4, 60) / 64


def _negated(draw, step, how_often=0.2):
    return f"not {step}" if draw.random() < how_often else step


def _event(draw, id, timed):
    sources = [
        {"probability": _share(draw)},
        {"probability": _share(draw)},
        {"rate": 0.1, "test_interval": 2},
        {"rate": draw.uniform(0.05, 0.4), "mission_time": 3},
        {"rate": draw.uniform(0.05, 0.4), "repair_rate": draw.uniform(0.05, 0.6)},
        {"probability": draw.uniform(0.1, 0.9), "over": 5},
        {"probability": draw.uniform(0.1, 0.9), "over": 5, "repair_rate": 0.3},
    ]
    return {"id": id} | (draw.choice(sources) if timed else sources[0])


def _gate(draw, id, events, gates, timed):
    present = events + gates[: gates.index(id)]

    def steps(count):
        # Looking back at a later gate makes a feedback loop.
        earlier = present if draw.random() < 0.7 else events + gates
        return [
            f"previous {draw.choice(earlier)}" if timed and draw.random() < 0.2 else name
            for name in draw.sample(present, min(count, len(present)))
        ]

    def chance():
        return draw.choice(events) if draw.random() < 0.25 else _share(draw)

    kind = draw.choice(["and", "or", "or", "atleast", "not", "xor", "noisy-or", "table"])
    plain = list(dict.fromkeys(steps({"not": 1, "xor": 2}.get(kind) or draw.randint(1, 3 if timed else 10))))
    if kind == "xor" and len(plain) < 2:
        kind = "and"
    inputs = [_negated(draw, step) for step in plain]
    if timed and kind in ("or", "noisy-or", "table") and draw.random() < 0.5 and f"previous {id}" not in plain:
        plain, inputs = [f"previous {id}", *plain], [f"previous {id}", *inputs]
    gate = {"id": id, "type": kind}
    if kind == "table":
        whens = [[*(f"not {step}" for step in plain[:n]), plain[n]] for n in range(len(plain))]
        if len(plain) <= 3 and draw.random() < 0.5:
            whens = list(map(list, itertools.product(*((step, f"not {step}") for step in plain))))
        rows = [{"when": when, "then": chance()} for when in draw.sample(whens, draw.randint(1, len(whens)))]
        return gate | {"rows": rows} | ({"otherwise": chance()} if draw.random() < 0.6 else {})
    if kind == "noisy-or":
        gate |= {"strengths": {step: chance() for step in inputs}} | ({"leak": chance()} if draw.random() < 0.6 else {})
    return gate | {"inputs": inputs} | ({"k": draw.randint(1, len(inputs))} if kind == "atleast" else {})
