"""A column for each key of the schema, and how its values are written in cells and read from them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from engine.formats.sheets.cells import BadCell, Cell, Place, as_json, escaped, is_escaped, kept, text_of, unescaped
from engine.formats.sheets.numbers import Numbers, as_entry, as_list
from engine.study.parts import Document, Part, at, inner_parts, items_of, types_of
from engine.study.problems import StudyError
from engine.study.syntax import parse

# `free` is for every key that is none of the others. Its lists and mappings are written as JSON.
Form = Literal["text", "numbers", "ids", "free"]
NO_IDS = "(none)"
# Lists of numbers that may have a single entry, which a cell cannot tell from a number.
_ONE_OR_MORE = (("factors",),)
# In other programs' tables, Factor is a mission time or an error factor, and must not multiply the value beside it.
_HEADERS: dict[tuple[str, ...], str] = {("factor",): "Multiplied by"}
# Only here is a spreadsheet's own date what was meant.
_DATES, _DAY = (("due",), ("date",)), re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")


@dataclass(frozen=True)
class Column:
    keys: tuple[str, ...]
    form: Form
    # The key has columns or a sheet of its own, and this column only takes what they cannot hold.
    is_spare: bool = False

    @property
    def header(self) -> str:
        return _HEADERS.get(self.keys) or ": ".join(self.keys).replace("_", " ").capitalize()

    def read(self, cell: Cell, numbers: Numbers) -> Any:
        if self.keys in _DATES and _DAY.fullmatch(cell.text):
            return cell.text
        text = text_of(cell)
        if is_escaped(cell):
            return unescaped(cell)
        if self.form == "numbers":
            read = numbers.read(cell)
            return [read] if self.keys in _ONE_OR_MORE and not isinstance(read, list) else read
        if self.form == "ids":
            return [] if text == NO_IDS else [part.strip() for part in re.split("[,;\n]", text) if part.strip()]
        if self.form == "free" and text.startswith(("[", "{")):
            try:
                return parse(text).document
            except StudyError:
                raise BadCell(cell, "is no list or mapping. Look for a missing comma, quote or bracket.") from None
        return text

    def write(self, value: Any) -> str | float:
        if self.keys in _ONE_OR_MORE and isinstance(value, list) and len(value) == 1 and isinstance(value[0], float):
            return as_entry(value[0])
        if self.form == "free" and isinstance(value, dict | list):
            return as_json(value)
        if isinstance(value, int | float) and not isinstance(value, bool):
            entry = as_entry(value)
            # A cell's 1 would be read as an id where a chance may be either, and an event has that id.
            is_text = isinstance(entry, str) or (self.form == "free" and value in (0, 1))
            return repr(value) if is_text and self.form != "numbers" else entry
        if isinstance(value, list):
            text = as_list(value) if self.form == "numbers" else ", ".join(map(str, value)) or NO_IDS
        else:
            text = str(value)
        try:
            is_exact = kept(text) == text and self.read(Cell(Place("", 1, 1), text), Numbers()) == value
        except BadCell:
            is_exact = False
        return text if is_exact else escaped(value)

    def get(self, part: Document) -> Any:
        return at(part, *self.keys)

    def put(self, part: Document, value: Any) -> None:
        part_at(self.keys[:-1], part)[self.keys[-1]] = value


@dataclass(frozen=True)
class EntryColumn(Column):
    """One entry of a mapping of amounts, such as an outcome's loss in one unit. Its name is the user's own text."""

    @property
    def header(self) -> str:
        return f"{self.keys[0].capitalize()}: {self.keys[1]}"


def part_at(keys: Sequence[str], document: Document) -> Document:
    """Find the mapping that these keys lead to, making it where there is none."""
    for key in keys:
        if not isinstance(document.get(key), dict):
            document[key] = {}
        document = document[key]
    return document


def columns_of(kind: type[Part], above: tuple[str, ...] = ()) -> list[Column]:
    """List a part's columns. A part within it, such as `limits`, has a column for each of its own keys."""
    columns = []
    for key, kinds in types_of(kind).items():
        inner = inner_parts(kind).get(key)
        columns.append(Column((*above, key), _form(kinds), is_spare=inner is not None))
        if inner:
            columns += columns_of(inner, (*above, key))
    return columns


def _form(kinds: list[Any]) -> Form:
    if kinds == [str]:
        return "text"
    if all(kind in (int, float) or items_of(kind) == [float] for kind in kinds):
        return "numbers"
    return "ids" if [items_of(kind) for kind in kinds] == [[str]] else "free"
