"""The cells of an .xlsx file, read by openpyxl, which parses XML through defusedxml."""

import datetime
import re
import warnings
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell.read_only import EmptyCell, ReadOnlyCell

from engine.formats.sheets.cells import LONG_NAME, LONG_TEXTS, Cell, Faults, Place, Row, Sheet, text_of
from engine.formats.sheets.xlsx_archive import PERCENT, SAVE_AGAIN, PlainArchive, too_large
from engine.study import limits
from engine.study.problems import StudyError, refusal
from engine.study.reading import refuse_oversized

CELLS = 5_000_000  # with the empty ones before and between those that are filled
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")
_ERROR = "is an error in the spreadsheet. Mend its formula, or type the value."
_DATE = (
    "is a date or a time. Spreadsheets make one of entries such as 1/3 or 1.5: "
    "format the cell as text, and type it again."
)
_NO_VALUE = "is a formula with no stored value. Open the file in a spreadsheet program and save it, or type the value."


def read_xlsx(content: bytes) -> list[Sheet]:
    """Read every sheet that has cells. Raises StudyError for a file that is damaged or over a limit."""
    refuse_oversized(len(content))
    if not content.startswith(b"PK"):
        raise refusal("not-a-workbook", f"the file is an old .xls workbook, or has a password. {SAVE_AGAIN}")
    try:
        with warnings.catch_warnings():
            # They tell of styles and extensions that openpyxl drops, none of which holds a value.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _sheets(PlainArchive(content))
    except (StudyError, limits.AllowanceSpent, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file, and raises a dozen kinds
        raise refusal("not-a-workbook", f"the file is damaged, or is not an .xlsx workbook. {SAVE_AGAIN}") from error
    return _with_long_texts(sheets)


def _sheets(archive: PlainArchive) -> list[Sheet]:
    book = load_workbook(archive, read_only=True, data_only=True, keep_links=False)
    reader = _CellReader(archive)
    return [Sheet(one.title, reader.rows(one), is_hidden=one.sheet_state != "visible") for one in book.worksheets]


class _CellReader:
    """Reads the sheets of one workbook, within the limits on the cells and the text of all of them."""

    def __init__(self, archive: PlainArchive) -> None:
        self._archive = archive
        self._cells = self._characters = 0

    def rows(self, sheet: Any) -> list[Row]:
        """Read the rows that are not empty."""
        rows: dict[int, Row] = {}
        blanks = set()
        for sources in _rows_of(sheet):
            self._count(cells=1 + len(sources))
            for source in sources:
                if isinstance(source, EmptyCell):
                    continue
                # The archive holds a text only once, for all cells that show it.
                limits.spend(len(source.value) if isinstance(source.value, str) else 0)
                place = Place(sheet.title, source.row, source.column)
                if cell := _cell(place, source):
                    self._count(characters=len(cell.text))
                    rows.setdefault(place.row, {})[place.column] = cell
                # A formula whose result is the empty text has the type "str".
                elif source.value is None and source.data_type != "str":
                    blanks.add(place)
        if blanks and self._archive.has_formulas:
            for cell in self._formulas_at(blanks, sheet.title):
                row = rows.get(cell.place.row, {}) | {cell.place.column: cell}
                rows[cell.place.row] = dict(sorted(row.items()))
        return [rows[number] for number in sorted(rows)]

    def _formulas_at(self, places: set[Place], name: str) -> Iterator[Cell]:
        """Read a sheet again for its formulas, since openpyxl gives either those or their stored values."""
        for source in chain.from_iterable(_rows_of(self._with_formulas[name])):
            if isinstance(source, EmptyCell) or source.data_type != "f":
                continue
            if (place := Place(name, source.row, source.column)) in places:
                yield Cell(place, "=…" if source.value == "=" else str(source.value), fault=_NO_VALUE)

    @cached_property
    def _with_formulas(self) -> Workbook:
        return load_workbook(self._archive, read_only=True, keep_links=False)

    def _count(self, *, cells: int = 0, characters: int = 0) -> None:
        self._cells += cells
        self._characters += characters
        if self._cells > CELLS:
            raise too_large(f"{CELLS:,} cells")
        if self._characters > limits.FILE_BYTES:
            raise too_large(f"{limits.FILE_BYTES // 2**20} MB of text")
        # The archive does not hold the gaps between cells.
        limits.spend(cells)


def _rows_of(sheet: Any) -> Iterator[tuple[ReadOnlyCell | EmptyCell, ...]]:
    # Some programs declare a sheet smaller than it is, and openpyxl would stop there.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _cell(place: Place, source: ReadOnlyCell) -> Cell | None:
    value = source.value
    if value is None:
        return None
    if source.data_type == "e":
        return Cell(place, str(value), fault=_ERROR)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Cell(place, str(value).removesuffix(" 00:00:00"), fault=_DATE)
    if isinstance(value, bool):
        return Cell(place, str(value).upper())
    if isinstance(value, int | float):
        code = source.number_format
        return Cell(place, _as_displayed(value, code if code.endswith("0") else ""), float(value), code == PERCENT)
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), str(value)).replace("\r\n", "\n").strip()
    return Cell(place, text) if text else None


def _as_displayed(number: float, zeros: str) -> str:
    """Write a number with the zeros that its format adds, since it may be an id.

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
