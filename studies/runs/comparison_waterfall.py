"""The move of one figure from run to run, step by step."""

from dataclasses import dataclass

from engine.analysis.comparing.moves import ROUNDING
from engine.notation import figure
from engine.results.comparison import ComparisonDocument, Split
from engine.study.problems import listed
from presentation.charts import strips
from presentation.charts.chart import Strips


@dataclass(frozen=True)
class Step:
    name: str
    kind: str  # total, rise, fall or interaction
    value: float
    amount: str
    share: str
    part: int | None  # the index of its change


@dataclass(frozen=True)
class Waterfall:
    steps: list[Step]
    strips: Strips
    idle: int  # how many changes have no effect
    move: float

    @property
    def size(self) -> float:
        return abs(self.move)


def waterfall(document: ComparisonDocument, split: Split) -> Waterfall:
    """List the changes that move a figure, greatest first, between its totals in the two runs."""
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
        corrected = listed(one["name"] for one in document["corrections"])
        name = f"This release's correction of {corrected}" if corrected else "Another version of the engine"
        moves.append((name, "rise" if split["engine"] > 0 else "fall", split["engine"], None))
    noise = ROUNDING * max(first, last)
    move, interaction = (0.0 if abs(value) <= noise else value for value in (split["move"], split["interaction"]))
    if moves or interaction:
        moves.append(("Interaction", "interaction", interaction, None))
    steps = [
        Step(f"Run {document['before']['number']}", "total", first, figure(first), "", None),
        *(Step(name, kind, effect, _signed(effect), _share(effect, move), part) for name, kind, effect, part in moves),
        Step(f"Run {document['after']['number']}", "total", last, figure(last), "", None),
    ]
    return Waterfall(steps, strips.waterfall([(step.kind, step.value) for step in steps]), idle, move)


def _signed(value: float) -> str:
    """Write an effect with its sign.

    >>> _signed(0.25), _signed(-0.25), _signed(0)
    ('+0.250', '−0.250', '0')
    """
    return f"+{figure(value)}" if value > 0 else figure(value)


def _share(effect: float, move: float) -> str:
    """Write an effect as a share of the move.

    >>> _share(1, 4), _share(-1, 2), _share(1, 10_000), _share(1, 0)
    ('25%', '−50%', 'under 1%', '')
    """
    if not move or not effect:
        return ""
    return "under 1%" if abs(effect / move) < 0.005 else f"{effect / move:,.0%}".replace("-", "−")
