"""The cells of an .xlsx file. openpyxl parses its XML through defusedxml."""

import datetime
import re
import warnings
from collections.abc import Iterator
from typing import Any

from engine.formats.sheets import xlsx_limits
from engine.formats.sheets.cells import Cell, Faults, Place, Row, Sheet
from engine.formats.sheets.escaping import LONG_NAME, LONG_TEXTS, text_of
from engine.study import limits
from engine.study.encoding import refuse_oversized
from engine.study.problems import StudyError, refusal

UNPACKED_BYTES = xlsx_limits.UNPACKED_BYTES  # also importable from here
_SAVE_AGAIN = "Open it in a spreadsheet program and save it as .xlsx."
_DATE = (
    "is a date or a time. Spreadsheets make one of entries such as 1/3 or 1.5: "
    "format the cell as text, and type it again."
)
_NO_VALUE = "is a formula with no stored value. Open the file in a spreadsheet program and save it, or type the value."


def read_xlsx(content: bytes) -> list[Sheet]:
    refuse_oversized(len(content))
    if not content.startswith(b"PK"):
        raise refusal("not-a-workbook", f"the file is an old .xls workbook, or has a password. {_SAVE_AGAIN}")
    try:
        xlsx_limits.refuse_swelling(content)
        with warnings.catch_warnings():
            # They tell of styles and extensions that openpyxl drops, none of which holds a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _sheets(content)
    except StudyError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file, and raises a dozen kinds
        raise refusal("not-a-workbook", f"the file is damaged, or is not an .xlsx workbook. {_SAVE_AGAIN}") from error
    return _with_long_texts(sheets)


def _sheets(content: bytes) -> list[Sheet]:
    sheets, formulas = [], {}
    characters = 0
    for sheet, rows in _worksheets(content, stored_values=False):
        sheets.append(sheet)
        for found in rows:
            row: Row = {}
            for place, source in found:
                if source.data_type == "f":
                    formulas[place] = row
                    row[place.column] = Cell(place, source.value if isinstance(source.value, str) else "=…")
                elif source.value is not None and (cell := _cell(place, source)).text:
                    row[place.column] = cell
                    characters += len(cell.text)
            sheet.rows.append(row)
            # One stored string can stand in any number of cells.
            if characters > limits.FILE_BYTES:
                raise xlsx_limits.too_much_text()
    if formulas:
        _fill_in_results(content, formulas)
    for sheet in sheets:
        sheet.rows = [row for row in sheet.rows if row]
    return sheets


def _fill_in_results(content: bytes, formulas: dict[Place, Row]) -> None:
    """openpyxl gives either the formulas or their stored values, so this takes a second reading."""
    cells = (pair for _, rows in _worksheets(content, stored_values=True) for found in rows for pair in found)
    for place, source in cells:
        if (row := formulas.get(place)) is None:
            continue
        if source.value is None and source.data_type != "str":
            row[place.column] = row[place.column]._replace(fault=_NO_VALUE)
        elif source.value is not None and (cell := _cell(place, source)).text:
            row[place.column] = cell
        else:
            del row[place.column]


def _worksheets(content: bytes, *, stored_values: bool) -> Iterator[tuple[Sheet, Iterator[list[tuple[Place, Any]]]]]:
    book = xlsx_limits.open_counted(content, stored_values=stored_values)
    count = 0

    def rows(worksheet: Any) -> Iterator[list[tuple[Place, Any]]]:
        nonlocal count
        # Some programs declare a wrong size, which would cut rows off or pad them.
        worksheet.reset_dimensions()
        for row in worksheet.iter_rows():
            if (count := count + len(row) + 1) > xlsx_limits.CELLS:
                raise xlsx_limits.too_many_cells()
            if found := [(Place(worksheet.title, one.row, one.column), one) for one in row if hasattr(one, "row")]:
                yield found

    for worksheet in book.worksheets:
        yield Sheet(worksheet.title, [], is_hidden=worksheet.sheet_state != "visible"), rows(worksheet)


def _cell(place: Place, source: Any) -> Cell:
    value = source.value
    if source.data_type == "e":
        return Cell(place, str(value), fault="is an error in the spreadsheet. Mend its formula, or type the value.")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(place, str(value).removesuffix(" 00:00:00"), fault=_DATE)
    if isinstance(value, bool):
        return Cell(place, str(value).upper())
    if isinstance(value, int | float):
        form = re.sub(r'"[^"]*"|\\.', "", source.number_format)
        return Cell(place, _as_displayed(value, form), float(value), is_percent="%" in form)
    text = re.sub("_x(00[01][0-9A-Fa-f])_", lambda found: chr(int(found[1], 16)), str(value))
    return Cell(place, text.replace("\r\n", "\n").strip())


def _as_displayed(number: float, form: str) -> str:
    """A number as text, with the zeros that its format adds, since it may be an id.

    >>> _as_displayed(7, "000"), _as_displayed(1.1, "0.00"), _as_displayed(1.125, "0.00"), _as_displayed(3.0, "General")
    ('007', '1.10', '1.125', '3')
    """
    if re.fullmatch(r"0+(\.0+)?", form):
        padded = f"{number:0{len(form)}.{len(form.partition('.')[2])}f}"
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
