"""Tables as the sheets of an .xlsx file, in which text stays text."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter

from engine.formats.sheets.cells import LONG_TEXTS, kept

Entry = str | float | None
# A cell holds 32,767 UTF-16 units. A character takes two at most, or six where it is escaped.
_LONGEST, _PART = 16_000, 5_000


@dataclass
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    # The indexes of the columns in which whatever is typed later must stay text.
    text_columns: Collection[int] = ()
    widest: int = 48


def write_xlsx(tables: Sequence[Table]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "Elicitree"
    top, font = Alignment(vertical="top", wrap_text=True), Font(name="Calibri", size=11)
    heading = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
    book.add_named_style(
        NamedStyle("Header", heading, PatternFill("solid", "0B5D6B"), alignment=top, number_format="@")
    )
    book.add_named_style(NamedStyle("Words", font, alignment=top, number_format="@"))
    book.add_named_style(NamedStyle("Value", font, alignment=top))
    long_texts: list[str] = []
    for table in tables:
        _add_sheet(book, table, long_texts)
    if long_texts:
        parts = [
            (f"long:{number}", kept(text[start : start + _PART]))
            for number, text in enumerate(long_texts, 1)
            for start in range(0, len(text), _PART)
        ]
        _add_sheet(book, Table(LONG_TEXTS, ("Stands for", "Text, in parts"), parts, (0, 1), widest=120), None)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _add_sheet(book: Workbook, table: Table, long_texts: list[str] | None) -> None:
    sheet: Any = book.create_sheet(table.title)
    sheet.freeze_panes = "B2" if len(table.headers) > 2 else "A2"
    widths = []
    for index, header in enumerate(table.headers):
        longest = max((len(str(row[index] or "")) for row in table.rows[:500]), default=14)
        column = sheet.column_dimensions[get_column_letter(index + 1)]
        widths.append(min(max(longest, len(header), 8) + 3, table.widest))
        column.width = widths[-1]
        if index in table.text_columns:
            column.number_format = "@"

    def cell(entry: Entry, style: str) -> Any:
        if entry is None:
            return None
        if long_texts is not None and isinstance(entry, str) and len(entry) > _LONGEST:
            long_texts.append(entry)
            entry = f"long:{len(long_texts)}"
        return literal_cell(sheet, entry, style)

    sheet.append([cell(header, "Header") for header in table.headers])
    styles = ["Words" if index in table.text_columns else "Value" for index in range(len(table.headers))]
    for number, row in enumerate(table.rows, 2):
        # Not every program fits a row to its wrapped text when it opens a file.
        if (lines := max(map(_lines, row, widths))) > 1:
            sheet.row_dimensions[number].height = 15 * min(lines, 12)
        sheet.append([cell(entry, style) for entry, style in zip(row, styles, strict=True)])


def literal_cell(sheet: Any, entry: str | float, style: str) -> Any:
    """Make a cell for a write-only sheet, in a named style. Its text is never taken for a formula or an error."""
    cell: Any = WriteOnlyCell(sheet, entry)
    cell.style = style
    if isinstance(entry, str):
        # openpyxl would make a formula of =A1 and an error of #N/A, and so would Excel when the cell is edited.
        cell.data_type = "s"
        if entry.startswith(("=", "+", "-", "@", "'")):
            cell.quotePrefix = True
    return cell


def _lines(entry: Entry, width: int) -> int:
    return sum(len(line) // (width - 2) + 1 for line in str(entry or "").split("\n"))
