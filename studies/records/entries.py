"""A record on its way into a study, whether from the form, a table or the API."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.study import values
from engine.study.network import read_date
from engine.study.problems import Problem, shown, suggestion
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from studies.documents import Document

Content = frozenset[tuple[str, Any]]
MOST_AT_ONCE = 10_000
_LONGEST_TEXT = 1_000


def _short_text(value: object) -> str:
    if len(text := values.text(value)) > _LONGEST_TEXT:
        raise ValueError(f"is over the limit of {_LONGEST_TEXT:,} characters. Shorten it.")
    return text


_READERS: dict[str, Callable[[object], Any]] = {
    "event": values.text,
    "count": values.number_within(0),
    "out_of": values.positive,
    "date": read_date,
    "source": _short_text,
    "id": _short_text,
    "prior_weight": values.number_within(0),
}
_REQUIRED = ("event", "count", "out_of")


@dataclass(frozen=True)
class Entry:
    event: str
    record: Document
    prior_weight: float | None = None


@dataclass(frozen=True)
class Fault:
    """What is wrong with one key of the entry at a position."""

    position: int
    key: str
    code: str
    message: str


@dataclass
class Refused(Exception):
    faults: list[Fault] = field(default_factory=list)

    def problems(self, *, numbered: bool) -> list[Problem]:
        """`numbered` is for a request that gave a list: a place is then such as `3.count`, and else `count`."""

        def place(fault: Fault) -> str:
            parts = [str(fault.position) if numbered else "", fault.key]
            return ".".join(filter(None, parts)) or "request"

        return [Problem(fault.code, place(fault), fault.message) for fault in self.faults]


def read_entry(given: object, position: int, faults: list[Fault]) -> Entry | None:
    """The entry in a mapping. What is wrong with it is added to `faults`."""
    if not isinstance(given, Mapping):
        message = f"{shown(given)} is not a record. Give an object with event, count and out_of."
        faults.append(Fault(position, "", "invalid", message))
        return None
    read, before = {}, len(faults)
    for key in given:
        if key not in _READERS:
            hint = suggestion(key, _READERS, f"Use {', '.join(_READERS)}.")
            faults.append(Fault(position, shown(key), "unknown-key", f"A record has no {shown(key)}. {hint}"))
    for key, reader in _READERS.items():
        value = given.get(key)
        if value is None or (isinstance(value, str) and not value.strip()):
            if key in _REQUIRED:
                faults.append(Fault(position, key, "required", f"The record has no {key.replace('_', ' ')}."))
            continue
        try:
            read[key] = reader(value)
        except ValueError as error:
            faults.append(Fault(position, key, "invalid-value", f"“{shown(value)}” {error}"))
    if len(faults) > before:
        return None
    event, weight = read.pop("event"), read.pop("prior_weight", None)
    return Entry(event, read, weight)


def takes_records(file: StudyFile, event: Event) -> bool:
    return not (event.same_as or (file.timeline and event.is_changing))


def content_of(record: Document) -> Content:
    """The record as a value that can be counted or looked up."""
    return frozenset(record.items())


def without(records: list[Document], others: list[Document]) -> list[Document]:
    """The records that are left when each of the others cancels one like it."""
    spare, left = Counter(map(content_of, others)), []
    for record in records:
        spare[content := content_of(record)] -= 1
        if spare[content] < 0:
            left.append(record)
    return left


def fingerprint(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def handles(records: list[Document]) -> list[str]:
    """A name for each record that outlasts others being added or removed, and ends when it is itself changed.

    Equal records share one, with their number in it, so that Remove pressed twice takes only one of them.
    """
    prints = [fingerprint(record) for record in records]
    counts = Counter(prints)
    return [f"{one}-{counts[one]}" for one in prints]
