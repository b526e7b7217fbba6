"""The types and inputs of gates, as tables spell them."""

import re
from functools import cached_property

from engine.formats.sheets.cells import Cell
from engine.formats.sheets.columns import NO_IDS
from engine.formats.sheets.escaping import is_escaped, text_of, unescaped
from engine.formats.sheets.headers import plain
from engine.formats.tables.merge import Document, Merge, Named
from engine.formats.tables.names import Names, id_for
from engine.study.values import split_literal

_TYPES = dict.fromkeys(("atleast", "vote", "voting", "koon", "kofn", "koutofn", "kn"), "atleast") | {
    "exclusiveor": "xor",
    **{name: name for name in ("and", "or", "not", "xor")},
}


def update_gate(gate: Document, values: Document, merge: Merge) -> None:
    if isinstance(typed := values.get("type"), str):
        values["type"] = _TYPES.get(plain(typed).removesuffix("gate"), typed)
        vote = re.fullmatch(r"(\d{1,5}) ?(?:oo|of|out of|/) ?(\d{1,5})", typed.lower())
        count = len((gate | values).get("inputs", ()))
        if vote and int(vote[2]) == count and values.get("k", int(vote[1])) == int(vote[1]):
            values |= {"type": "atleast", "k": int(vote[1])}
        if values["type"] != "atleast":
            gate.pop("k", None)
    if "inputs" not in gate:
        values.setdefault("inputs", [])


class Inputs:
    """Make this once all of a table's rows are in the document."""

    def __init__(self, merge: Merge) -> None:
        self.merge = merge

    @cached_property
    def _names(self) -> Names:
        return Names([*self.merge.document.get("events", ()), *self.merge.document.get("gates", ())])

    def read(self, cell: Cell) -> list[str]:
        text = text_of(cell)
        if is_escaped(cell) and isinstance(steps := unescaped(cell), list):
            return steps
        if text == NO_IDS:
            return []
        # A label may hold a comma, so commas part inputs only where nothing else does.
        parts = (
            [text]
            if self._is_known(text)
            else re.split("[;\n|]" if re.search("[;\n|]", text) else ",", text.strip("[]"))
        )
        parts = [inner for part in filter(None, map(str.strip, parts)) for inner in self._parted_further(part)]
        return [self._step(part, cell) for part in parts]

    def _parted_further(self, text: str) -> list[str]:
        if not self._is_known(text):
            for pieces in (re.split(r"\s*,\s*", text), re.findall(r"(?i)(?:not )?\S+", text)):
                if all(map(self._is_known, pieces)):
                    return pieces
        return [text]

    def _split(self, text: str) -> tuple[str, str]:
        """A label may itself start with `not`."""
        negated = None if self._names.matches(text) else re.fullmatch(r"(?is)not\s+(.+)", text)
        return ("not ", negated[1]) if negated else ("", text)

    def _is_known(self, text: str) -> bool:
        return bool(self._names.matches(self._split(text)[1]))

    def _step(self, text: str, cell: Cell) -> str:
        negation, name = self._split(text)
        return negation + (self._names.find(name, cell) or id_for(name))

    def connect_loose_ends(self) -> None:
        """A gate that came before its events may call them by label, or in another letter case."""
        for gate in self.merge.document.get("gates", ()):
            for index, step in enumerate(gate.get("inputs", ())):
                name, is_negated = split_literal(str(step))
                if name not in self._names.elements and len(found := self._names.matches(name)) == 1:
                    gate["inputs"][index] = "not " * is_negated + found[0]
                    self.merge.named.setdefault(Named("gates", gate["id"]), None)
