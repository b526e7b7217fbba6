"""Sheets of cells, whatever file they came from, and problems that name a cell."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from engine.study.problems import Path, Problem, StudyError, shown
from engine.study.syntax import Source

_MOST_PROBLEMS = 200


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
        """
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
        """The problems in the order of their cells, each starting with its cell."""
        placed = sorted(((self._asked[one.line - 1], one) for one in problems if one.line), key=lambda pair: pair[0])
        named = [replace(one, message=f"{place}: {one.message}", line=None) for place, one in placed]
        return [one for one in problems if not one.line] + named
