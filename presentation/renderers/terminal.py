"""The sections of results as aligned plain text, which `elicitree analyse` prints."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from engine.notation import figure
from engine.study.parts import Element
from engine.study.problems import listed, shown
from presentation.analysis import Analysis, NamedPart
from presentation.blocks import (
    Facts,
    Field,
    Items,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    R,
    Rank,
    Special,
    Subheading,
    unboxed,
)
from presentation.sections import View, sections_of
from presentation.spans import Text, plain

# A terminal would obey these.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")


class _Written(NamedTuple):
    text: str
    is_figure: bool = False


def results_as_text(analysis: Analysis, path: str) -> str:
    """Write all the results, under the study's title or else its `path`."""
    view = View(analysis, "terminal")
    parts = (part for section in sections_of("terminal", Analysis) for part in unboxed(section.write(view)))
    texts = ("\n".join(_lines(part)) for part in parts)
    return "\n\n".join([shown(analysis.file.title or path, 200), *filter(None, texts)]) + "\n"


def _lines(part: Part) -> Iterator[str]:
    match part:
        case Subheading() | Paragraph():
            yield _text(part.text)
        case Items():
            yield from map(_text, part.items)
        case Facts():
            yield from (f"{_text(title)}: {_text(value)}" for title, value in part.pairs)
        case Listing():
            yield from _table(part)


def _table(listing: Listing[R]) -> Iterator[str]:
    """A column is set to the right if its first cell is a figure."""
    (rows, hidden), fields = listing.cut(), [field for field in listing.shown_fields if not isinstance(field, Rank)]
    if not rows:
        return
    header = [title for field in fields for title in (("Id", "Label") if isinstance(field, Named) else (field.title,))]
    cells = [[cell for field in fields for cell in _cells(field, row)] for row in rows]
    lines = [header, *([cell.text for cell in row] for row in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layouts = [f"{'>' if cell.is_figure else '<'}{width}" for cell, width in zip(cells[0], widths, strict=True)]
    yield _text(listing.caption) + (f": the first {len(rows)} of {len(rows) + hidden}" if hidden else "")
    yield from (f"  {'  '.join(map(format, line, layouts))}".rstrip() for line in lines)
    if listing.note:
        yield _text(listing.note)


def _cells(field: Field[R], row: R) -> list[_Written]:
    if isinstance(field, Named):
        element = field.value(row)
        return [_Written(element.id), _Written(shown(_label(element), 50))]
    cell = field.value(row)
    if cell is None or isinstance(cell, Special):
        return [_Written(figure(None, plain=True), is_figure=True) if isinstance(field, Number) else _Written("")]
    if not isinstance(cell, (int, float)):
        return [_Written(_text(cell))]
    if isinstance(field, Number):
        return [_Written(figure(cell, plain=True, limits=field.limits(row)), is_figure=True)]
    return [_Written(f"{cell:.12g}")]


def _label(element: Element) -> str:
    if not isinstance(element, NamedPart):
        return element.label or " "
    members = element.part.members
    return f"{members[0]} alone" if len(members) == 1 else f"Common cause of {listed(members, most=3)}"


def _text(text: Text) -> str:
    words = plain(text)
    return words if words.isprintable() else _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], words)
