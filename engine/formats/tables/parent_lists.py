"""A whole tree as one list, in which each gate and event names the gate above it."""

import re

from engine.formats.sheets.cells import BadCell, Cell, Row, plain, text_of
from engine.formats.tables.element_columns import NAMING, Given, column_for, columns_under, given_by
from engine.formats.tables.element_rows import Item, Rows
from engine.formats.tables.gates import is_gate_type
from engine.formats.tables.merge import Merge, Named
from engine.formats.tables.names import Names
from engine.formats.tables.outline import Outline, is_blank
from engine.study.problems import refusal, shown
from engine.study.values import split_literal

_PARENT = ("parent", "parents", "parentid", "parentgate")
_EVENT_TYPES = ("basic", "be", "undeveloped", "primary", "")


def parent_columns(outline: Outline) -> tuple[int, int] | None:
    """Find the columns Type and Parent, if this is such a list. In a list of equipment, no Type is a gate's."""
    keys = {column.keys[0]: index for index, column in columns_under(outline.header, "gates").items() if column}
    parent = next((index for index, cell in outline.header.items() if plain(cell.text) in _PARENT), None)
    if parent is None or "type" not in keys or "inputs" in keys:
        return None
    types = (row[keys["type"]].text for row in outline.rows if keys["type"] in row)
    return (keys["type"], parent) if any(is_gate_type(one) or _is_event_type(one) for one in types) else None


def _is_event_type(text: str) -> bool:
    return bool(plain(text)) and plain(text).removesuffix("event") in _EVENT_TYPES


def listed_items(outline: Outline, type: int, parent: int, merge: Merge) -> list[Item]:
    """Read every row's element, and put each gate's inputs in place."""
    given = _given(outline, parent, merge)
    readers = {table: Rows(table, _own(given, outline, table), outline.rows, merge) for table in ("events", "gates")}
    if not readers["gates"].naming:
        raise refusal("no-header", "No column says what a row is about. Start with a row such as Id, Type and Parent.")
    headings = readers["gates"].headings(outline.rows)
    seen: dict[str, tuple[Row, Item]] = {}
    links: list[tuple[Item, Cell]] = []
    for position, row in enumerate(outline.rows):
        read = row.keys() & given.keys()
        if position in headings or not (read or parent in row):
            continue
        name = next((cell.text for cell in readers["gates"].names_in(row).values()), "")
        with merge.faults.noting():
            # What feeds several gates has a row under each.
            if name not in seen or not _repeats(row, seen[name][0], read):
                reader = readers[_table_of(row.get(type), name, merge)]
                if not (item := reader.item(row)):
                    continue
                seen[name] = row, item
                merge.passed_over += [
                    f"{row[index].place}: “{shown(row[index].text)}” is not read, since {reader.table} have no "
                    f"{given[index].column.header}."
                    for index in sorted(read - reader.given.keys() - {type})
                    if not is_blank(row[index])
                ]
            if parent in row and not is_blank(row[parent]):
                links.append((seen[name][1], row[parent]))
    items = [item for _, item in seen.values()]
    _link(links, {item.element["id"] for item in items}, merge)
    return items


def _repeats(row: Row, first: Row, columns: set[int]) -> bool:
    return all(index in first and first[index].text == row[index].text for index in columns)


def _given(outline: Outline, parent: int, merge: Merge) -> dict[int, Given]:
    events, gates = (columns_under(outline.header, table) for table in ("events", "gates"))
    columns = {index: events[index] or gates[index] for index in outline.header if index != parent}
    return given_by(outline, columns, "gates", merge)


def _own(given: dict[int, Given], outline: Outline, table: str) -> dict[int, Given]:
    return {
        index: one
        for index, one in given.items()
        if one.column.keys[0] in NAMING or column_for(table, outline.header[index].text)
    }


def _table_of(type: Cell | None, name: str, merge: Merge) -> str:
    if type and not is_blank(type):
        return "events" if _is_event_type(type.text) else "gates"
    return "gates" if merge.names["gates"].matches(name) else "events"


def _link(links: list[tuple[Item, Cell]], listed: set[str], merge: Merge) -> None:
    """Give each parent its children as inputs. A gate that has no row in the list keeps its own too."""
    gates = Names(merge.document.get("gates", ()))
    children: dict[str, dict[str, Cell]] = {}
    for item, cell in links:
        with merge.faults.noting():
            text = text_of(cell)
            for name in [text] if gates.matches(text) else filter(None, map(str.strip, re.split("[,;\n|]", text))):
                if (id := gates.find(name, cell)) is None:
                    hint = f"Give {shown(name)} a row with a Type such as AND or OR. The top gate's Parent is empty."
                    raise BadCell(cell, f"names a parent that is no gate. {hint}")
                children.setdefault(id, {})[item.element["id"]] = cell
    for id, cells in children.items():
        place = next(iter(cells.values())).place
        gate, path = merge.element("gates", id, place)
        kept = [] if id in listed else gate.get("inputs", [])
        present = {split_literal(step)[0] for step in kept}
        gate["inputs"] = [*kept, *(child for child in cells if child not in present)]
        merge.source.places[*path, "inputs"] = place
        merge.named.setdefault(Named("gates", id), place)
