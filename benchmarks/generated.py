"""The invented fault tree that several benchmarks load an installation with."""

import random
from typing import Any

TERMS = ("VL", "L", "FL", "M")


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
