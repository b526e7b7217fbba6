"""The whole value of another member of the event's common-cause group."""

from engine.study.events import Event
from engine.study.findings import Findings, referent
from engine.study.parts import described
from engine.study.schema import Study


def check(event: Event, given: set[str], study: Study, findings: Findings) -> None:
    # A distribution has a message of its own.
    beside = [key for key, about in described(Event).items() if about.goes_with and key != "distribution"]
    for key in (*beside, "over", "prior_weight", "records"):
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
    cause = study.cause_of.get(event.id)
    if other is event:
        fault = "names the event itself. Name another member of its common-cause group."
    elif other.same_as:
        fault = f"names an event that takes its value from {other.same_as}. Name a member with a value of its own."
    elif (cause is None or name not in cause.members) and _are_members_read(study, findings):
        fault = "is only for members of one common-cause group. Put both in a group, or give it a value of its own."
    else:
        return
    findings.add("conflict", event, ("same_as",), f": same_as {name} {fault}")


def _are_members_read(study: Study, findings: Findings) -> bool:
    unread = (findings.unread(cause) for cause in study.common_causes)
    return "common_causes" not in findings.unread(study) and not any("members" in keys for keys in unread)


def in_words(event: Event, time_unit: str) -> str:
    return f"the same as {event.same_as}"
