"""Results as a workbook: a cover, and a sheet for each table with the columns of its CSV file."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter

from engine.formats.sheets.cells import kept
from engine.formats.sheets.xlsx_writing import literal_cell
from presentation.lettering import printable, width_of
from presentation.renderers.tables import Cell, Rows

# What a sheet of Excel holds.
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
# A cell holds 32,767 UTF-16 units. A character takes two at most, or six where it is escaped.
_LONGEST = 5_000
# A row is at most 409 pt high, so a longer statement goes on in the next row.
_LONGEST_ON_COVER = 1_200
_WIDEST, _COVER_WIDTHS = 60, (24, 110)
_FORMATS = {
    "Words": "@",
    "Plain": "General",
    "Whole": "0",
    "Decimal": "0.0000",
    "Scientific": "0.000E+00",
    "Money": "#,##0",
}
_TYPED_COLUMNS = ("time",)
_MONEY_COLUMNS = re.compile(r"cost|(benefit|justified|remaining_worth)_(point|fuzzy|worst)")
_REPEATED_COLUMNS = 2


def as_workbook(
    title: str, facts: Sequence[tuple[str, str]], tables: Mapping[str, Rows], *, of_numbers: str, in_full: str
) -> bytes:
    """Write the facts on the cover and each table on a sheet. A text that is too long refers to what is `in_full`."""
    book = _styled_book()
    book.properties.creator, book.properties.title = "Elicitree", printable(title)[:255]
    cover, names = book.create_sheet("Cover"), []
    for key, table in tables.items():
        name = key.replace("-", " ").capitalize().replace("carlo", "Carlo")
        for number, rows in enumerate(sheets_of(table), 1):
            names.append(name if number == 1 else f"{name} {number}")
            _fill(book.create_sheet(names[-1]), rows, in_full)
    _fill_cover(cover, [("Study", title), *facts, ("", ""), ("Sheets", ", ".join(names)), ("Numbers", of_numbers)])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def sheets_of(rows: Rows, most_rows: int = MOST_ROWS, most_columns: int = MOST_COLUMNS) -> Iterator[list[list[Cell]]]:
    """Cut a table into parts that fit, each with the header and the first columns. A table with no rows has none."""
    header, step = next(rows), most_columns - _REPEATED_COLUMNS
    while part := list(islice(rows, most_rows - 1)):
        for start in range(_REPEATED_COLUMNS, max(len(header), _REPEATED_COLUMNS + 1), step):
            yield [row[:_REPEATED_COLUMNS] + row[start : start + step] for row in (header, *part)]


def _styled_book() -> Workbook:
    book = Workbook(write_only=True)
    wrapped, top = Alignment(vertical="top", wrap_text=True), Alignment(vertical="top")
    for name, number_format in _FORMATS.items():
        alignment = wrapped if name == "Words" else top
        book.add_named_style(NamedStyle(name, Font("Calibri", 11), alignment=alignment, number_format=number_format))
    white, ground = Font("Calibri", 11, bold=True, color="FFFFFF"), PatternFill("solid", "0B5D6B")
    book.add_named_style(NamedStyle("Header", white, ground, alignment=top, number_format="@"))
    # The indent leaves room for the filter's button.
    right, middle = Alignment("right", "top", indent=2), Alignment("center", "top")
    book.add_named_style(NamedStyle("Number header", white, ground, alignment=right, number_format="@"))
    # With no format of its own, LibreOffice shows some truth values as 1 and 0.
    book.add_named_style(NamedStyle("Flag", Font("Calibri", 11), alignment=middle, number_format='"TRUE";;"FALSE"'))
    book.add_named_style(NamedStyle("Name", Font("Calibri", 11, bold=True), alignment=top))
    book.add_named_style(NamedStyle("Study", Font("Calibri", 16, bold=True, color="0B5D6B"), alignment=wrapped))
    return book


def _cell(sheet: Any, entry: Cell, style: str, in_full: str = "") -> Any:
    if entry is None or entry == "":
        return None
    if isinstance(entry, str):
        entry = kept(entry if len(entry) <= _LONGEST else f"{entry[:_LONGEST]}… (cut short: {in_full} has all of it)")
    return literal_cell(sheet, entry, style)


def _number_style(header: Cell, column: Sequence[Cell]) -> str:
    """Choose one style for a whole column, so that its numbers can be compared at a glance."""
    sizes = [abs(one) for one in column if isinstance(one, int | float) and not isinstance(one, bool)]
    if not sizes:
        return "Flag" if any(isinstance(one, bool) for one in column) else "Words"
    # Four decimals would show the last as 1.
    if header in _TYPED_COLUMNS or any(0.99995 <= size < 1 - 1e-12 for size in sizes):
        return "Plain"
    if _MONEY_COLUMNS.fullmatch(str(header)) and all(10 <= size < 1e12 for size in sizes if size):
        return "Money"
    if all(isinstance(size, int) for size in sizes):
        return "Whole"
    return "Decimal" if all(0.01 <= size < 1e5 for size in sizes if size) else "Scientific"


def _letters(text: str) -> float:
    """Measure a text as a sheet does, in the widths of a digit."""
    return width_of(text, 1.6)


def _fill(sheet: Any, rows: list[list[Cell]], in_full: str) -> None:
    header, body = rows[0], rows[1:]
    styles, widths = [], []
    for index, (title, *column) in enumerate(zip(*rows, strict=True), 1):
        styles.append(_number_style(title, column))
        texts = {one[:_WIDEST] for one in column if isinstance(one, str)}
        # The header shares its cell with the filter's button.
        least = 16 if styles[-1] == "Money" else 11
        widths.append(min(max(_letters(str(title)) + 5, least, *(_letters(one) + 2 for one in texts)), _WIDEST))
        sheet.column_dimensions[get_column_letter(index)].width = widths[-1]
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{len(rows)}"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    heads = ("Header" if style == "Words" else "Number header" for style in styles)
    sheet.append([_cell(sheet, title, head) for title, head in zip(header, heads, strict=True)])
    wide = [index for index, width in enumerate(widths) if width == _WIDEST]
    for number, row in enumerate(body, 2):
        if (lines := max((_lines(str(row[index] or ""), _WIDEST) for index in wide), default=1)) > 1:
            sheet.row_dimensions[number].height = 15 * min(lines, 12)
        looks = ("Words" if isinstance(entry, str) else style for entry, style in zip(row, styles, strict=True))
        sheet.append([_cell(sheet, entry, look, in_full) for entry, look in zip(row, looks, strict=True)])


def _lines(text: str, width: float) -> int:
    """Count the lines of a wrapped text, since not every program fits a row to it when it opens a file."""
    return sum(int(_letters(line) // (width - 2)) + 1 for line in text.split("\n"))


def _fill_cover(sheet: Any, facts: Sequence[tuple[str, str]]) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    for letter, width in zip("AB", _COVER_WIDTHS, strict=True):
        sheet.column_dimensions[letter].width = width
    numbers = count(1)
    for name, text in facts:
        is_title = name == "Study"
        for place, part in enumerate(_parts(text)):
            lines = _lines(part, _COVER_WIDTHS[1] / (1.6 if is_title else 1))
            sheet.row_dimensions[next(numbers)].height = min((22 if is_title else 15) * lines + 4, 409)
            sheet.append(
                [_cell(sheet, "" if place else name, "Name"), _cell(sheet, part, "Study" if is_title else "Words")]
            )


def _parts(text: str) -> list[str]:
    """Part a text into paragraphs, and those into as much as a row can show."""
    pattern = rf".{{1,{_LONGEST_ON_COVER}}}(?: |$)|.{{{_LONGEST_ON_COVER}}}"
    return [part.strip() for line in text.splitlines() for part in re.findall(pattern, printable(line))] or [""]
