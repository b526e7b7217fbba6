"""A headline figure's way from one run to the other, as the rows of a chart that is its own table."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from engine.notation import figure

# Figures that differ by a smaller part than this count as equal.
ROUNDING = 1e-11
# In percent of the axis, so that the least effect can still be seen.
_THINNEST = 0.4


@dataclass(frozen=True)
class Step:
    name: str
    kind: str  # total, rise, fall or interaction
    value: float
    amount: str
    share: str
    part: int | None
    # In percent of the axis. A line joins the end of each bar to the start of the next.
    left: str
    width: str
    start: str
    end: str


def signed(value: float) -> str:
    """
    >>> signed(0.25), signed(-0.25), signed(0)
    ('+0.250', '−0.250', '0')
    """
    return f"+{figure(value)}" if value > 0 else figure(value)


def waterfall(document: dict[str, Any], split: dict[str, Any]) -> dict[str, Any]:
    first, last = split["before"], split["after"]
    named = zip(document["parts"], split["effects"], strict=True)
    moves: list[tuple[str, str, float, int | None]] = [
        (part["name"], "rise" if effect > 0 else "fall", effect, index)
        for index, (part, effect) in enumerate(named)
        if effect
    ]
    moves.sort(key=lambda move: -abs(move[2]))
    idle = len(document["parts"]) - len(moves)
    if split["engine"]:
        moves.append(
            ("Another version of the engine", "rise" if split["engine"] > 0 else "fall", split["engine"], None)
        )
    noise = ROUNDING * max(first, last)
    move, interaction = (0.0 if abs(split[key]) <= noise else split[key] for key in ("move", "interaction"))
    if moves or interaction:
        moves.append(("Interaction", "interaction", interaction, None))
    levels = list(accumulate((effect for _, _, effect, _ in moves), initial=first))
    low, high = min(0, *levels), max(*levels, last)

    def at(value: float) -> float:
        return (100 - _THINNEST) * (value - low) / ((high - low) or 1)

    def step(name: str, kind: str, value: float, part: int | None, start: float) -> Step:
        ends = at(start), at(start + value)
        width = max(abs(ends[1] - ends[0]), _THINNEST) if value else 0
        amount, share = (figure(value), "") if kind == "total" else (signed(value), _share(value, move))
        return Step(name, kind, value, amount, share, part, *(f"{x:.2f}" for x in (min(ends), width, *ends)))

    steps = [
        step(f"Run {document['before']['number']}", "total", first, None, 0),
        *(step(*one, level) for one, level in zip(moves, levels, strict=False)),
        step(f"Run {document['after']['number']}", "total", last, None, 0),
    ]
    return {"steps": steps, "zero": f"{at(0):.2f}", "idle": idle, "move": move, "size": abs(move)}


def _share(effect: float, move: float) -> str:
    """
    >>> _share(1, 4), _share(-1, 2), _share(1, 10_000), _share(1, 0)
    ('25%', '−50%', 'under 1%', '')
    """
    if not move or not effect:
        return ""
    return "under 1%" if abs(effect / move) < 0.005 else f"{effect / move:,.0%}".replace("-", "−")
