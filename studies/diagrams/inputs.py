"""What leads into a gate, whatever its type."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.logic.formulas import chances_of
from engine.study.problems import listed
from engine.study.schema import Gate
from engine.study.values import parse_step


@dataclass(frozen=True)
class Input:
    name: str
    negated: bool = False
    previous: bool = False
    is_chance: bool = False
    # Its part in the gate, in a few words.
    note: str = ""


def inputs_of(gate: Gate) -> list[Input]:
    if gate.type == "table":
        # Some rows ask for a condition and others for its opposite, so it is drawn once and is not negated.
        states = dict.fromkeys((name, previous) for name, _, previous in map(parse_step, gate.steps))
        steps = [Input(name, previous=previous) for name, previous in states]
    else:
        steps = [Input(*parse_step(step), note=_strength(gate, step)) for step in gate.inputs]
    parts: dict[str, list[str]] = {}
    for chance, part in _chances(gate):
        if isinstance(chance, str):
            parts.setdefault(chance, []).append(part)
    return steps + [Input(name, is_chance=True, note=f"Chance {listed(one, most=2)}") for name, one in parts.items()]


def fixed_chance(gate: Gate) -> float | None:
    """That of a table whose one row always holds, which is how an imported house event is kept."""
    chance = gate.rows[0].then if len(gate.rows) == 1 and not gate.steps and not gate.chance_events else None
    return None if isinstance(chance, str) else chance


def _strength(gate: Gate, step: str) -> str:
    chance = (gate.strengths or {}).get(step)
    return f"Strength {chance:g}" if isinstance(chance, int | float) else ""


def _chances(gate: Gate) -> Iterator[tuple[float | str | None, str]]:
    yield from ((chance, f"given {step}") for step, chance in (gate.strengths or {}).items())
    yield gate.leak, "of a leak"
    yield from ((row.then, f"in row {number}") for number, row in enumerate(gate.rows, 1))
    yield gate.otherwise, "otherwise"


def ways_to_occur(gate: Gate) -> list[tuple[list[str], int]]:
    """Each way as the ids that lead to it by occurring, and how many of them it takes."""
    if gate.type not in ("table", "noisy-or"):
        plain = _plain(gate.inputs)
        return [(plain, {"and": len(plain), "atleast": gate.k or 1, "not": 0}.get(gate.type, 1))]
    cases = [*(row.when for row in gate.rows), *((step,) for step in gate.inputs), ()]
    # A cut set holds a chance under its event's id or, if it is a number below 1, under a name of its own.
    needs = [
        _plain(steps) + ([chance] if isinstance(chance, str) else [name] if chance < 1 else [])
        for steps, (name, chance) in zip(cases, chances_of(gate).items(), strict=True)
        if chance
    ]
    return [(names, len(names)) for names in needs]


def _plain(steps: tuple[str, ...]) -> list[str]:
    # A `previous` step stays as written, and so matches no id.
    return [step for step in steps if not parse_step(step)[1]]
