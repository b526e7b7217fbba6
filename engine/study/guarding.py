"""Putting a new barrier into a study's document."""

from collections.abc import Container
from itertools import chain, count

from engine.study import limits
from engine.study.differences import by_place
from engine.study.events import Event
from engine.study.gates import GATE_TYPES
from engine.study.parts import Document
from engine.study.references import rewrite
from engine.study.schema import Study, Threat

# Where the logic, or a barrier that is still only proposed, reads an event.
_USES = ("inputs", "strengths", "leak", "when", "then", "otherwise", "initiator", "path", "by")
_LOGIC_KEYS = ("type", "inputs", *(key for kind in GATE_TYPES.values() for key in kind.keys))


def add_guard(document: Document, study: Study, name: str, by: str) -> None:
    """Let an event, a gate or a threat need the event or gate `by` too."""
    element = study.elements[name]
    if isinstance(element, Threat) or study.unit_of(element):
        for tree in document.get("event_trees", ()):
            if tree.get("initiator") == name:
                id = new_id(document, name, "THREAT")
                tree["threats"] = [{"id": id, "label": element.name, "initiator": tree.pop("initiator")}]
            for threat in (one for one in tree.get("threats", ()) if name in (one["id"], one["initiator"])):
                threat["path"] = _with(threat.get("path", []), by)
    elif isinstance(element, Event):
        guarded = new_id(document, name, "GUARDED")
        rewrite(document, lambda _, id: guarded if id == name else id, _USES)
        label = f"{element.name}, despite the new barrier"
        document.setdefault("gates", []).append({"id": guarded, "label": label, "type": "and", "inputs": [name, by]})
        for gate in list(document["gates"]):
            _chance_to_condition(document, gate, guarded)
    else:
        gate = next(one for one in document["gates"] if one["id"] == name)
        if gate["type"] != "and":
            _wrap(document, gate, "and", "ALONE", "before the new barrier")
        gate["inputs"] = _with(gate["inputs"], by)


def free_id(stem: str, suffix: str, taken: Container[str]) -> str:
    """Make an id that nothing has.

    >>> free_id("A", "ALONE", {"A-ALONE"})
    'A-ALONE-2'
    """
    wanted = f"{stem[: limits.ID_LENGTH - len(suffix) - 8]}-{suffix}"
    return next(id for id in chain([wanted], (f"{wanted}-{number}" for number in count(2))) if id not in taken)


def new_id(document: Document, stem: str, suffix: str) -> str:
    return free_id(stem, suffix, {id for _, id in by_place(document, ["events", "gates", "event_trees", "groups"])})


def _with(steps: list[str], step: str) -> list[str]:
    return steps if step in steps else [*steps, step]


def _add_part(document: Document, gate: Document, suffix: str, words: str, logic: Document) -> str:
    """Add a gate that is named as a part of this one, and give its id."""
    id = new_id(document, gate["id"], suffix)
    document["gates"].append({"id": id, "label": f"{gate.get('label') or gate['id']}, {words}", **logic})
    return id


def _wrap(document: Document, gate: Document, type: str, suffix: str, words: str) -> None:
    """Move a gate's logic into a new gate, which becomes its only input."""
    inner = _add_part(document, gate, suffix, words, {key: gate.pop(key) for key in _LOGIC_KEYS if key in gate})
    gate |= {"type": type, "inputs": [inner]}


def _chance_to_condition(document: Document, gate: Document, chance: str) -> None:
    """Say the same without the gate `chance` as a chance, which only an event may be."""
    for step in [step for step, strength in gate.get("strengths", {}).items() if strength == chance]:
        both = {"type": "and", "inputs": _with([step], chance)}
        id = _add_part(document, gate, "CAUSED", "caused despite the new barrier", both)
        gate["inputs"] = [id if one == step else one for one in gate["inputs"]]
        del gate["strengths"][step]
        gate["strengths"][id] = 1.0
    if gate.get("leak") == chance:
        del gate["leak"]
        gate |= {"inputs": _with(gate["inputs"], chance), "strengths": gate["strengths"] | {chance: 1.0}}
    if "rows" in gate:
        gate["rows"] = [new for row in gate["rows"] for new in (_split(row) if row["then"] == chance else [row])]
    if gate.get("otherwise") == chance:
        rows = [{"when": list(row["when"]), "then": 0.0} for row in gate["rows"]]
        rest = _add_part(document, gate, "REST", "no row holds", {"type": "table", "rows": rows, "otherwise": 1.0})
        gate["otherwise"] = 0.0
        _wrap(document, gate, "or", "ROWS", "where a row holds")
        both = {"type": "and", "inputs": [rest, chance]}
        gate["inputs"].append(_add_part(document, gate, "OTHERWISE", "where no row holds", both))


def _split(row: Document) -> list[Document]:
    """Make a row for its chance's occurring, and one for its not occurring."""
    occurs, does_not = row["then"], f"not {row['then']}"
    cases = ((occurs, does_not, 1.0), (does_not, occurs, 0.0))
    return [{"when": _with(row["when"], step), "then": then} for step, other, then in cases if other not in row["when"]]
