"""Common-cause groups, whose members all have one value: one member may give it, and the others take it."""

from collections.abc import Iterable

from engine.study.events import Event
from engine.study.parts import Document, described
from engine.study.sources import SOURCES
from studies.documents import CAUSES, copy_of
from studies.editing.elements import put

# What makes up an event's value, as against its name, its wording and the reasons given for it.
VALUE_KEYS = tuple(
    key
    for key, about in described(Event).items()
    if key in (*SOURCES, "over", "factor") or about.goes_with
    if key != "rationales"
)
WORDING_KEYS = ("question", "conditions")
EVIDENCE_KEYS = ("prior_weight", "records")


def cause_of(document: Document, name: str) -> Document | None:
    return next((cause for cause in document.get(CAUSES, ()) if name in cause["members"]), None)


def events_named(document: Document, names: Iterable[str]) -> list[Document]:
    events = {event["id"]: event for event in document["events"]}
    return [events[name] for name in names if name in events]


def value_of(event: Document) -> Document:
    return {key: event[key] for key in VALUE_KEYS if key in event}


def takes_from(event: Document, members: list[Document]) -> bool:
    return any(event.get("same_as") == member["id"] for member in members)


def giver_among(members: list[Document]) -> str:
    """Name the member whose value all the others take, or give "" if there is none."""
    givers = {member["same_as"] if takes_from(member, members) else member["id"] for member in members}
    return str(givers.pop()) if len(members) > 1 and len(givers) == 1 else ""


def share_value(members: list[Document], giver: Document) -> None:
    """Make all the other members take this one's value."""
    _take_own_copy(giver, members)
    for member in members:
        if member is not giver:
            put(member, **dict.fromkeys((*VALUE_KEYS, *WORDING_KEYS)) | {"same_as": giver["id"]})
            # Records that only this member has stay, so that the edit is refused and they are not lost.
            put(member, **{key: None for key in EVIDENCE_KEYS if member.get(key) == giver.get(key)})


def separate(members: list[Document]) -> None:
    """Give each member a copy of the value that it took from another."""
    for member in members:
        _take_own_copy(member, members)


def release(members: list[Document], leaving: Document) -> None:
    """Let a member leave with its value, and leave the others theirs. The first that took it from this one gives it."""
    _take_own_copy(leaving, members)
    if takers := [member for member in members if member.get("same_as") == leaving["id"]]:
        _take_own_copy(takers[0], members)
        for taker in takers[1:]:
            taker["same_as"] = takers[0]["id"]


def _take_own_copy(event: Document, members: list[Document]) -> None:
    waiting = {member["id"]: member for member in members if member is not event}
    while giver := waiting.pop(event.get("same_as"), None):
        del event["same_as"]
        beside = {key: giver[key] for key in (*WORDING_KEYS, *EVIDENCE_KEYS) if key in giver and key not in event}
        event |= copy_of(value_of(giver) | beside)
