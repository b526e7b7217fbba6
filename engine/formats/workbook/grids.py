"""Reading the sheets that have one thing down and another across."""

from collections.abc import Container, Iterator
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, CellSource, Faults, Sheet
from engine.formats.sheets.columns import part_at
from engine.formats.sheets.escaping import text_of
from engine.formats.sheets.headers import find_header, plain, rows_below
from engine.formats.sheets.numbers import Numbers
from engine.formats.sheets.ratings import read_rating
from engine.formats.workbook import layout as names
from engine.study.problems import listed, shown, suggestion


def positions(elements: Any) -> dict[str, int]:
    """Where each id is in a list that has not been validated yet."""
    found = enumerate(elements if isinstance(elements, list) else ())
    return {str(element["id"]): index for index, element in found if isinstance(element, dict) and "id" in element}


def read_grids(sheets: dict[str, Sheet], source: CellSource, faults: Faults) -> None:
    for title in (names.RATINGS, names.RATIONALES):
        if title in sheets:
            _read_judgements(sheets[title], names.GRIDS[title][-1], source, faults)
    if names.COMPARISONS in sheets:
        _read_comparisons(sheets[names.COMPARISONS], source, faults)
    if names.VERDICTS in sheets:
        _read_verdicts(sheets[names.VERDICTS], source, faults)


def _rows(
    sheet: Sheet, corner: str, ids: Container[str], faults: Faults
) -> Iterator[tuple[str, Cell, dict[str, Cell]]]:
    """Each row's name, its cell, and the other cells by the names above them, which should be among `ids`."""
    index = find_header(sheet, lambda text: plain(text) == plain(corner))
    if index is None:
        faults.add(next(iter(sheet.rows[0].values())).place, f"the sheet has no header. It starts with {corner}.")
        return
    header = sheet.rows[index]
    down = next(column for column, cell in header.items() if plain(cell.text) == plain(corner))
    across: dict[int, str] = {}
    for column, cell in header.items():
        if column != down and (cell.text in ids or not names.is_note(cell.text)):
            with faults.noting():
                if text_of(cell) in across.values():
                    raise BadCell(cell, "has two columns. Keep one of the two.")
                across[column] = text_of(cell)
    seen = set()
    for row in rows_below(sheet, index):
        for column in row.keys() - header.keys():
            faults.add(row[column].place, f"“{shown(row[column].text)}” has no header above it. Name its column.")
        cells = {across[column]: cell for column, cell in row.items() if column in across}
        if down not in row:
            if cells:
                faults.add(next(iter(cells.values())).place, f"its row names no {corner.lower()}.")
            continue
        name = None
        with faults.noting():
            if text_of(row[down]) in seen:
                raise BadCell(row[down], "has two rows. Keep one of the two.")
            name = text_of(row[down])
        if name is not None:
            seen.add(name)
            yield name, row[down], cells


def _read_judgements(sheet: Sheet, key: str, source: CellSource, faults: Faults) -> None:
    events, terms = positions(source.document.get("events")), names.terms_of(source.document)
    for name, first, cells in _rows(sheet, "Event", positions(source.document.get("experts")), faults):
        if name not in events:
            hint = suggestion(name, events, "Add it on the sheet Events.")
            faults.add(first.place, f"“{shown(name)}” is the id of no event. {hint}")
        elif cells or key == "ratings":
            path = ("events", events[name], key)
            given = source.document["events"][events[name]][key] = {}
            source.places[path] = first.place
            for expert, cell in cells.items():
                source.places[*path, expert] = cell.place
                with faults.noting():
                    given[expert] = read_rating(cell, terms, Numbers()) if key == "ratings" else text_of(cell)


def _read_comparisons(sheet: Sheet, source: CellSource, faults: Faults) -> None:
    path = names.GRIDS[names.COMPARISONS]
    for name, first, cells in _rows(sheet, "Expert", positions(source.document.get("experts")), faults):
        row = part_at(path, source.document)[name] = {}
        source.places[*path, name] = first.place
        source.places.setdefault(path, first.place)
        for other, cell in cells.items():
            source.places[*path, name, other] = cell.place
            with faults.noting():
                row[other] = Numbers().read(cell._replace(text=text_of(cell)))


def _read_verdicts(sheet: Sheet, source: CellSource, faults: Faults) -> None:
    path = names.GRIDS[names.VERDICTS]
    matrix = source.document.get(path[0])
    severities = list(positions(matrix.get("severities") if isinstance(matrix, dict) else None))
    for name, first, cells in _rows(sheet, "Likelihood", severities, faults):
        verdicts = part_at(path, source.document)
        source.places[*path, name] = first.place
        source.places.setdefault(path, first.place)
        with faults.noting():
            if set(cells) != set(severities):
                raise BadCell(first, f"needs one verdict for each severity, and no other: {listed(severities)}.")
            verdicts[name] = [text_of(cells[severity]) for severity in severities]
