"""The types and inputs of gates, as tables spell them."""

import re
from functools import cached_property
from typing import NamedTuple

from engine.formats.sheets.cells import BadCell, Cell, is_escaped, plain, text_of, unescaped
from engine.formats.sheets.columns import NO_IDS
from engine.formats.tables.merge import Merge, Named
from engine.formats.tables.names import Names, id_for
from engine.study.gates import GATE_TYPES
from engine.study.parts import Document
from engine.study.problems import shown
from engine.study.values import split_literal

_TYPES = dict.fromkeys(("atleast", "vote", "voting", "koon", "kofn", "koutofn", "kn"), "atleast") | {
    "exclusiveor": "xor",
    **{name: name for name, kind in GATE_TYPES.items() if not kind.has_chances},
}
_VOTE = re.compile(r"(\d{1,5}) ?(?:oo|of|out of|/) ?(\d{1,5})")
# What may stand between inputs. Some tables mean OR by a plus, and others AND.
_JOINTS = {"+": r"(?<=\S)\s*\+\s*(?=\S)", "&": r"(?<=\S)\s*&\s*(?=\S)", "and": r"(?i)\sand\s", "or": r"(?i)\sor\s"}


class Steps(NamedTuple):
    """The inputs in one cell, with each joint that parted some and how many it joined."""

    cell: Cell
    steps: list[str]
    joints: list[tuple[str, int]]


def is_gate_type(text: str) -> bool:
    return plain(text).removesuffix("gate") in _TYPES or bool(_VOTE.fullmatch(text.lower()))


def check_joint(read: Steps, gate: Document, merge: Merge) -> None:
    """Refuse “A and B” where it may be a gate of its own, and warn where it is taken for just a list."""
    type = gate.get("type")
    for joint, count in read.joints:
        if not type or joint.replace("&", "and") == type:
            continue
        if count < len(gate["inputs"]) or (joint, type) == ("or", "and"):
            hint = "Part the inputs with commas, or give those that belong together a gate of their own."
            raise BadCell(read.cell, f"joins inputs with “{joint}”, but the gate's type is {type}. {hint}")
        if joint != "+":
            start = f"{read.cell.place}: “{shown(read.cell.text)}”"
            merge.warnings.append(f"{start} is read as a list of inputs. The type of {gate['id']} is {type}.")


def update_gate(gate: Document, values: Document, merge: Merge) -> None:
    if isinstance(typed := values.get("type"), str):
        values["type"] = _TYPES.get(plain(typed).removesuffix("gate"), typed)
        vote = _VOTE.fullmatch(typed.lower())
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

    def read(self, cell: Cell) -> Steps:
        text = text_of(cell)
        if is_escaped(cell) and isinstance(steps := unescaped(cell), list):
            return Steps(cell, steps, [])
        if text == NO_IDS:
            return Steps(cell, [], [])
        # A label may hold a comma, so commas part inputs only where nothing else does.
        parts = (
            [text]
            if self._is_known(text)
            else re.split("[;\n|]" if re.search("[;\n|]", text) else ",", text.strip("[]"))
        )
        parts = [inner for part in filter(None, map(str.strip, parts)) for inner in self._parted_further(part)]
        joined = [self._unjoined(part, cell) for part in parts]
        steps = [self._step(piece, cell) for _, pieces in joined for piece in pieces]
        return Steps(cell, steps, [(joint, len(pieces)) for joint, pieces in joined if joint])

    def _unjoined(self, text: str, cell: Cell) -> tuple[str, list[str]]:
        """Split a text at its joint, if all pieces are known. A label may hold “and” too."""
        if self._is_known(text):
            return "", [text]
        spaced = " ".join(text.split())
        ways = [(joint, [one.strip() for one in re.split(between, spaced)]) for joint, between in _JOINTS.items()]
        if not (ways := [way for way in ways if len(way[1]) > 1]):
            return "", [text]
        if len(known := [way for way in ways if all(map(self._is_known, way[1]))]) == 1:
            return known[0]
        hint = "Part inputs with commas. If the word or sign is part of a name, import that event first."
        raise BadCell(cell, f"joins names with “{ways[0][0]}”, and not all are events or gates of the study. {hint}")

    def _parted_further(self, text: str) -> list[str]:
        if not self._is_known(text):
            for pieces in (re.split(r"\s*,\s*", text), re.findall(r"(?i)(?:not )?\S+", text)):
                if all(map(self._is_known, pieces)):
                    return pieces
        return [text]

    def _split(self, text: str) -> tuple[str, str]:
        """Split off a leading `not`, unless it is part of a label."""
        negated = None if self._names.matches(text) else re.fullmatch(r"(?is)not\s+(.+)", text)
        return ("not ", negated[1]) if negated else ("", text)

    def _is_known(self, text: str) -> bool:
        return bool(self._names.matches(self._split(text)[1]))

    def _step(self, text: str, cell: Cell) -> str:
        negation, name = self._split(text)
        return negation + (self._names.find(name, cell) or id_for(name))

    def connect_loose_ends(self) -> None:
        """Connect gates that came before their events, and call them by label or in another letter case."""
        for gate in self.merge.document.get("gates", ()):
            for index, step in enumerate(gate.get("inputs", ())):
                name, is_negated = split_literal(str(step))
                if name not in self._names.elements and len(found := self._names.matches(name)) == 1:
                    gate["inputs"][index] = "not " * is_negated + found[0]
                    self.merge.named.setdefault(Named("gates", gate["id"]), None)
