"""The cells of a CSV file, or of text pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from engine.formats.sheets.cells import Cell, Faults, Place, Sheet
from engine.formats.sheets.headers import HEADER_WITHIN, Meaning, known_in
from engine.study.problems import refusal

_SEPARATORS = "\t;,|"


def read_delimited(text: str, meaning: Meaning) -> Sheet:
    """The separator is the one under which a row near the top has the most headers that are known."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # What comes along when a table is copied from Markdown: the fence around it and the rule under its header.
    text = re.sub(r"(?m)^(```\w*|\|[-:| ]+)$", "", text)
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda one: _fit(text, one, meaning))
    records: list[list[str]] = []
    try:
        records.extend(_records(text, separator))
    except csv.Error:
        message = f"row {len(records) + 1} has a cell that is too long. Look for a quotation mark that is not closed."
        raise refusal("syntax", message) from None
    _refuse_open_quote(text, separator, records)
    if separator == ",":
        _refuse_slipped_rows(records, meaning)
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


def _fit(text: str, separator: str, meaning: Meaning) -> tuple[int, int]:
    filled = (record for record in _records(text, separator) if "".join(record).strip())
    try:
        return max(((known_in(row, meaning), len(row)) for row in islice(filled, HEADER_WITHIN)), default=(0, 0))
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


def _refuse_slipped_rows(records: list[list[str]], meaning: Meaning) -> None:
    """An unquoted 0,01 is two cells. If the row's last cell is empty, only its length gives that away."""
    start = next((index for index, record in enumerate(records) if known_in(record, meaning) > 1), None)
    if start is None:
        return
    width, faults = len(records[start]), Faults()
    for number, record in enumerate(records[start + 1 :], start + 2):
        is_split = any(re.fullmatch(r"\d+,\d+([eE][-+]?\d+)? ?%?", ",".join(pair)) for pair in pairwise(record))
        if len(record) > width and is_split and not "".join(record[width:]).strip():
            hint = "If a number in it has a decimal comma, put that number in quotes."
            faults.add(Place("", number, width + 1), f"the row has more cells than the header. {hint}")
    faults.refuse_if_any()
