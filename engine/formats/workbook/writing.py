"""From a study's document, which may be a draft, to a workbook.

Each sheet takes what it holds out of the document, the innermost first. Whatever is left has a cell on the sheet above.
"""

import copy
from collections.abc import Callable, Sequence
from typing import Any

from engine.formats.sheets.cells import kept
from engine.formats.sheets.columns import NO_IDS, Column
from engine.formats.sheets.numbers import as_entry
from engine.formats.sheets.ratings import write_rating
from engine.formats.sheets.xlsx_writing import Entry, Table, write_xlsx
from engine.formats.workbook import layout as names
from engine.formats.workbook.layout import GRIDS, MAPPINGS, Layout, MappingSheet, layouts, terms_of
from engine.study.parts import Document, table_at

# Written even when empty, as a place to add the first one.
_ALWAYS = ("experts", "events", "gates", "event_trees", "outcomes", "groups")
_LONGEST_UNIT = 200
HOW_TO_WRITE = {
    "Numbers": "A number, or a percentage. Several, such as low, likely and high, are parted by semicolons: "
    "0.01; 0.02; 0.05. Rates and times are in the study's time unit.",
    "Test offset": "The time of a tested event's first proof test. Empty means 0, so that events are tested together.",
    "Role": "Write condition for an event such as the weather, which is then never named as a leading cause.",
    "Lists of ids": f"Inputs, paths and outcomes are parted by commas: PUMP, not VALVE. An empty list is {NO_IDS}.",
    "Ratings": "A term (L, or Low), two terms (L to M), abstain, or numbers after their kind: "
    "probability 0.01; 0.02; 0.05, or frequency 0.1; 0.2; 1, or possibility 0.6.",
}
_GUIDE = {
    "This workbook": "A whole Elicitree study. Edit it and upload it, or give it to elicitree analyse.",
    "Rows and columns": "Add and delete rows freely. Columns may be moved, and unused ones deleted.",
    **HOW_TO_WRITE,
    "Rated events": f"An event is rated by experts if it has a row on the sheet {names.RATINGS}, even an empty row.",
    "Belief masses": f"The sheet {names.MASSES} has Event, Expert, Occurs and Does not, which add up to at most 1. "
    "A row with only the event has the panel asked.",
    "Chances": "A strength, a leak and the chances of a table are each a number or the id of an event.",
    "Common causes": "The sheet Common causes has Id, Model (beta, mgl or alpha), Members and Factors, such as "
    "0.1; 0.3. Under Same as, a member names the event whose value it takes.",
    "Losses": "On the sheets Outcomes and Changes, give each unit of loss a column, such as Losses: deaths. "
    "The sheet Loss units has Unit, Worth, Disproportion and the limits.",
    "Measures": "The sheet Measures has Id, Label, Cost and Yearly cost, and needs Currency and Years as settings on "
    "the sheet Appraisal. Each row of the sheet Changes names a Measure, and then an Event with Like or Multiplied by, "
    "a Guard with By, or an Outcome with its new losses.",
    "Comparisons": "How many times the expert of the row outweighs the expert of the column. Give each pair once.",
    "Quantiles": "An expert's 5%, 50% and 95% quantiles for a calibration question, such as 2; 10; 40.",
    "Your own notes": f"Sheets and columns whose names start with {names.NOTES} are not read.",
    "json: and long:": "These keep a text that a cell cannot hold as it is. You can type over them.",
}


def write_workbook(document: Document, sheets: Sequence[Layout] | None = None) -> bytes:
    left, sheets = copy.deepcopy(document), sheets or layouts()
    grids = _grids(left)
    grids |= {title: table for title in MAPPINGS if (table := _mapping_table(title, left))}
    routes = GRIDS | {title: mapping.route for title, mapping in MAPPINGS.items()}
    tables: list[Table] = []
    for layout in reversed(sheets):
        own = _list(layout, left) if layout.is_list else _settings(layout, left)
        beside = [grids[title] for title, route in routes.items() if title in grids and route[:-1] == layout.route]
        tables[:0] = [own, *beside] if own else beside
    return write_xlsx([*tables, guide(_GUIDE)])


def guide(topics: dict[str, str]) -> Table:
    return Table(names.GUIDE, ("Topic", "How it works"), list(topics.items()), widest=100)


def _entries(part: Document, columns: Sequence[Column]) -> dict[Column, Entry]:
    inner = {column.keys[:-1] for column in columns}
    values = {column: value for column in columns if (value := column.get(part)) is not None}
    return {
        column: column.write(value)
        for column, value in values.items()
        if not (column.keys in inner and isinstance(value, dict) and value)
    }


def _settings(layout: Layout, document: Document) -> Table | None:
    if layout.route and not document.get(layout.route[0]):
        return None
    entries = _entries(document.pop(layout.route[0]) if layout.route else document, layout.columns)
    rows = [(one.header, entries.get(one)) for one in layout.columns if one in entries or not one.is_spare]
    return Table(layout.title, (names.SETTING, names.VALUE), rows, text_columns=(0, 1), widest=90)


def _list(layout: Layout, document: Document) -> Table | None:
    key = layout.route[-1]
    holders = document.get(layout.route[0], []) if layout.owner else [table_at(document, *layout.route[:-1])]
    parts, owners = [], []
    for holder in holders:
        if isinstance(holder.get(key), list) and (holder[key] or key in (*_ALWAYS, "changes")):
            owners += [holder.get("id", "")] * len(holder[key])
            parts += holder.pop(key)
    if not parts and key not in _ALWAYS:
        return None
    return list_table(layout, parts, owners)


def list_table(layout: Layout, parts: Sequence[Document], owners: Sequence[str] = ()) -> Table:
    """Give each part a row, after its owner's id where the layout has an owner."""
    every, units = list(layout.columns), [unit for part in parts for unit in part.get(names.LOSSES, ())]
    # A unit that a header could not hold leaves all losses in the one column that takes anything.
    if units and all(kept(unit) == unit and "\n" not in unit and len(unit) <= _LONGEST_UNIT for unit in units):
        place = [one.keys for one in every].index((names.LOSSES,))
        every[place:place] = names.loss_columns(layout, units)
    entries = [_entries(part, every) for part in parts]
    columns = [one for one in every if not one.is_spare or any(one in row for row in entries)]
    headers, is_text = [one.header for one in columns], [one.form != "numbers" for one in columns]
    rows = [[row.get(one) for one in columns] for row in entries]
    if layout.owner:
        headers, is_text = [layout.owner_header, *headers], [True, *is_text]
        rows = [[kept(owner), *row] for owner, row in zip(owners, rows, strict=True)]
    return Table(layout.title, headers, rows, [index for index, text in enumerate(is_text) if text])


def _mapping_table(title: str, document: Document) -> Table | None:
    """Take a mapping's entries out of the document, and give each a row."""
    mapping = MAPPINGS[title]
    key = mapping.route[-1]
    rows: list[list[Entry]] = []
    for element in mapping.elements(document) or ():
        if isinstance(element.get(key), dict):
            entries = [[kept(name), *_written(entry, mapping)] for name, entry in element.pop(key).items()]
            rows += [[kept(element["id"]), *row] for row in entries or [[None] * (len(mapping.headers) - 1)]]
    texts = [index for index, column in enumerate(mapping.columns.values(), 2) if column.form != "numbers"]
    return Table(title, mapping.headers, rows, [0, 1, *texts]) if rows else None


def _written(entry: Any, mapping: MappingSheet) -> list[Entry]:
    return [None if (value := one.get(entry)) is None else one.write(value) for one in mapping.columns.values()]


def _grids(document: Document) -> dict[str, Table]:
    terms, events = terms_of(document), document.get("events", [])
    experts = [expert["id"] for expert in document.get("experts", ())]
    labels = {event["id"]: event.get("label") for event in events}
    ratings = {event["id"]: event.pop("ratings") for event in events if "ratings" in event}
    rationales = {event["id"]: event.pop("rationales") for event in events if event.get("rationales")}
    tables = [grid(names.RATINGS, "Event", experts, ratings, lambda rating: write_rating(rating, terms), labels)]
    if rationales:
        tables.append(grid(names.RATIONALES, "Event", experts, rationales, kept, labels))
    if document.get("method", {}).get("pairwise"):
        tables.append(grid(names.COMPARISONS, "Expert", experts, document["method"].pop("pairwise"), as_entry))
    matrix = document.get("risk_matrix", {})
    severities = [severity["id"] for severity in matrix.get("severities", ())]
    if {len(row) for row in matrix.get("verdicts", {}).values()} == {len(set(severities))} == {len(severities)}:
        verdicts = {id: dict(zip(severities, row, strict=True)) for id, row in matrix.pop("verdicts").items()}
        tables.append(grid(names.VERDICTS, "Likelihood", severities, verdicts, kept))
    return {table.title: table for table in tables}


def grid(
    title: str,
    corner: str,
    across: Sequence[str],
    entries: dict[str, Document],
    write: Callable[[Any], Entry],
    labels: dict[str, str | None] | None = None,
) -> Table:
    """Write a sheet that has the entries' names down and their keys across."""
    across = list(dict.fromkeys([*across, *(name for row in entries.values() for name in row)]))
    rows: list[list[Entry]] = []
    for name, row in entries.items():
        label = [] if labels is None else [kept(text) if (text := labels[name]) else None]
        rows.append([kept(name), *label, *(write(row[other]) if other in row else None for other in across)])
    headers = [corner, *([] if labels is None else [names.LABELS]), *map(kept, across)]
    return Table(title, headers, rows, text_columns=range(len(headers)))
