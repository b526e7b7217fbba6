"""Finding an element by what a table calls it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Literal

from engine.formats.sheets.cells import BadCell, Cell
from engine.study.parts import Document
from engine.study.problems import listed
from engine.study.values import folded, identifier, is_read_by

# What a column says that its cells are.
By = Literal["id", "label", "either"]


def is_id(text: str) -> bool:
    return is_read_by(identifier, text)


def id_for(label: str) -> str:
    """Make an id of a label.

    >>> id_for("Gauge sticks (high)"), id_for("Pump-1")
    ('GAUGE-STICKS-HIGH', 'Pump-1')
    """
    composed = unicodedata.normalize("NFC", label)
    if is_id(composed):
        return composed
    words = "".join(c if c.isprintable() and c not in "()[]{},;:./'\"" else " " for c in composed).split()
    return "-".join(words).upper()[:60] or "NEW"


class Names:
    """By the id as typed; else by an id, a label, another name or the id that a label would get, in any letter case."""

    def __init__(self, elements: Iterable[Document], others: Mapping[str, str] | None = None) -> None:
        self.elements: dict[str, Document] = {}
        self._tiers: list[dict[str, list[str]]] = [defaultdict(list) for _ in range(4)]
        for element in elements:
            self.add(element)
        for name, id in (others or {}).items():
            self.also_call(id, name)

    def also_call(self, id: str, name: str) -> None:
        if id not in self._tiers[2][folded(name)]:
            self._tiers[2][folded(name)].append(id)

    def add(self, element: Document) -> None:
        id, label = element["id"], element.get("label")
        self.elements[id] = element
        self._tiers[0][folded(id)].append(id)
        if isinstance(label, str) and label:
            self._tiers[1][folded(label)].append(id)
            self._tiers[3][folded(id_for(label))].append(id)

    def matches(self, typed: str, by: By = "either") -> list[str]:
        if found := self._called(typed, by):
            return found
        if (bare := typed.rstrip(".,;: ")) != typed:
            return self.matches(bare, by)
        if not (both := re.fullmatch(r"(.+) \((\S+)\)", typed, re.DOTALL)):
            return []
        before = folded(both[1])
        return [id for id in self.with_id(both[2]) if before == folded(id) or id in self._tiers[1].get(before, ())]

    def _called(self, typed: str, by: By) -> list[str]:
        if by != "label" and typed in self.elements:
            return [typed]
        ids, labels, others, made = self.with_id(typed), *(tier.get(folded(typed), []) for tier in self._tiers[1:])
        # What cannot be an id can only be meant as a label.
        if by == "id" and is_id(typed):
            return ids or others
        if by == "label":
            return labels or [id for id in ids if not self.elements[id].get("label")] or others or made
        return ids or labels or others or made

    def with_id(self, typed: str) -> list[str]:
        return [typed] if typed in self.elements else self._tiers[0].get(folded(typed), [])

    def find(self, typed: str, cell: Cell, by: By = "either") -> str | None:
        found = self.matches(typed, by)
        if len(found) > 1:
            raise BadCell(cell, f"could mean {listed(found, 'or', most=5)}. Write the id.")
        return found[0] if found else None
