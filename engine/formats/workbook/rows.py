"""Reading a sheet's rows by the names of its columns."""

from collections.abc import Iterable, Iterator, Sequence

from engine.formats.sheets.cells import BadCell, Cell, Faults, Row, Sheet
from engine.formats.sheets.columns import Column
from engine.formats.sheets.escaping import text_of
from engine.formats.sheets.headers import find_header, plain, rows_below
from engine.formats.sheets.numbers import Numbers, numbers_of
from engine.formats.workbook import layout as names
from engine.study.problems import listed, shown, suggestion

OWN_NOTES = f"To keep notes of your own, start the name with {names.NOTES}."


def header_among(sheet: Sheet, headers: Iterable[str]) -> int | None:
    wanted = _by_spelling(headers)
    return find_header(sheet, lambda text: wanted.get(plain(text)))


def _by_spelling(headers: Iterable[str]) -> dict[str, str]:
    return {plain(header): header for header in headers}


def named_rows(sheet: Sheet, headers: Sequence[str], faults: Faults) -> Iterator[dict[str, Cell]]:
    """Each row's cells by their header."""
    index = header_among(sheet, headers)
    if index is None:
        first = next(iter(sheet.rows[0].values()))
        faults.add(first.place, f"the sheet has no header. Its columns are {listed(headers)}.")
        return
    columns = _columns(sheet.rows[index], _by_spelling(headers), faults)
    for row in rows_below(sheet, index):
        for column in row.keys() - sheet.rows[index].keys():
            faults.add(row[column].place, f"“{shown(row[column].text)}” has no header above it. {OWN_NOTES}")
        if cells := {columns[column]: cell for column, cell in row.items() if column in columns}:
            yield cells


def _columns(header: Row, wanted: dict[str, str], faults: Faults) -> dict[int, str]:
    columns: dict[int, str] = {}
    for column, cell in header.items():
        if (name := wanted.get(plain(cell.text))) in columns.values():
            faults.add(cell.place, f"the column {name} is there twice. Keep one of the two.")
        elif name:
            columns[column] = name
        elif not names.is_note(cell.text):
            faults.add(cell.place, unknown_name("column", cell, wanted.values()))
    return columns


def unknown_name(kind: str, cell: Cell, known: Iterable[str]) -> str:
    known = list(known)
    guess = suggestion(cell.text, known, f"Use {listed(known, 'or')}.")
    return f"the {kind} “{shown(cell.text)}” is not known. {guess} {OWN_NOTES}"


def numbers_in(sheet: Sheet, cells: Iterable[tuple[Column | None, Cell]]) -> Numbers:
    return numbers_of((cell for column, cell in cells if column and column.form == "numbers"), sheet.separator)


def find_owner(cell: Cell | None, first: Cell, owners: dict[str, int], header: str) -> int:
    kind = header.lower()
    if cell is None:
        raise BadCell(first, f"belongs to no {kind}. Name one in the column {header}.")
    if (name := text_of(cell)) not in owners:
        raise BadCell(cell, f"is the id of no {kind}. {suggestion(name, owners, 'Add it on its own sheet.')}")
    return owners[name]
