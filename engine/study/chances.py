"""A chance in a noisy-or or a table gate: a number, or the id of an event."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import PlainValidator

from engine.study import values
from engine.study.parts import ELEMENT_SECTIONS
from engine.study.scales import Term

_NO_CHANCE = "is not a chance. Give a number from 0 to 1, or the id of an event."


@dataclass
class Names:
    """The names in a document that decide whether a value is a number."""

    terms: Sequence[Term] | None
    document: dict[str, Any]

    @cached_property
    def numeric_ids(self) -> dict[str, float]:
        ids = (element.get("id") for element in _elements(self.document))
        return {str(id).strip(): float(str(id)) for id in ids if values.is_number(id)}


def _elements(holder: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for section in ELEMENT_SECTIONS:
        if isinstance(items := holder.get(section), list | tuple):
            for element in (item for item in items if isinstance(item, dict)):
                yield element
                if section == "event_trees":
                    yield from _elements(element)


def read_chance(value: object, names: object) -> float | str:
    """Without a document's Names, the value counts as read before: text is an id.

    >>> names = Names(None, {"events": [{"id": "1"}]})
    >>> [read_chance(typed, names) for typed in ("1", "1.0", "0.5", "SLIP")]
    ['1', 1.0, 0.5, 'SLIP']
    """
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(_NO_CHANCE)
    typed = values.text(value)
    if not values.is_number(typed):
        if not typed or len(typed.split()) > 1:
            raise ValueError(_NO_CHANCE)
        return values.identifier(typed)
    if not isinstance(names, Names):
        return typed if isinstance(value, str) else values.number_within(0, 1)(value)
    ids = names.numeric_ids
    if typed in ids:
        return typed
    number = values.number_within(0, 1)(typed)
    return values.AsTyped(typed) if number in ids.values() else number


Chance = Annotated[float | str, PlainValidator(lambda value, info: read_chance(value, info.context))]
