"""Making the changes of measures in a study's document.

Experts' answers are never copied. On a server they hang on the `key` of the event that was asked about, so a value
that moves to another id takes that key along, and an event that shares one is the `same_as` its giver.
"""

from collections.abc import Collection
from copy import deepcopy

from engine.study.differences import by_place
from engine.study.events import ANSWER_KEYS, Event
from engine.study.guarding import add_guard, free_id, new_id
from engine.study.measures import Measure
from engine.study.parts import Document, keys_of
from engine.study.references import ids_used_by, reachable, users, what_elements_need
from engine.study.schema import Study
from engine.study.validation import examine

# What says which thing an event is, and stays when its value is replaced.
_OWN_KEYS = ("id", "label", "role", "owner")
# Answers respond to these words, so they go with a value that experts gave.
_ASKED_KEYS = ("key", "description")
_VALUE_KEYS = tuple(key for key in keys_of(Event) if key not in (*_OWN_KEYS, *_ASKED_KEYS))


class CannotAdopt(ValueError):
    """Its message is for a lead."""


def adopt(document: Document, study: Study, *ids: str) -> None:
    """Make a plan's measures part of the model together, and leave recommendations in their place. Raises CannotAdopt.

    `study` is the document as it reads beforehand. The measures that remain then do what they did in a plan with them.
    """
    plan = [one for one in study.measures if one.id in ids]
    if len(plan) < len({*ids}):
        raise CannotAdopt("This measure is no longer in the study.")
    if idle := next((one for one in plan if not one.changes), None):
        raise CannotAdopt(f"“{idle.name}” changes nothing in the model yet, so there is nothing to adopt.")
    displaced = {one.id for measure in plan for one in displaced_by(study, measure)}
    if not displaced.isdisjoint(ids):
        raise CannotAdopt("These measures cannot all go together.")
    gone = displaced.union(ids)
    for entry in document["measures"]:
        if entry["id"] in ids:
            _recommend(document, entry, {"state": "done" if entry.get("state") == "done" else "accepted"})
        elif entry["id"] in displaced and entry.get("state") == "rejected":
            # Why an alternative was not taken is part of the case for the one that was.
            _recommend(document, entry, {"state": "rejected", "reason": entry["reason"]})
    take(document, study, ids)
    document["measures"] = [one for one in document["measures"] if one["id"] not in gone]
    for other in document["measures"]:
        _put(other, "excludes", [id for id in other.get("excludes", ()) if id not in gone])
        _keep_factors(other, study, plan)
    _put(document, "measures", document["measures"])
    _tidy(document, study, [one for one in study.measures if one.id in gone])


def displaced_by(study: Study, measure: Measure) -> list[Measure]:
    """List the measures that no plan can have beside this one, and that adopting it therefore removes."""

    def replaced(one: Measure) -> set[tuple[str, str]]:
        return {what for change in one.changes for what in study.replaced_by(change)}

    own, others = replaced(measure), (one for one in study.measures if one is not measure)
    return [one for one in others if one.is_alternative_to(measure) or replaced(one) & own]


def take(document: Document, study: Study, measures: Collection[str]) -> None:
    """Make the changes of a plan's measures together. `study` is the document as it reads beforehand."""
    changes = [change for one in document["measures"] if one["id"] in measures for change in one.get("changes", ())]
    for changed in dict.fromkeys(study.changed_with(one["event"]) for one in changes if "event" in one):
        _set_apart(document, study, changed)
    events = {event["id"]: event for event in document["events"]}
    for change in (one for one in changes if "like" in one):
        first, *others = study.changed_with(change["event"])
        giver = events[change["like"]]
        is_asked = giver.keys() & {*ANSWER_KEYS, "same_as"}
        _set_value(events[first], _taken_from(giver) if is_asked else deepcopy(_value_of(giver)))
        for member in others:
            _set_value(events[member], {"same_as": first})
    for change in changes:
        if "guard" in change:
            add_guard(document, study, change["guard"], change["by"])
        elif "outcome" in change:
            _set_losses(by_place(document, ["event_trees"])["outcomes", change["outcome"]], change["losses"])
    factors: dict[tuple[str, ...], float] = {}
    for change in (one for one in changes if "factor" in one):
        changed = study.changed_with(change["event"])
        factors[changed] = factors.get(changed, 1.0) * change["factor"]
    for changed, factor in factors.items():
        for event in (events[id] for id in changed if events[id].get("same_as") not in changed):
            _multiply(document, event, factor, is_frequency=study.unit_of(study.elements[event["id"]]) is not None)


def _value_of(event: Document) -> Document:
    return {key: event[key] for key in _VALUE_KEYS if key in event}


def _taken_from(giver: Document) -> Document:
    return {"same_as": giver["id"]} | ({"unit": giver["unit"]} if giver.get("unit") else {})


def _set_value(event: Document, value: Document) -> None:
    for key in _value_of(event):
        del event[key]
    event |= value


def _set_apart(document: Document, study: Study, changed: tuple[str, ...]) -> None:
    """Keep the present value of events that are about to change, for whatever else takes it."""
    takers = [(one, "same_as") for one in document["events"] if one["id"] not in changed]
    takers += [(change, "like") for one in document["measures"] for change in one.get("changes", ())]
    if takers := [(part, key) for part, key in takers if part.get(key) in changed]:
        giver = next(one for one in document["events"] if one["id"] in changed and one.get("same_as") not in changed)
        holder = _hand_over(document, giver)
        for part, key in takers:
            part[key] = holder


def _hand_over(document: Document, event: Document) -> str:
    """Move an event's value into a new event, from which it then takes it. Give that one's id."""
    label = f"{event.get('label') or event['id']}, before the measure"
    holder = {"id": new_id(document, event["id"], "BEFORE"), "label": label}
    _move_value(event, holder)
    _set_value(event, _taken_from(holder))
    document["events"].append(holder)
    return holder["id"]


def _move_value(giver: Document, taker: Document) -> None:
    _set_value(taker, _value_of(giver))
    if giver.keys() & ANSWER_KEYS:
        for key in _ASKED_KEYS:
            _put(taker, key, giver.pop(key, None))


def _multiply(document: Document, event: Document, factor: float, *, is_frequency: bool) -> None:
    if not (is_frequency or _are_one(event.get("factor", 1.0), factor)):
        _hand_over(document, event)
    event["factor"] = event.get("factor", 1.0) * factor


def _are_one(first: float, second: float) -> bool:
    """Tell whether two factors of a probability do what their product does, though it is capped at 1 after each."""
    return first <= 1 or second >= 1


def _set_losses(outcome: Document, losses: Document) -> None:
    for unit, loss in deepcopy(losses).items():
        if unit == outcome.get("loss_unit"):
            outcome["loss"] = loss
        else:
            outcome.setdefault("losses", {})[unit] = loss


def _recommend(document: Document, measure: Document, standing: Document) -> None:
    kept: Document
    kept = {key: measure[key] for key in ("id", "label", "description", "source", "owner", "due") if key in measure}
    if measure["id"] in (taken := {one["id"] for one in document.setdefault("recommendations", [])}):
        kept["id"] = free_id(measure["id"], "REJECTED" if "reason" in standing else "ADOPTED", taken)
    document["recommendations"].append(kept | standing)


def _keep_factors(other: Document, study: Study, adopted: list[Measure]) -> None:
    """Repeat the adopted factors where another measure replaces the value that they are now part of."""
    for change in (one for one in other.get("changes", ()) if "like" in one):
        for made in (one for measure in adopted for one in measure.changes):
            if made.factor is not None and made.event in study.changed_with(change["event"]):
                change["factor"] = change.get("factor", 1.0) * made.factor


def _tidy(document: Document, before: Study, gone: list[Measure]) -> None:
    """Remove the candidates that nothing needs any more, and let an event hold a value that it alone takes."""
    after = examine(_without_keys(document), open_panel=True)[0]
    touched = reachable([id for one in gone for id in ids_used_by(one)], what_elements_need(before))
    touched |= after.elements.keys() - before.elements.keys()
    givers = {one.same_as for study in (before, after) for one in study.events if one.same_as}
    spare = before.candidates | (givers & touched) - before.cause_of.keys()
    spare -= {*(after.focus or ())}
    named = [id for one in (*after.measures, *after.scenarios) for id in ids_used_by(one)]
    needed = reachable([*named, *(after.elements.keys() - spare)], what_elements_need(after))
    for section in ("events", "gates"):
        _put(document, section, [one for one in document.get(section, ()) if one["id"] in needed])
    causes = document.get("common_causes", ())
    _put(document, "common_causes", [one for one in causes if needed.issuperset(one["members"])])
    used = users(document)
    for giver in [one for one in document["events"] if one["id"] in spare - after.cause_of.keys()]:
        takers = [one for one in document["events"] if one.get("same_as") == giver["id"]]
        if len(takers) != 1 or used[giver["id"]]:
            continue
        if _are_one(first := giver.get("factor", 1.0), second := takers[0].get("factor", 1.0)):
            _move_value(giver, takers[0])
            takers[0] |= {"factor": first * second} if second != 1 else {}
            document["events"].remove(giver)


def _without_keys(document: Document) -> Document:
    def stripped(part: Document) -> Document:
        lists = {key: value for key, value in part.items() if isinstance(value, list)}
        inner = {key: [stripped(one) if isinstance(one, dict) else one for one in own] for key, own in lists.items()}
        return {key: value for key, value in (part | inner).items() if key != "key"}

    return stripped(document)


def _put(part: Document, key: str, value: object) -> None:
    if value:
        part[key] = value
    else:
        part.pop(key, None)
