"""What changed from one document to another, for people to read."""

from dataclasses import dataclass
from typing import Any

from engine.study.problems import shown
from studies.documents import CAUSES, SECTIONS, Document, keyed
from studies.editing.elements import KINDS, name_of
from studies.editing.merging import by_keys
from studies.editing.records import without

_LONGEST_VALUE = 600
_MOST_RECORDS = 20
_FIELD_NAMES = {"monte_carlo": "Monte Carlo", "same_as": "value taken from"}


@dataclass(frozen=True)
class Difference:
    subject: str
    verb: str
    fields: list[tuple[str, str, str]]  # the field, before and after


def differences(before: Document, after: Document) -> list[Difference]:
    found = [
        Difference(subject, "Changed", fields)
        for subject, old, new in (
            ("the study", _particulars(before), _particulars(after)),
            ("the method", before.get("method", {}), after.get("method", {})),
        )
        if (fields := _fields(old, new, old, new))
    ]
    old_ones, new_ones = _own_fields(before), _own_fields(after)
    # Compared by key, so that a new id shows once and not in everything that refers to it.
    old_keyed, new_keyed = _own_fields(by_keys(before)), _own_fields(by_keys(after))
    for place in new_ones | old_ones:
        old, new = old_ones.get(place, {}), new_ones.get(place, {})
        if fields := _fields(old_keyed.get(place, {}), new_keyed.get(place, {}), old, new):
            verb = "Changed" if old and new else "Added" if new else "Deleted"
            found.append(Difference(f"the {KINDS[place[0]]} “{name_of(new or old)}”", verb, fields))
    return found


def _particulars(document: Document) -> Document:
    return {key: value for key, value in document.items() if key not in (*SECTIONS, CAUSES, "method")}


def _own_fields(document: Document) -> dict[tuple[str, str], Document]:
    apart = {"event_trees": ("key", "threats", "outcomes")}
    return {
        (section, element["key"]): {k: v for k, v in element.items() if k not in apart.get(section, ("key",))}
        for section, element in keyed(document)
    }


def _fields(old: Document, new: Document, old_shown: Document, new_shown: Document) -> list[tuple[str, str, str]]:
    return [
        (_FIELD_NAMES.get(key, key.replace("_", " ")), *_texts(key, old_shown.get(key), new_shown.get(key)))
        for key in new | old
        if old.get(key) != new.get(key)
    ]


def _texts(key: str, old: Any, new: Any) -> tuple[str, str]:
    if key == "records":
        return _records(old or [], new or []), _records(new or [], old or [])
    return _text(key, old), _text(key, new)


def _records(own: list[Document], others: list[Document]) -> str:
    """Spell out the records that only this side has, since a few changes would be lost in a long list."""
    only = without(own, others)
    words = []
    for record in only[:_MOST_RECORDS]:
        particulars = ", ".join(record[key] for key in ("date", "source", "id") if record.get(key))
        words.append(f"{record['count']:.15g} in {record['out_of']:.15g}" + f" ({particulars})" * bool(particulars))
    words += [f"{len(only) - _MOST_RECORDS:,} more"] * (len(only) > _MOST_RECORDS)
    return "; ".join(words + [f"{len(own) - len(only):,} unchanged"] * (len(own) > len(only)))


def _text(key: str, value: Any) -> str:
    if value is None:
        return ""
    if key in ("ratings", "masses"):
        return "by the panel"
    if key in ("distribution", "monte_carlo"):
        return ", ".join(f"{inner.replace('_', ' ')} {shown(part)}" for inner, part in value.items())
    if isinstance(value, list):
        return ", ".join(shown(item, _LONGEST_VALUE) for item in value) or "none"
    return value if isinstance(value, str) else shown(value, _LONGEST_VALUE)
