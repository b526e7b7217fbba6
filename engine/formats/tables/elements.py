"""A table with a row for each event, gate or expert. An empty cell changes nothing."""

from typing import Any

from engine.formats.sheets.cells import BadCell, Cell, Row, Sheet
from engine.formats.sheets.escaping import text_of
from engine.formats.sheets.headers import plain
from engine.formats.tables import gates
from engine.formats.tables.element_columns import NAME, Given, column_for, given_by
from engine.formats.tables.merge import Document, Merge, Named
from engine.formats.tables.names import By, is_id
from engine.formats.tables.outline import SUMS, choose, is_blank, note_unread, outlines
from engine.formats.tables.units import converted, is_same_unit
from engine.study.problems import Path, refusal
from engine.study.profiles import find_name, score_table
from engine.study.values import folded

_NAMING = ("id", NAME, "label")
_TIMES = ("test_interval", "mission_time", "repair_rate")
# Each source of an event's value, with the keys that go with it.
_SOURCES = {
    "probability": ("error_factors",),
    "frequency": ("unit", "error_factors"),
    "rate": (*_TIMES, "error_factors"),
    "ratings": ("range", "unit"),
}
_EXPECTED = {
    "events": "Id, Label and Probability",
    "gates": "Id, Type and Inputs",
    "experts": "Id, Name, Title, Years and Education",
}


def merge_elements(table: str, sheets: list[Sheet], merge: Merge, chosen_sheet: str) -> None:
    expected = f"A table of {table} starts with a row such as {_EXPECTED[table]}."
    outline = choose(outlines(sheets, lambda text: column_for(table, text), expected), table, chosen_sheet)
    note_unread(sheets, [outline], merge)
    given = given_by(outline, table, merge)
    naming = {key: index for key in _NAMING for index, one in given.items() if one.column.keys == (key,)}
    if not naming:
        raise refusal("no-header", f"No column says which {table[:-1]} a row is about. {expected}")
    outline.account_for_strays(merge)
    reserved = {folded(row[naming["id"]].text) for row in outline.rows if naming.get("id") in row}
    rows = []
    for row in outline.rows:
        if not row.keys() & given.keys():
            continue
        with merge.faults.noting():
            cells = {key: row[index] for key, index in naming.items() if index in row}
            if found := _element(table, cells, row, merge, reserved, has_labels=len(naming) > 1):
                rows.append((row, *found))
    # Gates may use those of later rows, so every row is named before any is filled.
    inputs = gates.Inputs(merge)
    for row, element, path in rows:
        cells_given = [(cell, given[index]) for index, cell in row.items() if index in given]
        _fill(table, cells_given, element, path, merge, inputs)
    if table != "experts":
        inputs.connect_loose_ends()


def _element(
    table: str, cells: dict[str, Cell], row: Row, merge: Merge, reserved: set[str], *, has_labels: bool
) -> tuple[Document, Path] | None:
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


def _fill(
    table: str, cells: list[tuple[Cell, Given]], element: Document, path: Path, merge: Merge, inputs: gates.Inputs
) -> None:
    values: Document = {}
    for cell, given in cells:
        keys = given.column.keys
        if keys[0] in _NAMING or (is_blank(cell) and keys[0] not in ("description", "source")):
            continue
        merge.source.places[*path, *keys] = cell.place
        merge.source.places.setdefault((*path, keys[0]), cell.place)
        with merge.faults.noting():
            if keys == ("inputs",):
                values["inputs"] = [*values.get("inputs", ()), *inputs.read(cell)]
            else:
                given.column.put(values, converted(given.column.read(cell, given.numbers), given.factor))
    if table == "events":
        with merge.faults.noting():
            _settle_unit(cells, values, merge)
    {"events": _update_event, "gates": gates.update_gate, "experts": _update_expert}[table](element, values, merge)
    for key, value in values.items():
        element[key] = element[key] | value if isinstance(value, dict) and isinstance(element.get(key), dict) else value


def _settle_unit(cells: list[tuple[Cell, Given]], values: Document, merge: Merge) -> None:
    """A frequency's unit may be in its header, in the row or in both."""
    filled = {given.column.keys[0]: (cell, given) for cell, given in cells if given.column.keys[0] in values}
    if "frequency" in filled and (above := filled["frequency"][1].unit):
        if not is_same_unit(str(values.setdefault("unit", above)), above):
            raise BadCell(filled["unit"][0], f"is not the unit in the header, which is {above}. Keep one of the two.")
    elif "rate" in filled and "unit" in filled:
        hint = f"A rate's unit goes in its header, as in Rate (per {merge.document.get('time_unit', 'hour')})."
        raise BadCell(filled["unit"][0], f"stands beside a rate, but only a frequency takes a Unit. {hint}")


def _update_event(event: Document, values: Document, merge: Merge) -> None:
    """Make way for the row's source of the value. An event that is left with none goes to the panel."""
    if isinstance(factor := values.get("error_factors"), float):
        values["error_factors"] = [factor, factor]
    if "unit" in values:
        values["unit"] = _usual_spelling(values["unit"], event.get("unit"))
    given = [source for source in _SOURCES if source in values] or ["ratings"] * ("range" in values)
    outdated = {key for source in _SOURCES if given and source not in given for key in (source, *_SOURCES[source])}
    if any(source in event for source in given):
        outdated -= {key for source in given for key in _SOURCES[source]}
    if "test_interval" in values:
        outdated |= {"mission_time", "repair_rate"}
    elif values.keys() & _TIMES:
        outdated.add("test_interval")
    if any(isinstance(values.get(source), list) for source in given):
        outdated.add("error_factors")
    for key in outdated - values.keys():
        event.pop(key, None)
    if not (event.keys() | values.keys()) & {*_SOURCES, *_TIMES, "error_factors", "masses"}:
        values["ratings"] = {}


def _usual_spelling(unit: Any, present: str | None) -> Any:
    usual = [present or "", *(f"per {time}" for time in ("hour", "day", "month", "year"))]
    return next((one for one in usual if folded(one) == folded(str(unit))), unit)


def _update_expert(expert: Document, values: Document, merge: Merge) -> None:
    table = score_table(merge.document.get("method", {}).get("profile_scores", "five-level"))
    for key, scores in (("title", table.title), ("education", table.education)):
        if key in values:
            values[key] = find_name(scores, str(values[key])) or values[key]
