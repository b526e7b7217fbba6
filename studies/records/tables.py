"""The entries in a table with a row for each record."""

import re
from dataclasses import dataclass
from typing import Any, TypeVar

from engine.formats import is_workbook
from engine.formats.sheets.cells import BadCell, Cell, Faults, Place, Row, Sheet
from engine.formats.sheets.delimited import read_delimited
from engine.formats.sheets.escaping import text_of
from engine.formats.sheets.headers import find_header, plain, rows_below
from engine.formats.sheets.numbers import Numbers, numbers_of
from engine.formats.sheets.xlsx_reading import read_xlsx
from engine.formats.tables.merge import Undecided
from engine.formats.tables.names import Names
from engine.formats.tables.reading import table_text
from engine.study.problems import StudyError, listed, refusal, shown
from engine.study.schema import Study as StudyFile
from studies.editing.records import MOST_AT_ONCE, Entry, Fault, read_entry
from studies.records.dates import as_iso

_HEADERS = {
    "event": ("event", "eventid", "eventlabel", "basicevent"),
    "count": ("count", "failures", "occurrences"),
    "out_of": ("outof", "demands", "exposure"),
    "date": ("date",),
    "source": ("source",),
    "id": ("recordid", "id"),
    "prior_weight": ("priorweight",),
}
_KEYS = {header: key for key, headers in _HEADERS.items() for header in headers}
_Sheet = TypeVar("_Sheet", bound=Sheet)
_NUMBERS = ("count", "out_of", "prior_weight")


@dataclass
class Table:
    entries: list[Entry]
    # For each entry, where each of its keys is or would be.
    places: list[dict[str, Place]]
    unread_columns: list[str]

    def refusal(self, faults: list[Fault]) -> StudyError:
        named = Faults()
        for fault in faults:
            places = self.places[fault.position]
            named.add(places.get(fault.key) or min(places.values()), fault.message)
        return StudyError(named.problems)


def read_table(content: bytes, file: StudyFile, *, event: str = "", encoding: str = "", sheet: str = "") -> Table:
    """`event` is that of a table with no such column. Raises Undecided, or StudyError with each cell's problem."""
    found, index = _chosen(_sheets(content, encoding), sheet)
    header, rows = found.rows[index], rows_below(found, index)
    columns = _columns(header, needs_event=not event)
    if len(rows) > MOST_AT_ONCE:
        raise refusal("too-large", f"The table has {len(rows):,} rows, over the limit of {MOST_AT_ONCE:,}. Split it.")
    figures = (row[columns[key]] for row in rows for key in _NUMBERS if columns.get(key) in row)
    numbers, names = numbers_of(figures, found.separator), Names({"id": e.id, "label": e.label} for e in file.events)
    table = Table([], [], [cell.text for column, cell in header.items() if column not in columns.values()])
    faults = Faults()
    for row in rows:
        first = next(iter(row.values())).place
        places = {key: first._replace(column=column) for key, column in columns.items()}
        before = len(faults.problems)
        given: dict[str, Any] = {} if "event" in columns else {"event": event}
        for key, column in columns.items():
            with faults.noting():
                given[key] = _value(key, row[column], numbers, names) if column in row else None
        for column in sorted(row.keys() - header.keys())[:1]:
            faults.add(row[column].place, f"“{shown(row[column].text, 60)}” has no header. Has the row slipped?")
        own: list[Fault] = []
        if len(faults.problems) == before and (entry := read_entry(given, 0, own)):
            table.entries.append(entry)
            table.places.append(places)
        for fault in own:
            faults.add(places.get(fault.key, first), fault.message)
    faults.refuse_if_any()
    if not table.entries:
        raise refusal("no-rows", "There are no records below the header.")
    return table


def _sheets(content: bytes, encoding: str) -> list[Sheet]:
    if is_workbook(content):
        return read_xlsx(content)
    return [read_delimited(table_text(content, encoding), _key_of)]


def _key_of(header: str) -> str | None:
    return _KEYS.get(plain(header))


def _chosen(sheets: list[_Sheet], name: str) -> tuple[_Sheet, int]:
    headed = [(one, index) for one in sheets if not one.is_hidden and (index := find_header(one, _key_of)) is not None]
    fitting = [(one, index) for one, index in headed if "count" in (_key_of(c.text) for c in one.rows[index].values())]
    fitting = [pair for pair in fitting if pair[0].name == name] or fitting
    if len(fitting) > 1:
        raise Undecided("sheet", "Several sheets look like records.", [one.name for one, _ in fitting])
    if not headed:
        raise refusal("no-header", "The table has no header. Start it with the row Event, Count, Out of.")
    return (fitting or headed)[0]


def _columns(header: Row, *, needs_event: bool) -> dict[str, int]:
    columns: dict[str, int] = {}
    faults = Faults()
    for column, cell in header.items():
        if (key := _key_of(cell.text)) and columns.setdefault(key, column) != column:
            faults.add(cell.place, f"“{cell.text}” means the same as “{header[columns[key]].text}”. Keep one of them.")
    needed = ({"event": "Event"} if needs_event else {}) | {"count": "Count", "out_of": "Out of"}
    if lacking := [name for key, name in needed.items() if key not in columns]:
        faults.add(next(iter(header.values())).place, f"the header lacks {listed(lacking)}.")
    faults.refuse_if_any()
    return columns


def _value(key: str, cell: Cell, numbers: Numbers, names: Names) -> Any:
    if key == "date":
        # The reader calls a workbook's own dates faulty, since elsewhere they are mistyped numbers.
        text = cell.text if re.match(r"\d{4}-\d\d-\d\d", cell.text) else text_of(cell)
        try:
            return as_iso(text)
        except ValueError as error:
            raise BadCell(cell, str(error)) from None
    text = text_of(cell)
    if key in _NUMBERS:
        if cell.is_percent or re.search(r"(?i)%|/|in|out of", text):
            raise BadCell(cell, "is not a plain number. Put the failures under Count, and the demands under Out of.")
        return numbers.read(cell)
    return names.find(text, cell) or text if key == "event" else text
