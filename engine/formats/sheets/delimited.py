"""The cells of a CSV file, or of text pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from engine.formats.sheets.cells import Cell, Faults, Place, Sheet
from engine.formats.sheets.headers import HEADER_WITHIN
from engine.study.problems import refusal

_SEPARATORS = "\t;,|"


def read_delimited(text: str, is_header: Callable[[str], bool]) -> Sheet:
    """The separator is the one under which a row near the top has the most headers that are known."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda one: _fit(text, one, is_header))
    records: list[list[str]] = []
    try:
        records.extend(_records(text, separator))
    except csv.Error:
        message = f"row {len(records) + 1} has a cell that is too long. Look for a quotation mark that is not closed."
        raise refusal("syntax", message) from None
    _refuse_open_quote(text, separator, records)
    rows = [
        {
            column: Cell(Place("", number, column), entry.strip())
            for column, entry in enumerate(record, 1)
            if entry.strip()
        }
        for number, record in enumerate(records, 1)
    ]
    return Sheet("", [row for row in rows if row], separator=separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")


def _fit(text: str, separator: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
    filled = (record for record in _records(text, separator) if "".join(record).strip())
    try:
        return max(((sum(map(is_header, row)), len(row)) for row in islice(filled, HEADER_WITHIN)), default=(0, 0))
    except csv.Error:
        return 0, 0


def _refuse_open_quote(text: str, separator: str, records: list[list[str]]) -> None:
    """An open quote swallows all that follows, and so would also swallow a further row."""
    try:
        *_, last = _records(f"{text}\n.", separator)
    except csv.Error:
        last = []
    if last != ["."]:
        faults = Faults()
        faults.add(Place("", len(records), len(records[-1])), "a quotation mark opens here, and is never closed.")
        faults.refuse_if_any()
