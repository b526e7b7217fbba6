"""A run as a workbook: a cover, and a sheet for each table with the columns of its CSV file."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import count, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter

from engine.formats.sheets.escaping import kept
from engine.formats.sheets.xlsx_writing import literal_cell
from reports.subject import Subject
from studies.dashboard.rounded import WHAT_IT_IS
from studies.diagrams.lettering import printable, width_of
from studies.tables import TABLES, Cell, Rows, offered_tables

# What a sheet of Excel holds.
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
# A cell holds 32,767 UTF-16 units. A character takes two at most, or six where it is escaped.
_LONGEST = 5_000
_CUT = "… (cut short: the CSV file has all of it)"
# A row is at most 409 pt high, so a longer statement goes on in the next row.
_LONGEST_ON_COVER = 1_200
_WIDEST, _COVER_WIDTHS = 60, (24, 110)
_FORMATS = {"Words": "@", "Plain": "General", "Whole": "0", "Decimal": "0.0000", "Scientific": "0.000E+00"}
_TYPED_COLUMNS = ("time",)
_REPEATED_COLUMNS = 2


def as_workbook(subject: Subject) -> bytes:
    book = _styled_book()
    book.properties.creator, book.properties.title = "Elicitree", printable(_title(subject))[:255]
    cover = book.create_sheet("Cover")
    titles = []
    for name in offered_tables(subject.analysis):
        title = name.replace("-", " ").capitalize().replace("carlo", "Carlo")
        for number, rows in enumerate(sheets_of(TABLES[name](subject.analysis)), 1):
            titles.append(title if number == 1 else f"{title} {number}")
            _fill(book.create_sheet(titles[-1]), rows)
    _fill_cover(cover, subject, titles)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def sheets_of(rows: Rows, most_rows: int = MOST_ROWS, most_columns: int = MOST_COLUMNS) -> Iterator[list[list[Cell]]]:
    """A table in parts that fit, each with the header and the first columns. A table with no rows has none."""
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


def _cell(sheet: Any, entry: Cell, style: str) -> Any:
    if entry is None or entry == "":
        return None
    if isinstance(entry, str):
        entry = kept(entry if len(entry) <= _LONGEST else entry[:_LONGEST] + _CUT)
    return literal_cell(sheet, entry, style)


def _number_style(header: Cell, column: Sequence[Cell]) -> str:
    """One for the whole column, so that its numbers can be compared at a glance."""
    sizes = [abs(one) for one in column if isinstance(one, int | float) and not isinstance(one, bool)]
    if not sizes:
        return "Flag" if any(isinstance(one, bool) for one in column) else "Words"
    if header in _TYPED_COLUMNS:
        return "Plain"
    if all(isinstance(size, int) for size in sizes):
        return "Whole"
    return "Decimal" if all(0.01 <= size < 1e5 for size in sizes if size) else "Scientific"


def _letters(text: str) -> float:
    """Its width in a sheet's measure, the width of a digit."""
    return width_of(text, 1.6)


def _fill(sheet: Any, rows: list[list[Cell]]) -> None:
    header, body = rows[0], rows[1:]
    styles, widths = [], []
    for index, (title, *column) in enumerate(zip(*rows, strict=True), 1):
        styles.append(_number_style(title, column))
        texts = {one[:_WIDEST] for one in column if isinstance(one, str)}
        # The header shares its cell with the filter's button.
        widths.append(min(max(_letters(str(title)) + 5, 11, *(_letters(one) + 2 for one in texts)), _WIDEST))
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
        sheet.append([_cell(sheet, entry, look) for entry, look in zip(row, looks, strict=True)])


def _lines(text: str, width: float) -> int:
    """Not every program fits a row to its wrapped text when it opens a file."""
    return sum(int(_letters(line) // (width - 2)) + 1 for line in text.split("\n"))


def _fill_cover(sheet: Any, subject: Subject, titles: Sequence[str]) -> None:
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    for letter, width in zip("AB", _COVER_WIDTHS, strict=True):
        sheet.column_dimensions[letter].width = width
    numbers = count(1)
    for name, text in _cover(subject, titles):
        is_title = name == "Study"
        for place, part in enumerate(_parts(text)):
            lines = _lines(part, _COVER_WIDTHS[1] / (1.6 if is_title else 1))
            sheet.row_dimensions[next(numbers)].height = min((22 if is_title else 15) * lines + 4, 409)
            sheet.append(
                [_cell(sheet, "" if place else name, "Name"), _cell(sheet, part, "Study" if is_title else "Words")]
            )


def _parts(text: str) -> list[str]:
    """A row for each paragraph, or for as much of it as a row can show."""
    pattern = rf".{{1,{_LONGEST_ON_COVER}}}(?: |$)|.{{{_LONGEST_ON_COVER}}}"
    return [part.strip() for line in text.splitlines() for part in re.findall(pattern, printable(line))] or [""]


def _cover(subject: Subject, titles: Sequence[str]) -> Iterator[tuple[str, str]]:
    run, statements, gap = subject.run, subject.statements, ("", "")
    yield "Study", _title(subject)
    signed = "Signed off with remarks, given below" if subject.has_remarks else "Signed off"
    yield "Status", signed if subject.sign_offs else "Draft: not signed off"
    yield "Run", f"Run {run.number}, finished {_moment(subject.analysed_at)}"
    yield "Computed by", f"Elicitree {run.engine_version}"
    if run.seat_count:
        yield "Answered by", run.experts_in_words
    if run.awaited:
        yield "Provisional", "When this run was made, some experts had not finished or could not be weighed."
    if subject.changes:
        yield "Out of date", " ".join(["The study has changed since this run.", *subject.changes])
    if subject.is_rounded:
        yield "Confidentiality", f"These are the rounded results. {WHAT_IT_IS}"
    elif subject.dangers:
        yield "Confidentiality", " ".join(["For the study's leads only, although it is pooled.", *subject.dangers])
    elif not subject.shows_experts:
        yield "Confidentiality", "These are the pooled results, which tell of no one expert."
    if not subject.is_rounded:
        yield "Study file's SHA-256" if subject.shows_experts else "Pooled file's SHA-256", run.sha256
        yield "Results' SHA-256", subject.results_sha256
    for sign_off in subject.every_sign_off:
        label = "Signed by" if sign_off in subject.sign_offs else "Another wording signed by"
        yield from (gap, (label, f"{sign_off.signer}, {_moment(sign_off.signed_at)}"))
        if sign_off.remark:
            yield "Remark", sign_off.remark
        yield "Sign-off's SHA-256", sign_off.sha256
    if statements.scope:
        yield from (gap, ("Scope", statements.scope))
    for name, items in (("Assumption", statements.assumptions), ("Recommendation", statements.recommendations)):
        if items:
            yield gap
            yield from ((f"{name} {number}", item) for number, item in enumerate(items, 1))
    yield from (gap, ("Sheets", ", ".join(titles)))
    held = "two significant digits" if subject.is_rounded else "full precision, and show it rounded"
    yield "Numbers", f"The cells hold {held}. A value with no unit is a probability."


def _title(subject: Subject) -> str:
    return subject.analysis.file.title or subject.run.study.title


def _moment(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
