"""A report as plain data, which the PDF and the DOCX both set. Every string is text, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from presentation.figures import LANDSCAPE, PORTRAIT, Figure  # noqa: F401  # FORWARD

# Colour only ever repeats what the words say.
Tone = Literal["plain", "good", "warn", "bad"]


@dataclass(frozen=True)
class Span:
    text: str
    style: Literal["plain", "strong", "muted", "code"] = "plain"
    tone: Tone = "plain"


Text = str | Span | Sequence[Span]  # a line break in it stays one


@dataclass(frozen=True)
class Paragraph:
    text: Text
    style: Literal["body", "note", "formula"] = "body"


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]
    is_numbered: bool = False


@dataclass(frozen=True)
class Facts:
    """Names, each with its value."""

    pairs: Sequence[tuple[str, Text]]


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
    """Tables and figures are numbered as they are set."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Text]]
    note: str = ""


@dataclass(frozen=True)
class Subheading:
    text: str


Block = Paragraph | Items | Facts | Finding | Table | Figure | Subheading


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """A cover with the contents, the summary on a page of its own, and then the numbered sections."""

    title: str
    subtitle: str
    status: Span  # such as "Draft: not signed off", on the cover and at the foot of each page
    cover: Facts
    reference: str  # the run and the start of its hash, at the foot of each page
    date: str  # ISO, for the file's properties
    summary: Section
    sections: Sequence[Section]
