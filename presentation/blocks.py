"""What results and reports are written in, above the `spans` of their text.

A section of results yields `Part`s, whose values are raw. A report sets `Block`s, which are ready words and figures.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from engine.study.parts import Element
from presentation.charts.chart import Chart, Strips
from presentation.figures import Figure
from presentation.spans import Link, Piece, Span, Text, phrase, spaced

R = TypeVar("R")


@dataclass(frozen=True)
class Subheading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: Text
    # Only the page tells the last five from the body.
    style: Literal["body", "note", "formula", "lede", "prose", "quiet", "notice", "warning"] = "body"
    id: str = ""


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]
    is_numbered: bool = False


@dataclass(frozen=True)
class Facts:
    """Names, each with its value."""

    pairs: Sequence[tuple[str, Text]]


class Special(NamedTuple):
    """A part of the page with a look of its own, which a template draws."""

    template: str
    context: Mapping[str, object]


class Select(NamedTuple):
    """One choice of a picker."""

    name: str  # in the page's query, and so in `View.picked`
    label: str
    options: Sequence[tuple[str, str]]  # each value with its words
    chosen: str


def picker(anchor: str, *selects: Select, look: str = "picker", **kept: str) -> Special:
    """Offer choices on the page, which is then drawn again with them and with the `kept` parts of its query."""
    return Special("studies/results/picker.html", {"anchor": anchor, "selects": selects, "look": look, "kept": kept})


def options(elements: Iterable[Element]) -> list[tuple[str, str]]:
    return [(one.id, f"{one.name} ({one.id})" if one.label else one.name) for one in elements]


Cell = Text | float | Special | None


@dataclass(frozen=True)
class Field(Generic[R]):
    """A column of words in a `Listing`. Its `value` is asked only of the rows and in the media that show it."""

    title: str
    value: Callable[[R], Cell]
    beside: Callable[[R], Iterable[Piece]] | None = None  # badges and small print, on the page and in a report
    _: KW_ONLY
    key: str = ""  # its name in the CSV file, which is promised to users; without one it is not there
    shown: bool = True  # to readers
    share: float = 1.3  # of a report's width, against the other columns' shares
    link: Callable[[R], Link | None] | None = None
    look: str | Callable[[R], str] = ""  # the page's classes for its cells
    label: str | None = None  # before its cells on a narrow screen; a number's title by default
    limits: Callable[[R], Collection[float]] = lambda _: ()  # which a row's figure must not round across

    def besides(self, row: R) -> list[Span]:
        """Give what follows a row's value, with the space before it."""
        spans = spaced(*self.beside(row)) if self.beside else []
        return phrase(" ", spans) if spans and spans[0].style != "under" else spans


class Number(Field[R]):
    """A column of figures, which each medium writes in its own way. Words in it stay as they are."""


class Rank(Field[R]):
    """A column of places, which the page sets before the names. The terminal leaves it out."""


@dataclass(frozen=True)
class Named(Field[R]):
    """The column that names each row's element. In CSV and the terminal it is two: the id and the label."""

    value: Callable[[R], Element]  # type: ignore[assignment]


@dataclass(frozen=True)
class Listing(Generic[R]):
    """A table of raw values. One without rows is left out, and on the page one with a caption is a card."""

    caption: str
    fields: Sequence[Field[R]]
    rows: Iterable[R]
    note: Text = ""
    _: KW_ONLY
    most: int | None = None  # how many rows readers get; each medium says what it left out
    noun: str = "row"
    data: Callable[[R], Mapping[str, object]] | None = None  # further cells of the CSV file, by their keys
    # The rest is for the page.
    strips: Strips | None = None  # drawn beside the names
    look: str = "stacking"  # the table's classes
    hook: str = ""  # with it, each row has its id in `data-HOOK`, and each figure its value in `data-KEY`
    instead: Callable[[R], str] | None = None  # words that take the place of a row's figures

    @property
    def shown_fields(self) -> list[Field[R]]:
        return [field for field in self.fields if field.shown]

    def cut(self) -> tuple[list[R], int]:
        """Give the rows that readers get, and how many more there are."""
        rows = list(self.rows)
        shown = rows[: self.most]
        return shown, len(rows) - len(shown)


class Legend(NamedTuple):
    """The key to a listing's strips, on the page. One that opens a card stands beside its title."""

    drawing: Strips


class ChartsLeftOut(NamedTuple):
    """Has the last chart's caption say that only `most` are drawn, since a caption goes wherever its chart does."""

    most: int
    total: int
    what: str


class Box(NamedTuple):
    """Parts that the page frames or arranges. Other media set them as they come, without the title."""

    look: Literal["card", "columns", "divided", "fold", "open fold", "sampling", "scrolling", "small-multiples"]
    title: Text
    parts: "Iterable[Part]"
    id: str = ""


@dataclass(frozen=True)
class Finding:
    """A headline result in a box."""

    title: str
    figure: str
    detail: Text
    verdict: Span | None = None


@dataclass(frozen=True)
class Column:
    title: str
    share: float = 1  # of the table's width, against the others' shares
    is_number: bool = False


@dataclass(frozen=True)
class Table:
    """A table of ready words. Tables and figures are numbered as they are set."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text]]
    note: str = ""


Part = Subheading | Paragraph | Items | Facts | Listing[Any] | Chart | Legend | ChartsLeftOut | Box | Special
Block = Subheading | Paragraph | Items | Facts | Finding | Table | Figure


def unboxed(parts: Iterable[Part]) -> Iterator[Part]:
    for part in parts:
        yield from unboxed(part.parts) if isinstance(part, Box) else [part]
