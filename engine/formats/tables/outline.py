"""A sheet's header and rows, and the words that tables use for their columns."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from engine.formats.sheets.cells import Cell, Meaning, Row, Sheet, find_header, plain, rows_below
from engine.formats.sheets.numbers import Numbers, numbers_of
from engine.formats.tables.merge import Merge
from engine.formats.workbook.layout import GUIDE
from engine.notation import plural
from engine.study.problems import Problem, StudyError, listed, refusal, shown, suggestion

SUMS = {"total", "totals", "sum", "grandtotal", "subtotal", "mean", "average", "median", "count"}
_BLANKS = {"-", "–", "—", "n/a", "n.a.", "na"}


class Undecided(StudyError):
    """The table can be read in several ways, and only its owner knows which is right."""

    def __init__(self, key: str, reason: str, options: Sequence[str] = ()) -> None:
        super().__init__([Problem("undecided", key, reason)])
        self.key, self.options = key, list(options)
        self.args = key, reason, options  # from which it is made again when it comes from a child process


def spellings(words: Mapping[str, str]) -> dict[str, str]:
    """Turn {key: its other names, parted by commas} into {any name, plain: key}."""
    return {plain(name): key for key, names in words.items() for name in (key, *filter(None, names.split(",")))}


def split_unit(header: str) -> tuple[str, str]:
    """Split a header into its plain name and its unit.

    >>> split_unit("Rate (per hour)"), split_unit("Probability %"), split_unit("Id")
    (('rate', 'per hour'), ('probability', '%'), ('id', ''))
    """
    if found := re.fullmatch(r"(.+?) ?(?:[(\[](.*)[)\]]|(?:in )?(%))\W*", " ".join(header[:200].split())):
        return plain(found[1]), (found[2] or found[3] or "").strip()
    return plain(header), ""


def is_blank(cell: Cell) -> bool:
    """Tell whether a cell only says that there is nothing here."""
    return cell.text.lower() in _BLANKS


@dataclass
class Outline:
    sheet: Sheet
    header: Row
    rows: list[Row]

    def numbers_in(self, columns: Collection[int]) -> Numbers:
        cells = (cell for row in self.rows for column, cell in row.items() if column in columns)
        return numbers_of(cells, self.sheet.separator)

    def pass_over(self, column: int, merge: Merge, known: Iterable[str] = ()) -> None:
        cell = self.header[column]
        guess = suggestion(cell.text, known)
        merge.passed_over.append(f"{cell.place}: the column “{shown(cell.text)}” is not read. {guess}".strip())

    def account_for_strays(self, merge: Merge) -> None:
        """Note cells with no header above them. Past a text file's last column, they mean that the row has slipped."""
        strays: dict[int, Cell] = {}
        for row in self.rows:
            for column in row.keys() - self.header.keys():
                if self.sheet.separator and column > max(self.header):
                    hint = f"If a number or a text in this row holds {self.sheet.separator!r}, put it in quotes."
                    merge.faults.add(row[column].place, f"“{shown(row[column].text)}” has no header above it. {hint}")
                else:
                    strays.setdefault(column, row[column])
        merge.passed_over += [f"{cell.place}: its column has no header, and is not read." for cell in strays.values()]


def outlines(sheets: Sequence[Sheet], meaning: Meaning, expected: str) -> list[Outline]:
    """Outline the visible sheets that have a header. Raises StudyError if none has."""
    found = [
        Outline(sheet, sheet.rows[index], rows_below(sheet, index))
        for sheet in sheets
        if not sheet.is_hidden and sheet.name != GUIDE and (index := find_header(sheet, meaning)) is not None
    ]
    if not found:
        raise refusal("no-header", f"No header was found. {expected}")
    return found


def choose(found: list[Outline], table: str, chosen: str) -> Outline:
    """Pick the sheet that was chosen, the one that is named after the table or the only one. Raises Undecided."""
    for fits in (lambda name: name == chosen, lambda name: plain(name) in (table, table[:-1]), lambda name: True):
        if len(fitting := [one for one in found if fits(one.sheet.name)]) == 1:
            return fitting[0]
    raise Undecided("sheet", f"Several sheets could hold the {table}.", [one.sheet.name for one in found])


def note_unread(sheets: list[Sheet], read: list[Outline], merge: Merge) -> None:
    names = {one.sheet.name for one in read} | {GUIDE}
    if unread := [f"“{sheet.name}”" for sheet in sheets if sheet.rows and sheet.name not in names]:
        merge.passed_over.append(f"The {plural(len(unread), 'sheet')} {listed(unread)}: not read.")
