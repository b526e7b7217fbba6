"""The sheets that have a row for each entry of an element's mapping, such as each expert's masses on each event."""

from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, CellSource, Faults, Sheet
from engine.formats.sheets.escaping import kept, text_of
from engine.formats.sheets.numbers import Numbers
from engine.formats.sheets.xlsx_writing import Entry, Table
from engine.formats.workbook.grids import positions
from engine.formats.workbook.layout import MAPPINGS, Mapping
from engine.formats.workbook.rows import find_owner, named_rows, numbers_in
from engine.study.problems import Path


def mapping_table(title: str, document: dict[str, Any]) -> Table | None:
    """Takes the entries out of the document."""
    mapping = MAPPINGS[title]
    key = mapping.route[-1]
    rows: list[list[Entry]] = []
    for element in mapping.elements(document) or ():
        if isinstance(element.get(key), dict):
            entries = [[kept(name), *_written(entry, mapping)] for name, entry in element.pop(key).items()]
            rows += [[kept(element["id"]), *row] for row in entries or [[None] * (len(mapping.headers) - 1)]]
    texts = [index for index, column in enumerate(mapping.columns.values(), 2) if column.form != "numbers"]
    return Table(title, mapping.headers, rows, [0, 1, *texts]) if rows else None


def _written(entry: Any, mapping: Mapping) -> list[Entry]:
    return [None if (value := one.get(entry)) is None else one.write(value) for one in mapping.columns.values()]


def read_mapping(sheet: Sheet, mapping: Mapping, source: CellSource, faults: Faults) -> None:
    *section, key = mapping.route
    elements = mapping.elements(source.document)
    owners = positions(elements)
    rows = list(named_rows(sheet, mapping.headers, faults))
    numbers = numbers_in(sheet, ((mapping.columns.get(header), cell) for row in rows for header, cell in row.items()))
    for row in rows:
        first = next(iter(row.values()))
        with faults.noting():
            index = find_owner(row.pop(mapping.owner_header, None), first, owners, mapping.owner_header)
            entries = elements[index].setdefault(key, {})
            if not isinstance(entries, dict):
                raise BadCell(first, f"adds to {key}, which also has a cell of its own. Keep one of the two.")
            source.places.setdefault((*section, index, key), first.place)
            if row:
                _read_entry(row, mapping, numbers, entries, (*section, index, key), source)


def _read_entry(
    row: dict[str, Cell], mapping: Mapping, numbers: Numbers, entries: dict[str, Any], path: Path, source: CellSource
) -> None:
    owner, kind = mapping.owner_header.lower(), mapping.name_header.lower()
    if (named := row.get(mapping.name_header)) is None:
        raise BadCell(next(iter(row.values())), f"is for no {kind}. Name one in the column {mapping.name_header}.")
    if (name := text_of(named)) in entries:
        raise BadCell(named, f"has two rows for this {owner}. Keep one of the two.")
    source.places[*path, name] = named.place
    for header, column in mapping.columns.items():
        if header not in row:
            raise BadCell(named, f"has nothing under {header}. Fill that in, or delete the row.")
        source.places[*path, name, *column.keys] = row[header].place
        if column.keys:
            column.put(entries.setdefault(name, {}), column.read(row[header], numbers))
        else:
            entries[name] = column.read(row[header], numbers)
