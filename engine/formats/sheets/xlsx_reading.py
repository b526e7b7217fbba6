"""The cells of an .xlsx file. openpyxl parses its XML through defusedxml."""

import datetime
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from engine.formats.sheets import xlsx_limits
from engine.formats.sheets.cells import Cell, Faults, Place, Row, Sheet
from engine.formats.sheets.escaping import LONG_NAME, LONG_TEXTS, text_of
from engine.formats.sheets.headers import HEADER_WITHIN
from engine.formats.sheets.surveys import SHORT_ROWS, Survey, Top
from engine.formats.sheets.xlsx_formats import NumberFormat, number_formats
from engine.formats.sheets.xlsx_limits import Tally
from engine.formats.sheets.xlsx_strings import Strings, shown_text
from engine.study.encoding import refuse_oversized
from engine.study.problems import StudyError, refusal

UNPACKED_BYTES = xlsx_limits.UNPACKED_BYTES  # also importable from here
_SAVE_AGAIN = "Open it in a spreadsheet program and save it as .xlsx."
_DATE = (
    "is a date or a time. Spreadsheets make one of entries such as 1/3 or 1.5: "
    "format the cell as text, and type it again."
)
_NO_VALUE = "is a formula with no stored value. Open the file in a spreadsheet program and save it, or type the value."


def read_xlsx(content: bytes, survey: Survey | None = None) -> list[Sheet]:
    refuse_oversized(len(content))
    if not content.startswith(b"PK"):
        raise refusal("not-a-workbook", f"the file is an old .xls workbook, or has a password. {_SAVE_AGAIN}")
    with _parsing():
        book = _Book(content)
        tops = book.tops() if survey and book.count.rows > SHORT_ROWS else []
    if survey and tops:
        survey(tops)
    with _parsing():
        sheets = book.sheets()
    return _with_long_texts(sheets)


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They tell of styles and extensions that openpyxl drops, none of which holds a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except StudyError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file, and raises a dozen kinds
        raise refusal("not-a-workbook", f"the file is damaged, or is not an .xlsx workbook. {_SAVE_AGAIN}") from error


class _Parser(WorkSheetParser):
    """Gives a cell's formula beside its stored value.

    openpyxl gives one or the other, and writes a shared formula out for each of its cells, which nothing would limit.
    """

    def parse_cell(self, element: Any) -> dict[str, Any]:
        source, formula = super().parse_cell(element), element.find(FORMULA_TAG)
        source["formula"] = None if formula is None else f"={formula.text or '…'}"
        source["is_shared"] = element.get("t") == "s"
        return source


class _Book:
    def __init__(self, content: bytes) -> None:
        self.count = xlsx_limits.refuse_swelling(content)
        self._reader = reader = xlsx_limits.open_counted(content)
        self._strings, self._formats = Strings(reader), number_formats(reader.archive)
        self._dates = {style for style, one in enumerate(self._formats) if one.is_date}
        self._durations = {style for style, one in enumerate(self._formats) if one.is_duration}
        present = set(reader.valid_files)
        self._parts = [
            (entry.name, reference.target, entry.state != "visible")
            for entry, reference in reader.parser.find_sheets()
            if reference.target in present and "chartsheet" not in reference.Type
        ]

    def tops(self) -> list[Top]:
        tally, entries = Tally(), self.count.entries
        return [
            Top(name, self._read(name, part, tally, HEADER_WITHIN), is_hidden, entries=partial(entries, part))
            for name, part, is_hidden in self._parts
            if name != LONG_TEXTS
        ]

    def sheets(self) -> list[Sheet]:
        tally = Tally()
        return [Sheet(name, self._read(name, part, tally), is_hidden) for name, part, is_hidden in self._parts]

    def _read(self, name: str, part: str, tally: Tally, most_rows: int | None = None) -> list[Row]:
        with self._reader.archive.open(part) as file:
            parser = _Parser(file, self._strings, True, self._reader.wb.epoch, self._dates, self._durations)
            rows = islice(_rows(name, parser, self._formats, tally), most_rows)
            return [row for _, row in sorted(rows, key=itemgetter(0))]


def _rows(sheet: str, parser: _Parser, formats: list[NumberFormat], tally: Tally) -> Iterator[tuple[int, Row]]:
    """Those that are not empty, with their numbers."""
    last_row = 0
    for number, sources in parser.parse():
        sources.sort(key=itemgetter("column"))
        tally.add_cells(max(number - last_row, 1) + (sources[-1]["column"] if sources else 0))
        last_row = max(last_row, number)
        row: Row = {}
        for source in sources:
            if cell := _cell(Place(sheet, source["row"], source["column"]), source, formats):
                row[source["column"]] = cell
                if source["is_shared"]:
                    tally.add_copied(len(cell.text))
        if row:
            yield number, row


def _cell(place: Place, source: dict[str, Any], formats: list[NumberFormat]) -> Cell | None:
    value = source["value"]
    if value is None:
        lacks_result = source["formula"] and source["data_type"] != "str"
        return Cell(place, source["formula"], fault=_NO_VALUE) if lacks_result else None
    if source["data_type"] == "e":
        return Cell(place, str(value), fault="is an error in the spreadsheet. Mend its formula, or type the value.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(place, str(value).removesuffix(" 00:00:00"), fault=_DATE)
    if isinstance(value, bool):
        return Cell(place, str(value).upper())
    if isinstance(value, int | float):
        form = formats[source["style_id"]]
        return Cell(place, _as_displayed(value, form.zeros), float(value), form.is_percent)
    text = shown_text(str(value))
    return Cell(place, text) if text else None


def _as_displayed(number: float, zeros: str) -> str:
    """A number as text, with the zeros that its format adds, since it may be an id.

    >>> _as_displayed(7, "000"), _as_displayed(1.1, "0.00"), _as_displayed(1.125, "0.00"), _as_displayed(3.0, "")
    ('007', '1.10', '1.125', '3')
    """
    if zeros:
        padded = f"{number:0{len(zeros)}.{len(zeros.partition('.')[2])}f}"
        if float(padded) == number:
            return padded
    return repr(number).removesuffix(".0")


def _with_long_texts(sheets: list[Sheet]) -> list[Sheet]:
    """Put each text that was too long for one cell back together, in the cell that names it."""
    store = next((sheet for sheet in sheets if sheet.name == LONG_TEXTS), None)
    parts: dict[str, list[str]] = {}
    faults = Faults()
    for row in store.rows if store else ():
        if 1 in row and 2 in row:
            with faults.noting():
                parts.setdefault(row[1].text, []).append(text_of(row[2]))
    faults.refuse_if_any()
    others = [sheet for sheet in sheets if sheet is not store]
    for row in (row for sheet in others for row in sheet.rows):
        for column, cell in row.items():
            if LONG_NAME.fullmatch(cell.text):
                whole = "".join(parts.pop(cell.text, ()))
                lost = f"stands for a text that is not on the sheet {LONG_TEXTS}, or that another cell has taken."
                row[column] = cell._replace(text=whole) if whole else cell._replace(fault=lost)
    return others
