"""A table with a row for each precursor record, and dates as tables write them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from engine.formats.sheets.cells import (
    BadCell,
    Cell,
    Faults,
    Place,
    Row,
    Sheet,
    find_header,
    plain,
    rows_below,
    text_of,
)
from engine.formats.sheets.numbers import Numbers, numbers_of
from engine.formats.tables.names import Names
from engine.formats.tables.outline import Undecided
from engine.formats.tables.reading import Upload, read_sheets
from engine.study.problems import listed, refusal, shown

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
_NUMBERS = ("count", "out_of", "prior_weight")
# Not the locale's: a table means the same on every server.
_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_DAY_AND_TIME = re.compile(r"(.+?)(?:,? (\d{1,2})((?::\d\d){1,2}))?")
_DATE_HINT = "Write the year first, such as 2024-03-01."


@dataclass
class RecordRow:
    start: Place
    places: dict[str, Place]  # where each key is or would be
    values: dict[str, str | float | list[float] | None] = field(default_factory=dict)
    faults: list[tuple[Place, str]] = field(default_factory=list)


def read_records(
    upload: Upload, labels: Mapping[str, str | None], event: str, most: int
) -> tuple[list[RecordRow], list[str]]:
    """Read up to `most` rows, and list the headers of the columns that are not read. Raises Undecided or StudyError.

    `labels` has the study's events by id. `event` is that of a table with no such column.
    """
    sheet, index = _chosen(read_sheets(upload.content, upload.encoding, _key_of), upload.sheet)
    header, rows = sheet.rows[index], rows_below(sheet, index)
    columns = _columns(header, needs_event=not event)
    if len(rows) > most:
        raise refusal("too-large", f"The table has {len(rows):,} rows, over the limit of {most:,}. Split it.")
    figures = (row[columns[key]] for row in rows for key in _NUMBERS if columns.get(key) in row)
    numbers, names = numbers_of(figures, sheet.separator), Names({"id": id, "label": labels[id]} for id in labels)
    records = []
    for row in rows:
        start = next(iter(row.values())).place
        record = RecordRow(start, {key: start._replace(column=column) for key, column in columns.items()})
        record.values["event"] = event
        for key, column in columns.items():
            try:
                record.values[key] = _value(key, row[column], numbers, names) if column in row else None
            except BadCell as error:
                record.faults.append((error.place, str(error)))
        if strays := row.keys() - header.keys():
            cell = row[min(strays)]
            record.faults.append((cell.place, f"“{shown(cell.text, 60)}” has no header. Has the row slipped?"))
        records.append(record)
    return records, [cell.text for column, cell in header.items() if column not in columns.values()]


def _key_of(header: str) -> str | None:
    return _KEYS.get(plain(header))


def _chosen(sheets: list[Sheet], name: str) -> tuple[Sheet, int]:
    """Find the sheet with the records, and the index of its header."""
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


def _value(key: str, cell: Cell, numbers: Numbers, names: Names) -> str | float | list[float]:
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


def as_iso(typed: str) -> str:
    """Rewrite a date with the year first. Raises ValueError, with the end of a sentence, if it has not one reading.

    >>> [as_iso(text) for text in ("13/02/2024", "2/13/2024 9:30", "1 Feb 2024", "February 1, 2024", "2024/2/1")]
    ['2024-02-13', '2024-02-13T09:30', '2024-02-01', '2024-02-01', '2024-02-01']
    """
    if re.match(r"\d{4}-\d\d-\d\d($|T| \d\d:)", typed):
        return typed
    found = _DAY_AND_TIME.fullmatch(typed)
    days = sorted(_readings(re.split(r"[-/., ]+", found[1])) if found else ())
    if not found or not days:
        raise ValueError(f"is not a date with a day, a month and a year of four digits. {_DATE_HINT}")
    if len(days) > 1:
        first, second = (f"{day.day} {_MONTHS[day.month - 1]}" for day in days)
        raise ValueError(f"could be {first} or {second}. Write {days[0]} or {days[1]}.")
    return f"{days[0]}T{found[2]:0>2}{found[3]}" if found[2] else str(days[0])


def _readings(parts: list[str]) -> set[date]:
    if len(parts) != 3:
        return set()
    first, second, third = parts
    orders = [(first, second, third)] if _is_year(first) else [(third, second, first), (third, first, second)]
    days = set()
    for year, month, day in orders:
        with suppress(ValueError, OverflowError):
            if _is_year(year):
                days.add(date(int(year), _month(month), int(day)))
    return days


def _is_year(part: str) -> bool:
    return len(part) == 4 and part.isdecimal()


def _month(part: str) -> int:
    named = (number for number, name in enumerate(_MONTHS, 1) if len(part) > 2 and name.startswith(part.title()))
    return next(named, None) or int(part)
