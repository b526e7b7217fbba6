"""The invented studies that several benchmarks load an installation with."""

import random
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

TERMS = ("VL", "L", "FL", "M")
_SCALE = (*TERMS, "FH")


def fault_tree(gate_count: int) -> dict[str, Any]:
    """Three gates under each gate and two events of its own. Five experts rate every twentieth event."""
    draw = random.Random(1)
    experts = [f"E{number}" for number in range(1, 6)]
    events = [
        {"id": f"X{n}", "label": f"Component {n} fails on demand"}
        | (
            {"probability": round(draw.uniform(1e-5, 1e-3), 6), "error_factors": [3, 3]}
            if n % 20
            else {"ratings": {expert: draw.choice(TERMS) for expert in experts}}
        )
        for n in range(2 * gate_count)
    ]
    gates = [
        {
            "id": f"G{n}",
            "label": f"Subsystem {n} is unavailable",
            "type": "and" if n % 4 == 3 else "or",
            "inputs": [f"X{2 * n}", f"X{2 * n + 1}", *(f"G{m}" for m in range(3 * n + 1, 3 * n + 4) if m < gate_count)],
        }
        for n in range(gate_count)
    ]
    title = f"{gate_count} gates"
    return {"format": 1, "title": title, "experts": [{"id": one} for one in experts], "events": events, "gates": gates}


def usual_study(
    *, events: int = 40, experts: int = 6, barriers: int = 6, trees: int = 1, scenarios: int = 2, records: int = 20
) -> dict[str, Any]:
    """A rated fault tree, whose top is the first barrier of each event tree. Each barrier that works ends a path."""
    panel = [f"E{number}" for number in range(1, experts + 1)]
    causes, layers = [f"X{n}" for n in range(events)], [f"B{n}" for n in range(1, barriers)]
    ratings = usual_ratings([*causes, *layers], panel, seed=0)
    rated: list[dict[str, Any]] = [{"id": id, "label": f"Item {id} fails", "ratings": ratings[id]} for id in ratings]
    for n in range(records):
        day = date(2000, 1, 1) + timedelta(days=n)
        event = rated[n % min(events, 10)]
        event["prior_weight"] = 100
        event.setdefault("records", []).append(
            {"id": f"R{n}", "count": int(n % 7 == 0), "out_of": 10, "date": str(day)}
        )
    ladders = [_ladder(f"T{n}", ["TOP", *layers]) for n in range(trees)]
    harmful = [outcome["id"] for tree in ladders for outcome in tree["outcomes"][1:]]
    starts = [{"id": tree["initiator"], "frequency": [0.01, 0.1, 0.3], "unit": "per year"} for tree in ladders]
    suppositions = [{"observed": ["TOP"]} if n % 2 else {"set": {causes[n % events]: 0.5}} for n in range(scenarios)]
    return {
        "format": 1,
        "title": "A usual study",
        "method": {"weighting": "given"},
        "experts": [{"id": expert, "weight": 1 + n % 3} for n, expert in enumerate(panel)],
        "events": rated + starts,
        "gates": _gates_over(causes),
        "event_trees": ladders,
        "groups": [{"id": f"HARM{n}", "outcomes": harmful[n::2]} for n in range(2)],
        "scenarios": [{"id": f"S{n}", **supposed} for n, supposed in enumerate(suppositions)],
    }


def usual_ratings(events: Sequence[str], experts: Sequence[str], seed: int) -> dict[str, dict[str, str]]:
    """Each expert is within a term of the event's own, which is the same for every seed."""
    own, draw = random.Random(1), random.Random(seed)
    middles = {event: own.randint(1, 3) for event in events}
    return {id: {one: _SCALE[middle + draw.randint(-1, 1)] for one in experts} for id, middle in middles.items()}


def _gates_over(inputs: list[str]) -> list[dict[str, Any]]:
    """Pairs under AND gates, and then OR gates of four up to TOP."""
    gates: list[dict[str, Any]] = []
    while len(inputs) > 1:
        kind, size = ("or", 4) if gates else ("and", 2)
        firsts = enumerate(range(0, len(inputs), size), len(gates))
        level = [{"id": f"G{n}", "type": kind, "inputs": inputs[first : first + size]} for n, first in firsts]
        gates += level
        inputs = [str(gate["id"]) for gate in level]
    gates[-1]["id"] = "TOP"
    return gates


def _ladder(id: str, barriers: list[str]) -> dict[str, Any]:
    paths = [*([*barriers[:n], f"not {barrier}"] for n, barrier in enumerate(barriers)), barriers]
    outcomes = [
        {"id": f"{id}-{n}", "path": path, "severity": "major", "loss": [n, 2 * n, 5 * n], "loss_unit": "kEUR"}
        for n, path in enumerate(paths, 1)
    ]
    return {"id": id, "initiator": f"{id}-START", "outcomes": outcomes}
