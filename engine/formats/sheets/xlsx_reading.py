"""The cells of an .xlsx file. openpyxl parses its XML through defusedxml."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from engine.formats.sheets.cells import Cell, Faults, Place, Row, Sheet
from engine.formats.sheets.escaping import LONG_NAME, LONG_TEXTS, text_of
from engine.formats.zips import refuse_many_entries
from engine.study import limits
from engine.study.encoding import refuse_oversized
from engine.study.problems import StudyError, refusal

UNPACKED_BYTES = 100 * 2**20
CELLS = 5_000_000  # with the empty ones before and between those that are filled
TAGS_AT_ONCE = 500_000
# Excel stops at about 65,000 cell formats, of up to three elements each. Named styles can have as many formats again.
ELEMENTS_IN_A_PART = 200_000
FORMATS = 2 * 2**16
_STREAMED_PART = re.compile(r"(?i)(worksheets/[^/]+|sheet\d*\.xml|sharedStrings\d*\.xml)$")
_FORMAT = re.compile(rb"[<:]xf[\s/>]")
_CELL_TAGS = (b"<c ", b"<c/", b"<c>", b"<row")
_STREAMED = re.compile(rb"<(\w{1,20}:)?(row|si)[ />]")
_FAR_ROW = re.compile(rb'<row r="(\d{7,20})"')
_NEVER_READ = (
    "xl/calcChain",
    "xl/pivotCache/",
    "xl/externalLinks/",
    "xl/drawings/",
    "xl/charts/",
    "xl/media/",
    "xl/comments",
    "xl/threadedComments/",
)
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
        _refuse_swelling(content)
        with warnings.catch_warnings():
            # They tell of styles and extensions that openpyxl drops, none of which holds a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _sheets(content)
    except StudyError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file, and raises a dozen kinds
        raise refusal("not-a-workbook", f"the file is damaged, or is not an .xlsx workbook. {_SAVE_AGAIN}") from error
    return _with_long_texts(sheets)


def _too_large(limit: str) -> StudyError:
    return refusal("too-large", f"the workbook is over the limit of {limit}. Delete unused sheets, rows and columns.")


def _refuse_swelling(content: bytes) -> None:
    # zipfile reads no more of a member than the size that it declares. It bounds each step of that only for deflate.
    refuse_many_entries(io.BytesIO(content))
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise zipfile.BadZipFile
    if sum(member.file_size for member in members) > UNPACKED_BYTES:
        raise _too_large(f"{UNPACKED_BYTES // 2**20} MB when unpacked")
    _refuse_many_tags(archive)


def _refuse_many_tags(archive: zipfile.ZipFile) -> None:
    """Counting takes a hundredth of the time of parsing. openpyxl holds all XML but the rows and shared strings."""
    cells = 0
    for member in (one for one in archive.infolist() if not one.filename.startswith(_NEVER_READ)):
        held = formats = 0
        is_streamed = _STREAMED_PART.search(member.filename)
        with archive.open(member) as file:
            while piece := file.read(2**18):
                if is_streamed:
                    held = 0 if _STREAMED.search(piece) else held + piece.count(b"<")
                    if held > TAGS_AT_ONCE:
                        raise _too_large(f"{TAGS_AT_ONCE:,} XML tags in one row")
                elif (held := held + piece.count(b"<") - piece.count(b"</")) > ELEMENTS_IN_A_PART:
                    raise _too_large(f"{ELEMENTS_IN_A_PART:,} XML tags in its styles or settings")
                elif (formats := formats + len(_FORMAT.findall(piece))) > FORMATS:
                    raise _too_large(f"{FORMATS:,} cell formats")
                cells += sum(map(piece.count, _CELL_TAGS))
                if max([cells, *map(int, _FAR_ROW.findall(piece))]) > CELLS:
                    raise _too_large(f"{CELLS:,} cells")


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
                raise _too_large(f"{limits.FILE_BYTES // 2**20} MB of text")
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
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=stored_values, keep_links=False)
    count = 0

    def rows(worksheet: Any) -> Iterator[list[tuple[Place, Any]]]:
        nonlocal count
        # Some programs declare a wrong size, which would cut rows off or pad them.
        worksheet.reset_dimensions()
        for row in worksheet.iter_rows():
            if (count := count + len(row) + 1) > CELLS:
                raise _too_large(f"{CELLS:,} cells")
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
