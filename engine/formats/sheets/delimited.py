"""The cells of a CSV file, or of text pasted from a spreadsheet."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice, pairwise, starmap

from engine.formats.sheets.cells import HEADER_WITHIN, Cell, Faults, Meaning, Place, Row, Sheet, known_in
from engine.study.problems import refusal

_SEPARATORS = "\t;,|"
_DECIMAL_COMMA = re.compile(r"\d+,\d+([eE][-+]?\d+)? ?%?")


def read_delimited(text: str, meaning: Meaning) -> Sheet:
    """Read the cells, with the separator under which a row near the top has the most headers that are known."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # What comes along when a table is copied from Markdown: the fence around it and the rule under its header.
    text = re.sub(r"(?m)^(```\w*|\|[-:| ]+)$", "", text)
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda one: _fit(text, one, meaning))
    records: dict[int, list[str]] = {}
    number = 0
    try:
        for number, record in enumerate(_records(text, separator), 1):
            if record:
                records[number] = record
    except csv.Error:
        message = f"row {number + 1} has a cell that is too long. Look for a quotation mark that is not closed."
        raise refusal("syntax", message) from None
    _refuse_open_quote(text, separator, records)
    if separator == ",":
        _refuse_slipped_rows(records, meaning)
    return Sheet("", list(filter(None, starmap(_row, records.items()))), separator=separator)


def _row(number: int, record: list[str]) -> Row:
    texts = enumerate(map(str.strip, record), 1)
    return {column: Cell(Place("", number, column), text) for column, text in texts if text}


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")


def _fit(text: str, separator: str, meaning: Meaning) -> tuple[int, int]:
    """Rate a separator by the most known headers that it finds in one row, and then by that row's length."""
    top = islice((record for record in _records(text, separator) if "".join(record).strip()), HEADER_WITHIN)
    try:
        return max(((known_in(record, meaning), len(record)) for record in top), default=(0, 0))
    except csv.Error:
        return 0, 0


def _refuse_open_quote(text: str, separator: str, records: dict[int, list[str]]) -> None:
    """Refuse a quote that is never closed, which shows in that it would also swallow a further row."""
    try:
        [last] = deque(_records(f"{text}\nend", separator), maxlen=1)
    except csv.Error:
        last = []
    if last != "end".split(separator):
        faults, number = Faults(), max(records)
        faults.add(Place("", number, len(records[number])), "a quotation mark opens here, and is never closed.")
        faults.refuse_if_any()


def _refuse_slipped_rows(records: dict[int, list[str]], meaning: Meaning) -> None:
    """Refuse rows in which an unquoted 0,01 became two cells. If the last cell is empty, only the length shows it."""
    rows, faults = iter(records.items()), Faults()
    width = next((len(record) for _, record in rows if known_in(record, meaning) > 1), 0)
    for number, record in rows:
        ends_empty = len(record) > width and not "".join(record[width:]).strip()
        if ends_empty and any(_DECIMAL_COMMA.fullmatch(",".join(pair)) for pair in pairwise(record)):
            hint = "If a number in it has a decimal comma, put that number in quotes."
            faults.add(Place("", number, width + 1), f"the row has more cells than the header. {hint}")
    faults.refuse_if_any()
