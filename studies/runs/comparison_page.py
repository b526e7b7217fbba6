"""A comparison's document, chosen from and worded for its page."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from elicitation.answers import in_words
from engine.notation import figure
from engine.study.parts import Document
from engine.study.problems import shown
from engine.study.schema import Study as StudyFile
from studies.dashboard.measures import MEASURES
from studies.dashboard.verdicts import limit_verdict
from studies.runs.waterfall import ROUNDING, waterfall

_KINDS = {"model": "The model", "ratings": "The ratings", "weights": "The weights", "method": "The method"}
_SECTIONS = {
    "groups": "Groups",
    "event_trees": "Bow-tie top events",
    "outcomes": "Outcomes",
    "threats": "Threats",
    "gates": "Gates",
    "events": "Events",
}
_FIGURES = {"point": "Point", "fuzzy": "Fuzzy value"}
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


def comparison_page(document: Document, query: Mapping[str, Any], names: Names) -> Document:
    which = query["figure"] if query.get("figure") in _FIGURES else document["headline"]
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
        "changes": [section for kind in _KINDS if (section := _changes(document, kind, names))["rows"]],
        "weights": [] if document["pooled"] else _weights(document["weights"], names),
        "results": [moves for name in _SECTIONS if (moves := _results(document, name, which))],
    }


def _differ(old: float | None, new: float | None) -> bool:
    return old != new if old is None or new is None else not math.isclose(old, new, rel_tol=ROUNDING)


def _weights(weights: list[Document], names: Names) -> list[Document]:
    if not any(_differ(one["before"], one["after"]) for one in weights):
        return []
    return [one | {"expert": names.experts.get(one["expert"], one["expert"])} for one in weights]


def _changes(document: Document, kind: str, names: Names) -> Document:
    own = [change for change in document["changes"] if change["kind"] == kind]
    rows = [
        change
        | {
            "name": names.experts.get(change["id"], change["name"]) if change["what"] == "expert" else change["name"],
            "fields": [_field(change, field, names) for field in change["fields"][:_MOST_FIELDS]],
            "more_fields": len(change["fields"][_MOST_FIELDS:]),
            "part": None if change["part"] is None else change["part"] + 1,
        }
        for change in own[:_MOST_ROWS]
    ]
    return {"title": _KINDS[kind], "rows": rows, "more": len(own) - len(rows)}


def _field(change: Document, field: Document, names: Names) -> tuple[str, str, str]:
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


def _results(document: Document, section: str, which: str) -> Document | None:
    own = [_result(result, which) for result in document["results"] if result["section"] == section]
    if not own:
        return None
    moved = sorted((row for row in own if row["has_moved"]), key=lambda row: -row["distance"])
    return {
        "title": _SECTIONS[section],
        "rows": moved[:_MOST_ROWS],
        "more": len(moved[_MOST_ROWS:]),
        "unmoved": len(own) - len(moved),
        "has_ranks": section == "outcomes",
    }


def _result(result: Document, which: str) -> Document:
    old, new = (_side(result[side], which) for side in ("before", "after"))
    factor = result["factor"][which]
    has_moved = not (old and new) or _differ(old["value"], new["value"])
    has_moved = has_moved or any(old[key] != new[key] for key in ("rank", "verdict", "unit"))
    move = "new" if not old else "deleted" if not new else _move(factor)
    distance = abs(math.log(factor)) if factor else math.inf
    return result | {"before": old, "after": new, "has_moved": has_moved, "move": move, "distance": distance}


def _side(figures: Document | None, which: str) -> Document:
    """The verdict is the dashboard's, whichever figure is shown, so it says where it goes by the other one."""
    if not figures:
        return {}
    verdict = limit_verdict(figures) if figures["verdict"] else None
    other = next(name for key, name in _FIGURES.items() if key != which).lower()
    goes_by = other if verdict and verdict != figures["verdict"][which] else ""
    return figures | {"value": figures[which], "verdict": verdict, "goes_by": goes_by}


def _move(factor: float | None) -> str:
    """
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


def _importance(document: Document, result: str, wanted: str | None) -> Document | None:
    tables = {one["measure"]: one for one in document["importance"] if one["result"] == result}
    measures = [measure for measure in MEASURES if measure.key in tables]
    if not measures:
        return None
    measure = next((one for one in measures if one.key == wanted), measures[0])
    rows = [event | {"move": _rank_move(event["before"], event["after"])} for event in tables[measure.key]["events"]]
    return {"measures": measures, "measure": measure, "rows": rows, "more": tables[measure.key]["left_out"]}


def _rank_move(old: Document | None, new: Document | None) -> str:
    if not old or not new:
        return "new" if new else "gone"
    places = old["rank"] - new["rank"]
    return f"{'up' if places > 0 else 'down'} {abs(places)}" if places else "none"
