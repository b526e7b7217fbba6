"""A table with a row for each event, gate or expert. An empty cell changes nothing."""

from typing import Any

from engine.formats.sheets.cells import HEADER_WITHIN, BadCell, Cell, Row, Sheet
from engine.formats.tables import gates
from engine.formats.tables.element_columns import NAME, NAMING, Given, column_for, columns_under, given_by
from engine.formats.tables.element_rows import Item, Rows, row_items
from engine.formats.tables.merge import Merge
from engine.formats.tables.outline import choose, is_blank, note_unread, outlines
from engine.formats.tables.parent_lists import listed_items, parent_columns
from engine.study.events import SPREAD_KEYS
from engine.study.parts import Document
from engine.study.problems import listed, refusal, shown
from engine.study.profiles import find_name, score_table
from engine.study.sources import SOURCES, keys_beside, rate
from engine.study.units import converted, is_same_unit
from engine.study.values import folded
from engine.time_units import HOURS

_EXPECTED = {
    "events": "Id, Label and Probability",
    "gates": "Id, Type and Inputs",
    "experts": "Id, Name, Title, Years and Education",
}
_FOR_GATES = "This looks like a table of gates. Choose Gates as what the table holds."


def merge_elements(table: str, sheets: list[Sheet], merge: Merge, chosen_sheet: str) -> None:
    tops = (row for sheet in sheets if not sheet.is_hidden for row in sheet.rows[:HEADER_WITHIN])
    hint = _FOR_GATES if table != "gates" and any(map(_heads_gates, tops)) else _expected(table)
    outline = choose(outlines(sheets, lambda text: column_for(table, text), hint), table, chosen_sheet)
    note_unread(sheets, [outline], merge)
    if table != "experts" and (found := parent_columns(outline)):
        outline.account_for_strays(merge)
        items = listed_items(outline, *found, merge)
    else:
        if table != "gates" and _heads_gates(outline.header):
            raise refusal("no-header", _FOR_GATES)
        given = given_by(outline, columns_under(outline.header, table), table, merge)
        reader = Rows(table, given, outline.rows, merge)
        if not reader.naming:
            raise refusal("no-header", f"No column says which {table[:-1]} a row is about. {_expected(table)}")
        outline.account_for_strays(merge)
        items = row_items(outline.rows, reader)
    # Gates may use those of later rows, so every row is named before any is filled.
    inputs = gates.Inputs(merge)
    for item in items:
        _fill(item, merge, inputs)
    if table != "experts":
        inputs.connect_loose_ends()


def _expected(table: str) -> str:
    return f"A table of {table} starts with a row such as {_EXPECTED[table]}."


def _heads_gates(row: Row) -> bool:
    """Tell whether a header is that of gates. An event may have a Gate or a Type, so no column may be an event's."""
    keys, own = ({one.keys[0] for one in columns_under(row, table).values() if one} for table in ("gates", "events"))
    if own & SOURCES.keys():
        return False
    return {"type", "inputs"} <= keys or (not own and bool(keys & {"id", NAME}) and bool(keys & {"type", "inputs"}))


def _fill(item: Item, merge: Merge, inputs: gates.Inputs) -> None:
    """Read a row's cells into its element."""
    table, element, path, cells = item.table, item.element, item.path, item.cells
    steps: list[gates.Steps] = []
    values: Document = {}
    for cell, given in cells:
        keys = given.column.keys
        if keys[0] in NAMING or (is_blank(cell) and keys[0] not in ("description", "source")):
            continue
        merge.source.places[*path, *keys] = cell.place
        merge.source.places.setdefault((*path, keys[0]), cell.place)
        with merge.faults.noting():
            if keys == ("inputs",):
                steps.append(inputs.read(cell))
                for step in steps[-1].steps:
                    merge.source.places[*path, "inputs", len(values.get("inputs", ()))] = cell.place
                    values.setdefault("inputs", []).append(step)
                values.setdefault("inputs", [])
            else:
                given.column.put(values, converted(given.column.read(cell, given.numbers), given.factor))
    if table == "events":
        with merge.faults.noting():
            _settle_unit(cells, values, merge)
    {"events": _update_event, "gates": gates.update_gate, "experts": _update_expert}[table](element, values, merge)
    for key, value in values.items():
        element[key] = element[key] | value if isinstance(value, dict) and isinstance(element.get(key), dict) else value
    for one in steps:
        with merge.faults.noting():
            gates.check_joint(one, element, merge)


def _settle_unit(cells: list[tuple[Cell, Given]], values: Document, merge: Merge) -> None:
    """Settle a frequency's unit, which may be in its header, in the row or in both."""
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
    given = [source for source in SOURCES if source in values] or ["ratings"] * ("range" in values)
    outdated = {key for source in SOURCES if given and source not in given for key in (source, *keys_beside(source))}
    if any(source in event for source in given):
        outdated -= {key for source in given for key in keys_beside(source)}
    outdated |= rate.ruled_out_by(values)
    if any(isinstance(values.get(source), list) for source in given):
        outdated |= {"error_factors", "distribution"}
    if "distribution" in values and "distribution" in event:
        _make_way_for_type(event["distribution"], values["distribution"])
    _warn_of_factor(event, values, merge)
    for key in outdated - values.keys():
        event.pop(key, None)
    if not (event.keys() | values.keys()) & {*SOURCES, *rate.WAYS.values(), "error_factors"}:
        values["ratings"] = {}


def _warn_of_factor(event: Document, values: Document, merge: Merge) -> None:
    """Say so where a new value will not count as it stands."""
    is_new = any(values[key] != event.get(key) for key in values.keys() & {*SOURCES, "factor"})
    if is_new and (factor := values.get("factor", event.get("factor", 1))) != 1:
        hint = "To take it as it stands, give it 1 under Multiplied by. A spread goes under Error factors."
        merge.warnings.append(f"The value of {event['id']} is multiplied by its factor, {shown(factor)}. {hint}")


def _make_way_for_type(distribution: Document, values: Document) -> None:
    """Take out the spread of any other type of distribution than the row's."""
    if own := SPREAD_KEYS.get(str(values.get("type")).lower()):
        for key in set(SPREAD_KEYS.values()) - {own}:
            distribution.pop(key, None)


def _usual_spelling(unit: Any, present: str | None) -> Any:
    usual = [present or "", *(f"per {time}" for time in HOURS)]
    return next((one for one in usual if folded(one) == folded(str(unit))), unit)


def _update_expert(expert: Document, values: Document, merge: Merge) -> None:
    table = score_table(merge.document.get("method", {}).get("profile_scores", "five-level"))
    for key, scores in (("title", table.title), ("education", table.education)):
        if key in values:
            known = find_name(scores, str(values[key]))
            values[key] = known or values[key]
            if not known:
                merge.warnings.append(
                    f"The {key} “{shown(values[key])}” of {expert.get('label') or expert['id']} is not in the score "
                    f"table, so weighting by profile leaves this expert out. Write {listed(scores, 'or', most=12)}, "
                    "or choose on their seat what it counts as."
                )
