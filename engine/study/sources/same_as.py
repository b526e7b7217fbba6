"""The whole value of another event. Members of a common-cause group share theirs so, and so does an adopted rating."""

from engine.study import limits
from engine.study.events import Event
from engine.study.findings import Findings, referent
from engine.study.parts import described
from engine.study.schema import Study
from engine.study.units import is_same_unit


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    # A distribution has a message of its own, and a unit says that it is a frequency.
    beside = [key for key, about in described(Event).items() if about.goes_with and key not in ("distribution", "unit")]
    within = ("factor",) if study.shares_in_group(event) else ()
    for key in (*beside, "over", "prior_weight", "records", *within):
        if getattr(event, key) not in (None, ()):
            other = findings.typed(event, "same_as")
            predicate = f": {key} {findings.typed(event, key)} does not go with same_as, which takes the whole value"
            findings.add("conflict", event, (key,), f"{predicate} of {other}. Move it there, or remove it.")
    if event.same_as:
        _check_giver(study, event, event.same_as, findings)


def _check_giver(study: Study, event: Event, name: str, findings: Findings) -> None:
    other = referent(study, event, ("same_as",), name, findings)
    if not isinstance(other, Event):
        return
    unit = study.unit_of(other)
    if other is event:
        fault = "names the event itself. Name another event."
    elif study.shares_in_group(event) and study.shares_in_group(other):
        fault = f"names an event that takes its value from {other.same_as}. Name a member with a value of its own."
    elif len(study.givers(event)) > limits.SAME_AS_STEPS:
        fault = "leads from one event to the next, and not to a value. Name an event with a value of its own."
    elif findings.unread(event) or findings.unread(other):
        return
    elif unit and not is_same_unit(unit, event.unit or ""):
        fault = f"names a frequency. Give this event its unit, as in unit: {unit}."
    elif event.unit and not unit:
        fault = f"names a probability, which has no unit. Remove unit {findings.typed(event, 'unit')}."
    else:
        return
    findings.add("conflict", event, ("same_as",), f": same_as {name} {fault}")


def in_words(event: Event, time_unit: str) -> str:
    return f"the same as {event.same_as}"
