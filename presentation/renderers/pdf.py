"""A report as PDF. Typst gets a fixed template, and the report's text only as JSON data."""

import json
import re
import unicodedata
from pathlib import Path
from typing import assert_never

from presentation.blocks import Facts, Finding, Items, Paragraph, Subheading, Table
from presentation.figures import Figure
from presentation.renderers import layout
from presentation.renderers.fonts import faces_for, with_stand_ins
from presentation.renderers.layout import (
    BODY_SIZE,
    CELL_PADDING,
    CELL_SIZE,
    NAME_WIDTH,
    TEXT_WIDTH,
    Document,
    Heading,
    Placed,
)
from presentation.renderers.typesetter import drawing_of, typeset
from presentation.spans import Text

TEMPLATE = Path(__file__).with_name("report.typ")
SYLLABLE = re.compile(r"[^_./:-]*[_./:-]+|[^_./:-]+")


def pieces(text: str, room: float, is_code: bool) -> list[str]:
    """Part the text where a line may end in a word that is wider than its room (in ems), which Typst lets stick out.

    >>> pieces("see pump_fails_to_start now", 6, False)
    ['see pump_', 'fails_', 'to_', 'start now']
    """
    cuts = []
    for word in layout.WORD.finditer(text):
        if layout.ems(word[0], is_code) <= room:
            continue
        for part in SYLLABLE.finditer(text, word.start(), word.end()):
            places = range(part.start(), part.end()) if layout.ems(part[0], is_code) > room else [part.start()]
            cuts += [place for place in places if place > word.start() and may_cut(text[place - 1], text[place])]
    return [text[start:end] for start, end in zip([0, *cuts], [*cuts, len(text)], strict=True)]


def may_cut(before: str, after: str) -> bool:
    """Allow no cut inside what is drawn as one sign, nor between ideographs, which have their own rules."""
    is_joined = unicodedata.category(after) in ("Mn", "Mc", "Me", "Cf", "Sk") or before == "\u200d"
    return not (is_joined or unicodedata.combining(before) == 9 or unicodedata.east_asian_width(after) == "W")


def rich(text: Text, width: float = TEXT_WIDTH - 30, size: float = BODY_SIZE) -> object:
    """Encode a text as a list of [pieces, style, tone] or, like most cells, as a plain string."""
    spans = [
        (pieces(span.text, width / size, span.style == "code"), span.style, span.tone) for span in layout.spans_of(text)
    ]
    match spans:
        case [([whole], "plain", "plain")]:
            return whole
    return spans


def table_data(table: Table) -> dict[str, object]:
    shape = layout.shape_of(table)
    rooms = [width - 2 * CELL_PADDING - indent for width, indent in zip(shape.widths, shape.indents, strict=True)]
    return {
        "caption": rich(table.caption),
        "widths": shape.widths,
        "indents": shape.indents,
        "numbers": [column.is_number for column in table.columns],
        "titles": [rich(column.title, room, CELL_SIZE) for column, room in zip(table.columns, rooms, strict=True)],
        "rows": [[rich(cell, room, CELL_SIZE) for cell, room in zip(row, rooms, strict=True)] for row in table.rows],
        "tall": shape.tall,
        "spans": [0 if place else size for size in shape.groups for place in range(size)],
        "whole": shape.is_short,
        "note": rich(table.note),
    }


def block_data(placed: Placed) -> dict[str, object]:
    """Encode a block for the setter of its class's name in the template."""
    match block := placed.block:
        case Heading():
            return {"text": rich(block.text, size=16), "starts-page": placed.starts_page}
        case Subheading():
            return {"text": rich(block.text, size=11)}
        case Paragraph():
            return {"text": rich(block.text), "style": block.style, "sticky": placed.stays_with_next}
        case Items():
            return {"items": [rich(item) for item in block.items], "numbered": block.is_numbered}
        case Facts():
            return {"pairs": pairs_data(block)}
        case Finding():
            return {
                "title": rich(block.title, 270),
                "figure": rich(block.figure, 150, 13),
                "detail": rich(block.detail, 270),
                "verdict": rich(block.verdict or "", 150),
                "tone": block.verdict.tone if block.verdict else "plain",
            }
        case Table():
            return table_data(block)
        case Figure():
            return {
                "caption": rich(block.caption),
                "alt": layout.one_line(block.caption),
                "size": layout.figure_size(block),
                "drawing": drawing_of(block),
            }
    assert_never(block)


def pairs_data(facts: Facts) -> list[object]:
    return [(rich(name, NAME_WIDTH - 10), rich(value, TEXT_WIDTH - NAME_WIDTH, 9)) for name, value in facts.pairs]


def as_pdf(document: Document) -> bytes:
    title_size = layout.title_size(document.title)
    report = {
        "colours": layout.COLOURS,
        "measures": {"width": TEXT_WIDTH, "body": BODY_SIZE, "cell": CELL_SIZE, "padding": CELL_PADDING},
        "name-width": NAME_WIDTH,
        "name": layout.one_line(document.title),
        "title": rich(document.title, size=title_size),
        "title-size": title_size,
        "running-title": layout.running_title(document),
        "subtitle": rich(document.subtitle, size=13),
        "status": rich(document.status),
        "cover": pairs_data(document.cover),
        "reference": rich(document.reference),
        "date": document.date.timetuple()[:3],
        "stretches": [
            (is_turned, [(type(one.block).__name__, one.number, block_data(one)) for one in stretch])
            for is_turned, stretch in layout.stretches_of(document)
        ],
    }
    data = json.dumps(report, ensure_ascii=False)
    faces = faces_for([data])
    return typeset(TEMPLATE.read_bytes(), with_stand_ins(data, faces), faces, format="pdf")[0]
