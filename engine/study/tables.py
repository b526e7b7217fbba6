"""An AND or an OR gate as a conditional table."""

from itertools import product
from typing import Any

from engine.study.paths import opposite
from engine.study.schema import Gate

MOST_INPUTS_IN_FULL = 4


def as_table(gate: Gate) -> dict[str, Any]:
    """The `rows` and `otherwise` of a table that is true just when the gate is.

    Few inputs give a row for each of their states. More give a row for each input that is the first to decide the
    gate, and a last row in which none does.

    >>> as_table(Gate(type="or", inputs=("A",)))
    {'rows': [{'when': ['A'], 'then': 1.0}, {'when': ['not A'], 'then': 0.0}], 'otherwise': 0.0}
    """
    if gate.type not in ("and", "or"):
        raise ValueError(f"Only an and or an or gate can become a table, and {gate.id} is of type {gate.type}.")
    holds = all if gate.type == "and" else any
    count = len(gate.inputs)
    if count <= MOST_INPUTS_IN_FULL:
        states = list(product((True, False), repeat=count)) if count else []
    else:
        undecided = gate.type == "and"
        states = [(undecided,) * before + (not undecided,) for before in range(count)] + [(undecided,) * count]
    rows: list[dict[str, Any]] = [
        {
            "when": [step if is_true else opposite(step) for step, is_true in zip(gate.inputs, state, strict=False)],
            "then": float(holds(state)),
        }
        for state in states
    ]
    # A gate with both A and not A gives rows that never hold, or that name a condition twice.
    possible = (row | {"when": list(dict.fromkeys(row["when"]))} for row in rows if _can_hold(row["when"]))
    return {"rows": list(possible), "otherwise": 0.0}


def _can_hold(steps: list[str]) -> bool:
    return set(steps).isdisjoint(map(opposite, steps))
