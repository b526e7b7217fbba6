"""Which element each row of a table is about, if any."""

import re
from dataclasses import dataclass

from engine.formats.sheets.cells import BadCell, Cell, Row, plain, text_of
from engine.formats.tables.element_columns import NAME, NAMING, Given
from engine.formats.tables.merge import Merge, Named
from engine.formats.tables.names import By, id_for, is_id
from engine.formats.tables.outline import SUMS, is_blank
from engine.study.parts import Document
from engine.study.problems import Path, shown
from engine.study.values import folded, split_literal


@dataclass
class Item:
    """An element, with the cells that are still to be read into it."""

    table: str
    element: Document
    path: Path
    cells: list[tuple[Cell, Given]]


class Rows:
    """Tells what each row is: an element, a heading, or more inputs for the gate above."""

    def __init__(self, table: str, given: dict[int, Given], rows: list[Row], merge: Merge) -> None:
        self.table, self.given, self.merge = table, given, merge
        self.at = {one.column.keys[0]: index for index, one in given.items()}
        self.naming = {key: self.at[key] for key in NAMING if key in self.at}
        self._reserved = {folded(row[self.at["id"]].text) for row in rows if self.at.get("id") in row}
        self._has_said_labels = False

    def names_in(self, row: Row) -> dict[str, Cell]:
        return {key: row[index] for key, index in self.naming.items() if index in row}

    def item(self, row: Row) -> Item | None:
        names, has_labels = self.names_in(row), len(self.naming) > 1
        if not (found := _element(self.table, names, row, self.merge, self._reserved, has_labels=has_labels)):
            return None
        taken = self._label_by_description(row, found[0])
        cells = [(cell, self.given[index]) for index, cell in row.items() if index in self.given and cell != taken]
        return Item(self.table, *found, cells)

    def _label_by_description(self, row: Row, element: Document) -> Cell | None:
        """Take the description as the label where the table has no labels, unless the element has one already."""
        cell = row.get(self.at.get("description", 0))
        if not cell or is_blank(cell) or self.table == "experts" or list(self.naming) not in (["id"], [NAME]):
            return None
        if element.get("label"):
            return cell if element["label"] == text_of(cell) else None
        element["label"] = text_of(cell)
        if not self._has_said_labels:
            self._has_said_labels = True
            note = f"There is no Label column, so {self.table} that have no label take their Description as the label."
            self.merge.warnings.append(note)
        return cell

    def continues(self, row: Row) -> bool:
        """Tell whether the row only brings more inputs for the gate above."""
        return not self.names_in(row) and any(self._is_input(index) for index in row)

    def add_to(self, item: Item, row: Row) -> None:
        said = {(cell.place.column, cell.text) for cell, given in item.cells if given.column.keys != ("inputs",)}
        for index, cell in row.items():
            if self._is_input(index):
                item.cells.append((cell, self.given[index]))
            elif index in self.given and not is_blank(cell) and (index, cell.text) not in said:
                hint = f"Name its gate or, if the row continues {item.element['id']}, clear this cell."
                raise BadCell(cell, f"is in a row that names no gate. {hint}")

    def _is_input(self, index: int) -> bool:
        return index in self.given and self.given[index].column.keys == ("inputs",)

    def headings(self, rows: list[Row]) -> set[int]:
        """Find the positions of the rows that only head a section, and note each as passed over."""
        first, merge = min(self.given), self.merge
        key = self.given[first].column.keys[0]
        if self.table == "experts" or key not in (*NAMING, "description"):
            return set()
        # Under Label alone, a row with no description is as good as one with.
        telling = {i for i, one in self.given.items() if key == "id" or one.column.form != "text"} - {first}
        last = max((position for position, row in enumerate(rows) if row.keys() & telling), default=-1)
        gates = merge.document.get("gates", ())
        used = {folded(split_literal(str(step))[0]) for gate in gates for step in gate.get("inputs", ())}
        found = set()
        for position, row in enumerate(rows if last >= 0 else ()):
            if row.keys() != {first} or self._is_element(row[first].text, used):
                continue
            start = f"{row[first].place}: the row “{shown(row[first].text)}”"
            if position < last:
                found.add(position)
                hint = " If it is an event for the panel, write - in the cell beside it." * (self.table == "events")
                merge.passed_over.append(f"{start} looks like the heading of a section, and is not read.{hint}")
            elif self.table == "events":
                merge.warnings.append(f"{start} becomes an event for the panel. If it is only a note, delete it.")
        return found

    def _is_element(self, text: str, used: set[str]) -> bool:
        is_tag = is_id(text) and re.search(r"[^\W\d].*\d", text)
        is_known = self.merge.names[self.table].matches(text) or folded(id_for(text)) in used
        return bool(is_tag or is_known or plain(text) in SUMS)


def row_items(rows: list[Row], reader: Rows) -> list[Item]:
    items, headings = [], reader.headings(rows)
    above = None
    for position, row in enumerate(rows):
        with reader.merge.faults.noting():
            if above and reader.continues(row):
                reader.add_to(above, row)
            elif row.keys() & reader.given.keys():
                above = None
                if position not in headings and (above := reader.item(row)):
                    items.append(above)
    return items


def _element(
    table: str, cells: dict[str, Cell], row: Row, merge: Merge, reserved: set[str], *, has_labels: bool
) -> tuple[Document, Path] | None:
    """Find or add the element that these cells name. Give None for a row that sums up the others."""
    if not cells:
        raise BadCell(next(iter(row.values())), f"is in a row that names no {table[:-1]}. Give it an id or a label.")
    key, cell = next(iter(cells.items()))
    typed = text_of(cell)
    label = text_of([*cells.values()][-1]) if len(cells) > 1 else None
    by: By = "id" if key == "id" or label else "label" if key == "label" else "either"
    id = merge.names[table].find(typed, cell, by)
    if id is None and plain(typed) in SUMS and label is None:
        merge.passed_over.append(f"{cell.place}: the row “{typed}” sums up the others, and is not read.")
        return None
    if id is None and is_id(typed) and (key == "id" or label or key == NAME):
        if table != "experts" and merge.is_taken(typed):
            raise BadCell(cell, f"is the id of something that is no {table[:-1]}. Give each its own id.")
        id = typed
    elif id is None:
        if label or (key == "id" and has_labels):
            raise BadCell(cell, "is no id, since it holds a space or is too long. Use - or _ in an id.")
        id, label = merge.new_id(table, typed, reserved), typed
    if earlier := merge.named.get(Named(table, id)):
        raise BadCell(cell, f"names {id} again, after row {earlier.row}. Give each {table[:-1]} one row.")
    labelled = {"label": label} if label else {}
    element, path = merge.element(table, id, cell.place, **labelled)
    element |= labelled
    merge.named[Named(table, id)] = cell.place
    return element, path
