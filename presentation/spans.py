"""Running text: spans with their styles and links, and the ways to join them. Every string is text, never markup."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from engine.study.parts import Element

# Colour only ever repeats what the words say.
Tone = Literal["plain", "good", "warn", "bad"]


class Link(NamedTuple):
    """Where some words lead on the page. Other media ignore it."""

    anchor: str = ""
    page: Literal["", "trace", "event", "scenarios", "adopt-measure"] = ""  # by default the page that it is on
    query: Mapping[str, str | int] | None = None


def trace(anchor: str = "", **query: str | int) -> Link:
    """Lead to the working of a figure."""
    return Link(anchor, "trace", query)


@dataclass(frozen=True)
class Span:
    text: str
    # A strong span with a tone is a badge on the page. "under" is a line of small print, "unseen" for screen readers.
    # "between" parts two badges, where they are only words.
    style: Literal["plain", "strong", "muted", "code", "emphasis", "under", "unseen", "between"] = "plain"
    tone: Tone = "plain"
    link: Link | None = None
    element: Element | None = None  # which it names: its id follows, and on the page it leads to its own page


Text = str | Span | Sequence[Span]  # a line break in it stays one
Piece = Text | Literal[False, 0] | None  # so that a piece may be `condition and text`


def phrase(*pieces: Piece) -> list[Span]:
    """Join the pieces of a text that are there."""
    spans: list[Span] = []
    for piece in pieces:
        if piece:
            spans += [Span(piece)] if isinstance(piece, str) else [piece] if isinstance(piece, Span) else piece
    return spans


def spaced(*pieces: Piece, by: Text = " ") -> list[Span]:
    """Join the pieces that are there with a space, or `by` other words. Small print has its own line instead."""
    spans: list[Span] = []
    for own in filter(None, map(phrase, pieces)):
        spans += phrase(by, own) if spans and own[0].style != "under" else own
    return spans


def plain(text: Text) -> str:
    """Give a text's words alone, for a medium without styles."""
    if isinstance(text, str):
        return text
    return "".join(" " * (span.style == "under") + span.text for span in phrase(text) if span.style != "unseen")


def name(element: Element, link: Link | None = None) -> Span:
    """Name an element by its label and its id, since labels repeat."""
    return Span(element.name, link=link, element=element)
