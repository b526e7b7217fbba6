"""Sheets of cells, whatever file they came from: their places, faults and headers, and texts that need escaping."""

import json
import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from engine.study.problems import Path, Problem, StudyError, shown
from engine.study.syntax import Source
from engine.study.values import folded

_MOST_PROBLEMS = 200
# A value that a spreadsheet program would change is written as this and its JSON.
_MARK = "json:"
# XML has no place for most of these, and programs rewrite the rest. Excel takes _x0041_ for the letter A.
_FRAGILE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]|_(?=x[0-9A-Fa-f])|x(?=005F_)"
)
LONG_TEXTS = "Long texts"
LONG_NAME = re.compile("long:[0-9]+")
# Rows that are not empty.
HEADER_WITHIN = 30
# What a text would stand for as a header, if anything.
Meaning = Callable[[str], Hashable]


class Place(NamedTuple):
    sheet: str  # empty in a file that has no sheets
    row: int
    column: int

    @property
    def letters(self) -> str:
        letters, left = "", self.column
        while left:
            left, digit = divmod(left - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return letters

    def __str__(self) -> str:
        """Name the cell as a sentence would start with it.

        >>> str(Place("Events", 4, 28)), str(Place("", 2, 3))
        ('Sheet Events, cell AB4', 'Cell C2')
        """
        return f"Sheet {self.sheet}, cell {self.letters}{self.row}" if self.sheet else f"Cell {self.letters}{self.row}"


class Cell(NamedTuple):
    place: Place
    text: str
    number: float | None = None  # where the file itself says that it is one
    is_percent: bool = False
    fault: str = ""  # why it has no value that can be trusted


# The cells that are not empty, by column.
Row = dict[int, Cell]


@dataclass
class Sheet:
    name: str
    rows: list[Row]
    is_hidden: bool = False
    separator: str = ""


class BadCell(Exception):
    def __init__(self, cell: Cell, predicate: str) -> None:
        super().__init__(f"“{shown(cell.text, 60)}” {predicate}")
        self.place = cell.place


@dataclass
class Faults:
    """Gathers what is wrong with cells, so that all of it is told at once."""

    problems: list[Problem] = field(default_factory=list)

    def add(self, place: Place, message: str) -> None:
        where = f"{place.sheet}!" * bool(place.sheet) + f"{place.letters}{place.row}"
        # A cell that holds for a whole row is read once for each of the others.
        if (problem := Problem("bad-cell", where, f"{place}: {message}")) not in self.problems[-1:]:
            self.problems.append(problem)
        if len(self.problems) >= _MOST_PROBLEMS:
            self.problems.append(Problem("bad-cell", "file", "Reading stopped here. There may be more problems."))
            self.refuse_if_any()

    @contextmanager
    def noting(self) -> Iterator[None]:
        try:
            yield
        except BadCell as error:
            self.add(error.place, str(error))

    def refuse_if_any(self) -> None:
        if self.problems:
            raise StudyError(self.problems)


@dataclass
class CellSource(Source):
    """A document that was read from cells. Validation asks for lines, so each place that it asks for gets a number."""

    places: dict[Path, Place] = field(default_factory=dict)
    _asked: list[Place] = field(default_factory=list)

    def line_of(self, path: Path) -> int | None:
        for length in range(len(path), 0, -1):
            if place := self.places.get(path[:length]):
                self._asked.append(place)
                return len(self._asked)
        return None

    def in_cells(self, problems: list[Problem]) -> list[Problem]:
        """Put the problems in the order of their cells, and start each with its cell."""
        placed = sorted(((self._asked[one.line - 1], one) for one in problems if one.line), key=lambda pair: pair[0])
        named = [replace(one, message=f"{place}: {one.message}", line=None) for place, one in placed]
        return [one for one in problems if not one.line] + named


def as_json(value: Any) -> str:
    return _FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def escaped(value: Any) -> str:
    return _MARK + as_json(value)


def kept(text: str) -> str:
    """Return what to put in a cell so that this text comes back.

    >>> kept("=A1"), kept("bell\\a")
    ('=A1', 'json:"bell\\\\u0007"')
    """
    is_safe = text and text == text.strip() and not _FRAGILE.search(text)
    return text if is_safe and not text.startswith(_MARK) and not LONG_NAME.fullmatch(text) else escaped(text)


def is_escaped(cell: Cell) -> bool:
    return cell.text.startswith(_MARK)


def unescaped(cell: Cell) -> Any:
    try:
        value = json.loads(cell.text.removeprefix(_MARK))
        json.dumps(value, ensure_ascii=False).encode()  # fails on half a surrogate pair, which no page could show
    except (ValueError, RecursionError):
        raise BadCell(cell, f"starts with {_MARK} but is not JSON. Type the plain text in its place.") from None
    return value


def text_of(cell: Cell) -> str:
    if cell.fault:
        raise BadCell(cell, cell.fault)
    return str(unescaped(cell)) if is_escaped(cell) else cell.text


def plain(header: str) -> str:
    """Reduce a header to its letters and digits, in lower case.

    >>> plain(" Test_Interval* "), plain("Limits: acceptable"), plain("testInterval")
    ('testinterval', 'limitsacceptable', 'testinterval')
    """
    return re.sub(r"[\W_]+", "", folded(header))


def known_in(texts: Iterable[str], meaning: Meaning) -> int:
    return len(set(filter(None, map(meaning, texts))))


def find_header(sheet: Sheet, meaning: Meaning) -> int | None:
    """Find the first row with two known headers; else with one among other cells; else with one alone."""
    top = sheet.rows[:HEADER_WITHIN]
    counts = [known_in((cell.text for cell in row.values()), meaning) for row in top]
    found = [index for index, count in enumerate(counts) if count]
    return max(found, key=lambda index: (counts[index] > 1, len(top[index]) > 1), default=None)


def rows_below(sheet: Sheet, index: int) -> list[Row]:
    """List the rows under a header, without the copies of it that printed pages have."""
    header = [cell.text for cell in sheet.rows[index].values()]
    return [row for row in sheet.rows[index + 1 :] if [cell.text for cell in row.values()] != header]
