"""From a workbook to a valid study."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, CellSource, Faults, Sheet
from engine.formats.sheets.columns import Column, part_at
from engine.formats.sheets.headers import plain
from engine.formats.sheets.numbers import Numbers
from engine.formats.sheets.xlsx_reading import read_xlsx
from engine.formats.workbook import layout as names
from engine.formats.workbook.grids import positions, read_grids
from engine.formats.workbook.layout import GRIDS, MAPPINGS, Layout, layouts
from engine.formats.workbook.mappings import read_mapping
from engine.formats.workbook.rows import OWN_NOTES, find_owner, named_rows, numbers_in, unknown_name
from engine.study.problems import Path, Problem, StudyError, listed, refusal, shown, suggestion
from engine.study.schema import Study
from engine.study.validation import examine
from engine.version import FORMAT

_NO_VALUE = (
    f"Give a probability, a frequency or a rate, or add a row on the sheet {names.RATINGS} to have it rated, "
    f"or on the sheet {names.MASSES} to ask for belief masses."
)


def read_workbook(content: bytes, *, open_panel: bool = False) -> Study:
    source = read_source(content, layouts())
    try:
        study, problems = examine(source, open_panel=open_panel)
    except StudyError as error:
        raise StudyError(source.in_cells(list(error.problems))) from None
    if problems:
        raise StudyError(source.in_cells([_for_a_workbook(problem) for problem in problems]))
    return study


def _for_a_workbook(problem: Problem) -> Problem:
    if problem.code != "no-value":
        return problem
    return replace(problem, message=f"{problem.message.partition('. Give ')[0]}. {_NO_VALUE}")


def read_source(content: bytes, known: Sequence[Layout]) -> CellSource:
    source, faults = CellSource({"format": FORMAT}), Faults()
    titles = [*(layout.title for layout in known), *GRIDS, *MAPPINGS]
    sheets = _by_title(read_xlsx(content), titles, faults)
    for layout in known:
        if sheet := sheets.get(layout.title):
            (_read_list if layout.is_list else _read_settings)(sheet, layout, source, faults)
    for title in sorted(MAPPINGS.keys() & sheets.keys()):
        read_mapping(sheets[title], MAPPINGS[title], source, faults)
    read_grids(sheets, source, faults)
    faults.refuse_if_any()
    return source


def _require_events(sheets: Sequence[Sheet]) -> None:
    if not any(plain(sheet.name) == "events" for sheet in sheets):
        hint = "To bring in a single table, open a study and import it there."
        raise refusal("not-a-study", f"the workbook has no sheet named Events, so it is not a whole study. {hint}")


def _by_title(sheets: list[Sheet], titles: list[str], faults: Faults) -> dict[str, Sheet]:
    _require_events(sheets)
    wanted = {plain(title): title for title in titles}
    found: dict[str, Sheet] = {}
    for sheet in sheets:
        title = wanted.get(plain(sheet.name))
        if not sheet.rows or names.is_note(sheet.name) or plain(sheet.name) == plain(names.GUIDE):
            continue
        if title is None or found.setdefault(title, sheet) is not sheet:
            guess = suggestion(sheet.name, set(titles) - {title}, f"A study's sheets are {listed(titles)}.")
            message = f"the sheet {shown(sheet.name)} is no part of a study. {guess} {OWN_NOTES}"
            faults.problems.append(Problem("unknown-sheet", sheet.name, message))
    return found


def _put(column: Column, cell: Cell, numbers: Numbers, part: dict[str, Any], path: Path, source: CellSource) -> None:
    column.put(part, column.read(cell, numbers))
    source.places[*path, *column.keys] = cell.place
    source.places.setdefault((*path, column.keys[0]), cell.place)


def _read_settings(sheet: Sheet, layout: Layout, source: CellSource, faults: Faults) -> None:
    columns = {plain(column.header): column for column in layout.columns}
    seen = set()
    rows = [row for row in named_rows(sheet, (names.SETTING, names.VALUE), faults) if names.VALUE in row]
    settings = (row for row in rows if names.SETTING in row)
    numbers = numbers_in(sheet, ((columns.get(plain(row[names.SETTING].text)), row[names.VALUE]) for row in settings))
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
                faults.add(name.place, unknown_name("setting", name, (one.header for one in layout.columns)))


def _read_list(sheet: Sheet, layout: Layout, source: CellSource, faults: Faults) -> None:
    columns, key = {column.header: column for column in layout.columns}, layout.route[-1]
    owners = positions(source.document.get(layout.route[0])) if layout.owner else {}
    rows = list(named_rows(sheet, [*filter(None, [layout.owner_header]), *columns], faults))
    numbers = numbers_in(sheet, ((columns.get(header), cell) for row in rows for header, cell in row.items()))
    for row in rows:
        first = row.get("Id") or next(iter(row.values()))
        with faults.noting():
            above: Path
            if layout.owner:
                index = find_owner(row.pop(layout.owner_header, None), first, owners, layout.owner_header)
                holder, above = source.document[layout.route[0]][index], (layout.route[0], index)
            else:
                holder, above = part_at(layout.route[:-1], source.document), layout.route[:-1]
            if not isinstance(holder.setdefault(key, []), list):
                raise BadCell(first, f"adds to {key}, which is also set to {shown(holder[key])}. Keep one of the two.")
            path = (*above, key, len(holder[key]))
            part: dict[str, Any] = {}
            holder[key].append(part)
            source.places[path] = first.place
            source.places.setdefault(path[:-1], first.place)
            for header, cell in row.items():
                with faults.noting():
                    _put(columns[header], cell, numbers, part, path, source)
