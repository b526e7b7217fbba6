"""From a workbook to a valid study."""

from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from engine.formats.sheets.cells import (
    HEADER_WITHIN,
    BadCell,
    Cell,
    CellSource,
    Faults,
    Row,
    Sheet,
    find_header,
    plain,
    rows_below,
    text_of,
)
from engine.formats.sheets.columns import Column, part_at
from engine.formats.sheets.numbers import Numbers, numbers_of
from engine.formats.sheets.ratings import read_rating
from engine.formats.sheets.xlsx_reading import read_xlsx
from engine.formats.workbook import layout as names
from engine.formats.workbook.layout import GRIDS, MAPPINGS, Layout, MappingSheet, layouts
from engine.study.parts import Document
from engine.study.problems import Path, Problem, StudyError, listed, refusal, shown, suggestion
from engine.study.schema import Study
from engine.study.validation import examine, to_analyse
from engine.version import FORMAT

_OWN_NOTES = f"To keep notes of your own, start the name with {names.NOTES}."
_NO_VALUE = (
    f"Give a probability, a frequency or a rate, or add a row on the sheet {names.RATINGS} to have it rated, "
    f"or on the sheet {names.MASSES} to ask for belief masses."
)


def read_workbook(content: bytes, *, open_panel: bool = False) -> Study:
    source = read_source(content, layouts())
    try:
        study, problems = examine(source, open_panel=open_panel)
        study, problems = (study, problems) if open_panel else to_analyse(study, problems)
    except StudyError as error:
        raise StudyError(source.in_cells(list(error.problems))) from None
    if problems:
        raise StudyError(source.in_cells([_for_a_workbook(problem) for problem in problems]))
    return study


def _for_a_workbook(problem: Problem) -> Problem:
    """Reword a hint that speaks of a YAML file."""
    if problem.code != "no-value":
        return problem
    return replace(problem, message=f"{problem.message.partition('. Give ')[0]}. {_NO_VALUE}")


def read_source(content: bytes, known: Sequence[Layout]) -> CellSource:
    """Read the sheets into a document that is not validated yet, with the cell that each value came from."""
    source, faults = CellSource({"format": FORMAT}), Faults()
    titles = [*(layout.title for layout in known), *GRIDS, *MAPPINGS]
    sheets = _by_title(read_xlsx(content), titles, faults)
    for layout in known:
        if sheet := sheets.get(layout.title):
            (_read_list if layout.is_list else _read_settings)(sheet, layout, source, faults)
    for title in sorted(MAPPINGS.keys() & sheets.keys()):
        _read_mapping(sheets[title], MAPPINGS[title], source, faults)
    _read_grids(sheets, source, faults)
    faults.refuse_if_any()
    return source


def _by_title(sheets: list[Sheet], titles: list[str], faults: Faults) -> dict[str, Sheet]:
    first_rows = {sheet.name: [cell.text for cell in sheet.rows[0].values()] for sheet in sheets if sheet.rows}
    if "Cover" in first_rows and "point" in first_rows.get("Events", ()):
        raise refusal("not-a-study", "the workbook holds a report's tables, not a study. Give the study's own file.")
    if not any(plain(sheet.name) == "events" for sheet in sheets):
        hint = "To bring in a single table, open a study and import it there."
        raise refusal("not-a-study", f"the workbook has no sheet named Events, so it is not a whole study. {hint}")
    wanted = {plain(title): title for title in titles}
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        title = wanted.get(plain(sheet.name))
        if not sheet.rows or names.is_note(sheet.name) or plain(sheet.name) == plain(names.GUIDE):
            continue
        if title is None or found.setdefault(title, sheet) is not sheet:
            guess = suggestion(sheet.name, set(titles) - {title}, f"A study's sheets are {listed(titles)}.")
            message = f"the sheet {shown(sheet.name)} is no part of a study. {guess} {_OWN_NOTES}"
            faults.problems.append(Problem("unknown-sheet", sheet.name, message))
    return found


def _put(column: Column, cell: Cell, numbers: Numbers, part: Document, path: Path, source: CellSource) -> None:
    column.put(part, column.read(cell, numbers))
    source.places[*path, *column.keys] = cell.place
    source.places.setdefault((*path, column.keys[0]), cell.place)


def _read_settings(sheet: Sheet, layout: Layout, source: CellSource, faults: Faults) -> None:
    columns = {plain(column.header): column for column in layout.columns}
    seen = set()
    rows = [row for row in _named_rows(sheet, (names.SETTING, names.VALUE), faults) if names.VALUE in row]
    settings = (row for row in rows if names.SETTING in row)
    numbers = _numbers_in(sheet, ((columns.get(plain(row[names.SETTING].text)), row[names.VALUE]) for row in settings))
    for row in rows:
        with faults.noting():
            if names.SETTING not in row:
                raise BadCell(row[names.VALUE], "has no setting beside it. Name the setting, or clear the cell.")
            name = row[names.SETTING]
            if (column := columns.get(plain(name.text))) in seen:
                raise BadCell(name, "is set twice. Keep one of the two.")
            if column:
                seen.add(column)
                _put(column, row[names.VALUE], numbers, part_at(layout.route, source.document), layout.route, source)
            elif not names.is_note(name.text):
                faults.add(name.place, _unknown_name("setting", name, (one.header for one in layout.columns)))


def _read_list(sheet: Sheet, layout: Layout, source: CellSource, faults: Faults) -> None:
    units = (names.unit_under(cell.text) for row in sheet.rows[:HEADER_WITHIN] for cell in row.values())
    every = (*layout.columns, *names.loss_columns(layout, filter(None, units)))
    columns, key = {column.header: column for column in every}, layout.route[-1]
    owners = _positions(source.document.get(layout.route[0])) if layout.owner else {}
    rows = list(_named_rows(sheet, [*filter(None, [layout.owner_header]), *columns], faults))
    numbers = _numbers_in(sheet, ((columns.get(header), cell) for row in rows for header, cell in row.items()))
    for row in rows:
        first = row.get("Id") or next(iter(row.values()))
        with faults.noting():
            above: Path
            if layout.owner:
                index = _find_owner(row.pop(layout.owner_header, None), first, owners, layout.owner_header)
                holder, above = source.document[layout.route[0]][index], (layout.route[0], index)
            else:
                holder, above = part_at(layout.route[:-1], source.document), layout.route[:-1]
            if not isinstance(holder.setdefault(key, []), list):
                raise BadCell(first, f"adds to {key}, which is also set to {shown(holder[key])}. Keep one of the two.")
            path = (*above, key, len(holder[key]))
            part: Document = {}
            holder[key].append(part)
            source.places[path] = first.place
            source.places.setdefault(path[:-1], first.place)
            for header, cell in row.items():
                with faults.noting():
                    if columns[header].keys == (names.LOSSES,) and any(map(names.unit_under, row)):
                        raise BadCell(cell, "gives losses that have columns of their own too. Keep one of the two.")
                    _put(columns[header], cell, numbers, part, path, source)


def _read_mapping(sheet: Sheet, mapping: MappingSheet, source: CellSource, faults: Faults) -> None:
    """Read a sheet with a row for each entry of an element's mapping, such as each expert's masses on each event."""
    *section, key = mapping.route
    elements = mapping.elements(source.document)
    owners = _positions(elements)
    rows = list(_named_rows(sheet, mapping.headers, faults))
    numbers = _numbers_in(sheet, ((mapping.columns.get(header), cell) for row in rows for header, cell in row.items()))
    for row in rows:
        first = next(iter(row.values()))
        with faults.noting():
            index = _find_owner(row.pop(mapping.owner_header, None), first, owners, mapping.owner_header)
            entries = elements[index].setdefault(key, {})
            if not isinstance(entries, dict):
                raise BadCell(first, f"adds to {key}, which also has a cell of its own. Keep one of the two.")
            source.places.setdefault((*section, index, key), first.place)
            if row:
                _read_entry(row, mapping, numbers, entries, (*section, index, key), source)


def _read_entry(
    row: dict[str, Cell], mapping: MappingSheet, numbers: Numbers, entries: Document, path: Path, source: CellSource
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


def _read_grids(sheets: dict[str, Sheet], source: CellSource, faults: Faults) -> None:
    """Read the sheets that have one thing down and another across."""
    for title in (names.RATINGS, names.RATIONALES):
        if title in sheets:
            _read_judgements(sheets[title], names.GRIDS[title][-1], source, faults)
    if names.COMPARISONS in sheets:
        _read_comparisons(sheets[names.COMPARISONS], source, faults)
    if names.VERDICTS in sheets:
        _read_verdicts(sheets[names.VERDICTS], source, faults)


def _grid_rows(
    sheet: Sheet, corner: str, ids: Container[str], faults: Faults
) -> Iterator[tuple[str, Cell, dict[str, Cell]]]:
    """Yield each row's name, its cell, and the other cells by the names above them, which should be among `ids`."""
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
    events, terms = _positions(source.document.get("events")), names.terms_of(source.document)
    for name, first, cells in _grid_rows(sheet, "Event", _positions(source.document.get("experts")), faults):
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
    for name, first, cells in _grid_rows(sheet, "Expert", _positions(source.document.get("experts")), faults):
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
    severities = list(_positions(matrix.get("severities") if isinstance(matrix, dict) else None))
    for name, first, cells in _grid_rows(sheet, "Likelihood", severities, faults):
        verdicts = part_at(path, source.document)
        source.places[*path, name] = first.place
        source.places.setdefault(path, first.place)
        with faults.noting():
            if set(cells) != set(severities):
                raise BadCell(first, f"needs one verdict for each severity, and no other: {listed(severities)}.")
            verdicts[name] = [text_of(cells[severity]) for severity in severities]


def _named_rows(sheet: Sheet, headers: Sequence[str], faults: Faults) -> Iterator[dict[str, Cell]]:
    """Yield each row's cells by their header."""
    wanted = {_essence(header): header for header in headers}
    index = find_header(sheet, lambda text: wanted.get(_essence(text)))
    if index is None:
        first = next(iter(sheet.rows[0].values()))
        faults.add(first.place, f"the sheet has no header. Its columns are {listed(headers)}.")
        return
    columns = _columns(sheet.rows[index], wanted, faults)
    for row in rows_below(sheet, index):
        for column in row.keys() - sheet.rows[index].keys():
            faults.add(row[column].place, f"“{shown(row[column].text)}” has no header above it. {_OWN_NOTES}")
        if cells := {columns[column]: cell for column, cell in row.items() if column in columns}:
            yield cells


def _essence(header: str) -> str:
    """Reduce a header to what tells it from others. A unit stays whole, since it may be only a sign such as €."""
    return f"{names.LOSSES}:{unit}" if (unit := names.unit_under(header)) else plain(header)


def _columns(header: Row, wanted: dict[str, str], faults: Faults) -> dict[int, str]:
    columns: dict[int, str] = {}
    for column, cell in header.items():
        if (name := wanted.get(_essence(cell.text))) in columns.values():
            faults.add(cell.place, f"the column {name} is there twice. Keep one of the two.")
        elif name:
            columns[column] = name
        elif not names.is_note(cell.text):
            faults.add(cell.place, _unknown_name("column", cell, wanted.values()))
    return columns


def _unknown_name(kind: str, cell: Cell, known: Iterable[str]) -> str:
    known = list(known)
    guess = suggestion(cell.text, known, f"Use {listed(known, 'or')}.")
    return f"the {kind} “{shown(cell.text)}” is not known. {guess} {_OWN_NOTES}"


def _numbers_in(sheet: Sheet, cells: Iterable[tuple[Column | None, Cell]]) -> Numbers:
    return numbers_of((cell for column, cell in cells if column and column.form == "numbers"), sheet.separator)


def _find_owner(cell: Cell | None, first: Cell, owners: dict[str, int], header: str) -> int:
    kind = header.lower()
    if cell is None:
        raise BadCell(first, f"belongs to no {kind}. Name one in the column {header}.")
    if (name := text_of(cell)) not in owners:
        raise BadCell(cell, f"is the id of no {kind}. {suggestion(name, owners, 'Add it on its own sheet.')}")
    return owners[name]


def _positions(elements: Any) -> dict[str, int]:
    """Find where each id is in a list that has not been validated yet."""
    found = enumerate(elements if isinstance(elements, list) else ())
    return {str(element["id"]): index for index, element in found if isinstance(element, dict) and "id" in element}
