"""Making the changes of measures in a study's document."""

from collections.abc import Collection, Container
from copy import deepcopy
from itertools import chain, count

from engine.study import limits
from engine.study.differences import by_place
from engine.study.events import Event
from engine.study.gates import GATE_TYPES
from engine.study.parts import Document, Element, keys_of
from engine.study.references import rewrite
from engine.study.schema import Study, Threat

# Where the logic, or a barrier that is still only proposed, reads an event.
_USES = ("inputs", "strengths", "leak", "when", "then", "otherwise", "initiator", "path", "by")
_VALUE_KEYS = keys_of(Event).keys() - {*keys_of(Element), "role", "owner"}
_LOGIC_KEYS = ("type", "inputs", *(key for kind in GATE_TYPES.values() for key in kind.keys))


def take(document: Document, study: Study, measures: Collection[str]) -> None:
    """Make the changes of a plan's measures together. `study` is the document as it reads beforehand."""
    changes = [change for one in document["measures"] if one["id"] in measures for change in one.get("changes", ())]
    events = {event["id"]: event for event in document["events"]}
    before = {id: dict(event) for id, event in events.items()}
    for change in (one for one in changes if "like" in one):
        first, *others = study.changed_with(change["event"])
        giver = before[before[change["like"]].get("same_as", change["like"])]
        _set_value(events[first], {key: deepcopy(value) for key, value in giver.items() if key in _VALUE_KEYS})
        for member in others:
            _set_value(events[member], {"same_as": first})
    for change in changes:
        if "factor" in change:
            for event in (events[id] for id in study.changed_with(change["event"]) if "same_as" not in events[id]):
                event["factor"] = event.get("factor", 1.0) * change["factor"]
        elif "guard" in change:
            add_guard(document, study, change["guard"], change["by"])
        elif "outcome" in change:
            _set_losses(by_place(document, ["event_trees"])["outcomes", change["outcome"]], change["losses"])


def add_guard(document: Document, study: Study, name: str, by: str) -> None:
    """Let an event, a gate or a threat need the event or gate `by` too."""
    element, trees = study.elements[name], document.get("event_trees", ())
    gates = document.setdefault("gates", [])
    taken = {id for _, id in by_place(document, ["events", "gates", "event_trees", "groups"])}
    if isinstance(element, Threat) or study.unit_of(element):
        for tree in trees:
            if tree.get("initiator") == name:
                threat = {
                    "id": free_id(name, "THREAT", taken),
                    "label": element.name,
                    "initiator": tree.pop("initiator"),
                }
                tree["threats"] = [threat]
                taken.add(threat["id"])
            for threat in (one for one in tree.get("threats", ()) if name in (one["id"], one["initiator"])):
                threat["path"] = list(dict.fromkeys([*threat.get("path", ()), by]))
    elif isinstance(element, Event):
        guarded = free_id(name, "GUARDED", taken)
        rewrite(document, lambda _, id: guarded if id == name else id, _USES)
        gates.append(
            {"id": guarded, "label": f"{element.name}, despite the new barrier", "type": "and", "inputs": [name, by]}
        )
    else:
        gate = next(one for one in gates if one["id"] == name)
        if gate["type"] != "and":
            alone = {"id": free_id(name, "ALONE", taken), "label": f"{element.name}, before the new barrier"}
            gates.append(alone | {key: gate.pop(key) for key in _LOGIC_KEYS if key in gate})
            gate |= {"type": "and", "inputs": [alone["id"]]}
        gate["inputs"] = list(dict.fromkeys([*gate["inputs"], by]))


def free_id(stem: str, suffix: str, taken: Container[str]) -> str:
    """Make an id that nothing has.

    >>> free_id("A", "ALONE", {"A-ALONE"})
    'A-ALONE-2'
    """
    wanted = f"{stem[: limits.ID_LENGTH - len(suffix) - 8]}-{suffix}"
    return next(id for id in chain([wanted], (f"{wanted}-{number}" for number in count(2))) if id not in taken)


def _set_value(event: Document, value: Document) -> None:
    for key in _VALUE_KEYS & event.keys():
        del event[key]
    event |= value


def _set_losses(outcome: Document, losses: Document) -> None:
    for unit, loss in deepcopy(losses).items():
        if unit == outcome.get("loss_unit"):
            outcome["loss"] = loss
        else:
            outcome.setdefault("losses", {})[unit] = loss
