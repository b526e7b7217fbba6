"""Paragraphs, fields and tables as WordprocessingML. python-docx's own objects are too slow for thousands of rows."""

import re
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import escape

from reports.document import Span, Text
from reports.fonts import without_private_use
from reports.layout import spans_of
from reports.word_styles import letters, style_id, twips

# Word orders Hebrew and Arabic words from the right only in a run that is marked so.
FROM_THE_RIGHT = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+"
PHRASE_FROM_THE_RIGHT = re.compile(f"({FROM_THE_RIGHT}(?: +{FROM_THE_RIGHT})*)")
TAB = "<w:r><w:tab/></w:r>"


def run(text: str, looks: str = "") -> str:
    text = without_private_use(text)
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return f"<w:r><w:rPr>{looks}</w:rPr>{lines}</w:r>" if looks else f"<w:r>{lines}</w:r>"


def in_style(name: str) -> str:
    return f'<w:rStyle w:val="{style_id(name)}"/>'


def looks_of(span: Span, size: float) -> str:
    style = "" if span.style == "plain" else in_style(span.style)
    return style + letters(size, "" if span.tone == "plain" else span.tone)


def runs(text: Text, size: float = 0) -> str:
    return "".join(
        run(part, looks_of(span, size) + ("<w:rtl/>" if index % 2 else ""))
        for span in spans_of(text)
        for index, part in enumerate(PHRASE_FROM_THE_RIGHT.split(span.text))
        if part
    )


def bold_runs(text: Span) -> str:
    """For a paragraph whose style is bold, where Word takes a second bold style to undo the first."""
    return runs(Span(text.text, tone=text.tone))


def paragraph(style: str, content: str = "", looks: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style_id(style)}"/>{looks}</w:pPr>{content}</w:p>'


def field_mark(kind: str, looks: str = "") -> str:
    return f'<w:r><w:rPr>{looks}</w:rPr><w:fldChar w:fldCharType="{kind}"/></w:r>'


def field_start(instruction: str, looks: str = "") -> str:
    code = f'<w:r><w:rPr>{looks}</w:rPr><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return field_mark("begin", looks) + code + field_mark("separate", looks)


def field(instruction: str, value: str, looks: str = "") -> str:
    return field_start(instruction, looks) + run(value, looks) + field_mark("end", looks)


def cell(width: float, content: str, looks: str = "") -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{looks}</w:tcPr>{content}</w:tc>'


def row(cells: Iterable[str], looks: str = "<w:cantSplit/>") -> str:
    return f"<w:tr><w:trPr>{looks}</w:trPr>{''.join(cells)}</w:tr>"


def table(style: str, widths: Sequence[float], rows: Iterable[str]) -> str:
    grid = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style_id(style)}"/><w:tblW w:w="{twips(sum(widths))}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{grid}</w:tblGrid>{"".join(rows)}</w:tbl>'
    )
