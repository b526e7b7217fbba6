"""A comparison's document, chosen from and worded for its page."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from engine.notation import figure
from engine.results import Figure
from engine.results.comparison import (
    CauseMove,
    ComparedResult,
    ComparisonDocument,
    FieldChange,
    ImportanceMoves,
    ListedChange,
    ResultMove,
    Split,
    WeightMove,
)
from engine.results.verdicts import limit_verdict
from engine.study.problems import shown
from engine.study.schema import KINDS
from engine.study.schema import Study as StudyFile
from presentation.answers import in_words
from presentation.charts import strips
from presentation.charts.chart import Strips
from presentation.sections.drivers import MEASURES

# Figures that differ by a smaller part than this count as equal.
ROUNDING = 1e-11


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
        moves.append(
            ("Another version of the engine", "rise" if split["engine"] > 0 else "fall", split["engine"], None)
        )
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


_KINDS = {"model": "The model", "ratings": "The ratings", "weights": "The weights", "method": "The method"}
_SECTIONS = ("groups", "event_trees", "outcomes", "threats", "gates", "events")
_FIGURES: dict[Figure, str] = {"point": "Point", "fuzzy": "Fuzzy value"}
_MOST_ROWS = 100
_MOST_FIELDS = 20
_LONGEST_VALUE = 300
_ANSWER_ON = "answer on "


@dataclass(frozen=True)
class Names:
    """What the document's codes stand for. Each run has its own scale, and only some readers get the experts."""

    before: StudyFile
    after: StudyFile
    experts: Mapping[str, str]


class ChangeRow(NamedTuple):
    id: str
    name: str
    what: str
    verb: str
    part: int | None  # from 1
    fields: list[tuple[str, str, str]]  # the field, before and after
    more_fields: int


class Side(NamedTuple):
    """A result in one run. Its verdict goes by both figures, so `goes_by` names the other where that decides."""

    value: float
    unit: str | None
    rank: int | None
    bound_only: bool
    verdict: str | None
    goes_by: str


class ResultRow(NamedTuple):
    id: str
    name: str
    before: Side | None
    after: Side | None
    has_moved: bool
    move: str
    distance: float


def comparison_page(document: ComparisonDocument, query: Mapping[str, object], names: Names) -> dict[str, object]:
    """Make the page's context, for the result, the figure and the measure that its query chooses."""
    which = next(key for wanted in (query.get("figure"), document["headline"]) for key in _FIGURES if key == wanted)
    results = {result["id"]: result for result in document["results"]}
    ids = [*(one["id"] for one in document["attributions"]), *(one["result"] for one in document["importance"])]
    headlines = [results[id] for id in dict.fromkeys(ids)]
    chosen = next((one for one in headlines if one["id"] == query.get("result")), headlines[0] if headlines else None)
    split = next((one[which] for one in document["attributions"] if chosen and one["id"] == chosen["id"]), None)
    return {
        "figures": _FIGURES,
        "figure": which,
        "figure_name": _FIGURES[which].lower(),
        "headlines": headlines,
        "chosen": chosen and _result(chosen, which),
        "waterfall": split and waterfall(document, split),
        "importance": chosen and _importance(document, chosen["id"], query.get("measure")),
        "changes": list(_changes(document["changes"], names)),
        "weights": [] if document["pooled"] else _weights(document["weights"], names),
        "results": list(_results(document["results"], which)),
    }


def _differ(old: float | None, new: float | None) -> bool:
    return old != new if old is None or new is None else not math.isclose(old, new, rel_tol=ROUNDING)


def _weights(weights: list[WeightMove], names: Names) -> list[WeightMove]:
    if not any(_differ(one["before"], one["after"]) for one in weights):
        return []
    return [one | {"expert": names.experts.get(one["expert"], one["expert"])} for one in weights]


def _changes(changes: list[ListedChange], names: Names) -> Iterator[dict[str, object]]:
    for kind, title in _KINDS.items():
        if own := [change for change in changes if change["kind"] == kind]:
            rows = [_change(change, names) for change in own[:_MOST_ROWS]]
            yield {"title": title, "rows": rows, "more": len(own) - len(rows)}


def _change(change: ListedChange, names: Names) -> ChangeRow:
    name = names.experts.get(change["id"], change["name"]) if change["what"] == "expert" else change["name"]
    part = None if change["part"] is None else change["part"] + 1
    fields = [_field(change, field, names) for field in change["fields"][:_MOST_FIELDS]]
    more = len(change["fields"]) - len(fields)
    return ChangeRow(change["id"], name, change["what"], change["verb"], part, fields, more)


def _field(change: ListedChange, field: FieldChange, names: Names) -> tuple[str, str, str]:
    key, old, new = field["field"], field["before"], field["after"]
    if change["what"] == "answers":
        event, name = change["id"], names.experts.get(key, key)
    elif change["what"] == "expert" and key.startswith(_ANSWER_ON):
        event = key.removeprefix(_ANSWER_ON)
        element = names.after.elements.get(event) or names.before.elements.get(event)
        name = f"answer on “{element.name if element else event}”"
    else:
        return key.replace("_", " ") if key.islower() else key, _text(old), _text(new)
    unit = getattr(names.after.elements.get(event) or names.before.elements.get(event), "unit", None)
    before, after = _answer(old, names.before, unit), _answer(new, names.after, unit)
    # Rounding must not make a change look like none.
    return (name, before, after) if before != after else (name, _text(old), _text(new))


def _answer(answer: Any, file: StudyFile, unit: str | None) -> str:
    if answer is None:
        return "none"
    if isinstance(answer, dict) and answer.keys() & {"occurs", "does_not"}:
        return f"Occurs {figure(answer.get('occurs', 0))}, does not {figure(answer.get('does_not', 0))}"
    return in_words(answer, file.terms, unit)


def _text(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        return ", ".join(value)
    if isinstance(value, dict) and value:
        return "; ".join(f"{key}: {shown(inner, _LONGEST_VALUE)}" for key, inner in value.items())
    return value if isinstance(value, str) and value else shown(value, _LONGEST_VALUE)


def _results(results: list[ResultMove], which: Figure) -> Iterator[dict[str, object]]:
    for section in _SECTIONS:
        if own := [_result(result, which) for result in results if result["section"] == section]:
            moved = sorted((row for row in own if row.has_moved), key=lambda row: -row.distance)
            yield {
                "title": "Bow-tie top events" if section == "event_trees" else KINDS[section].plural.capitalize(),
                "rows": moved[:_MOST_ROWS],
                "more": len(moved[_MOST_ROWS:]),
                "unmoved": len(own) - len(moved),
                "has_ranks": section == "outcomes",
            }


def _result(result: ResultMove, which: Figure) -> ResultRow:
    old, new, factor = _side(result["before"], which), _side(result["after"], which), result["factor"][which]
    distance = abs(math.log(factor)) if factor else math.inf
    if not (old and new):
        return ResultRow(result["id"], result["name"], old, new, True, "deleted" if old else "new", distance)
    has_moved = _differ(old.value, new.value) or (old.rank, old.verdict, old.unit) != (new.rank, new.verdict, new.unit)
    return ResultRow(result["id"], result["name"], old, new, has_moved, _move(factor), distance)


def _side(figures: ComparedResult | None, which: Figure) -> Side | None:
    if not figures:
        return None
    verdict, other = limit_verdict(figures), next(name for key, name in _FIGURES.items() if key != which)
    goes_by = other.lower() if verdict != limit_verdict(figures, (which,)) else ""
    return Side(figures[which], figures["unit"], figures["rank"], figures["bound_only"], verdict, goes_by)


def _move(factor: float | None) -> str:
    """Word the factor by which a figure moved.

    >>> [_move(factor) for factor in (1.0, 1.0001, 1.25, 0.75, 20, 0.05, 0, None)]
    ['none', 'under 0.1%', '+25.0%', '−25.0%', '× 20.0', '÷ 20.0', 'to 0', '–']
    """
    if factor is None:
        return "–"
    if factor == 0:
        return "to 0"
    if abs(factor - 1) < 0.001:
        return "under 0.1%" if _differ(factor, 1) else "none"
    if 0.5 < factor < 2:
        return f"{factor - 1:+.1%}".replace("-", "−")
    return f"× {figure(factor)}" if factor > 1 or math.isinf(1 / factor) else f"÷ {figure(1 / factor)}"


def _importance(document: ComparisonDocument, result: str, wanted: object) -> dict[str, object] | None:
    tables: dict[str, ImportanceMoves] = {
        one["measure"]: one for one in document["importance"] if one["result"] == result
    }
    measures = [measure for measure in MEASURES if measure.key in tables]
    if not measures:
        return None
    measure = next((one for one in measures if one.key == wanted), measures[0])
    rows = [{**event, "move": _rank_move(event)} for event in tables[measure.key]["events"]]
    return {"measures": measures, "measure": measure, "rows": rows, "more": tables[measure.key]["left_out"]}


def _rank_move(event: CauseMove) -> str:
    old, new = event["before"], event["after"]
    if not old or not new:
        return "new" if new else "gone"
    places = old["rank"] - new["rank"]
    return f"{'up' if places > 0 else 'down'} {abs(places)}" if places else "none"
