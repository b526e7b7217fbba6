"""WordprocessingML: first its paragraphs, fields and tables, and then the styles that hold all of a report's looks.

It is written as text, since python-docx's own objects are too slow for thousands of rows.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Any
from xml.sax.saxutils import escape

from docx.document import Document as File
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn

from presentation.renderers.fonts import without_private_use
from presentation.renderers.layout import BODY_SIZE, CELL_PADDING, CELL_SIZE, COLOURS, TEXT_WIDTH, spans_of
from presentation.spans import Span, Text

# Every word processor has these, or twins of the same widths.
FONT, CODE_FONT = "Arial", "Courier New"
SECTION_NUMBERS, BULLETS, ITEM_NUMBERS = 1, 2, 3
KEEP = "<w:keepNext/><w:keepLines/>"
RIGHT = '<w:jc w:val="right"/>'
# Word orders Hebrew and Arabic words from the right only in a run that is marked so.
FROM_THE_RIGHT = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+"
PHRASE_FROM_THE_RIGHT = re.compile(f"({FROM_THE_RIGHT}(?: +{FROM_THE_RIGHT})*)")
TAB = "<w:r><w:tab/></w:r>"


def element(xml: str) -> Any:
    """Parse markup whose first tag lacks the namespace."""
    end = min(place for place in (xml.find(" "), xml.find("/"), xml.find(">")) if place > 0)
    return parse_xml(f"{xml[:end]} {nsdecls('w')}{xml[end:]}")


def twips(points: float) -> int:
    return round(20 * points)


def spacing(before: float, after: float, lines: float = 1) -> str:
    line = round(240 * lines)
    return f'<w:spacing w:before="{twips(before)}" w:after="{twips(after)}" w:line="{line}" w:lineRule="auto"/>'


def shading(colour: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{COLOURS[colour]}"/>'


def border(side: str, colour: str = "line", points: float = 0.5, gap: int = 0) -> str:
    return f'<w:{side} w:val="single" w:sz="{round(8 * points)}" w:space="{gap}" w:color="{COLOURS[colour]}"/>'


def letters(size: float = 0, colour: str = "", *, is_bold: bool = False, font: str = "") -> str:
    return "".join(
        [
            f'<w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/>' if font else "",
            "<w:b/><w:bCs/>" if is_bold else "",
            f'<w:color w:val="{COLOURS[colour]}"/>' if colour else "",
            f'<w:sz w:val="{round(2 * size)}"/><w:szCs w:val="{round(2 * size)}"/>' if size else "",
        ]
    )


def numbered(number: int) -> str:
    return f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{number}"/></w:numPr>'


def outline(level: int) -> str:
    return f'<w:outlineLvl w:val="{level - 1}"/>'


def box(colour: str, gap: int) -> str:
    sides = "".join(border(side, colour, gap=gap) for side in ("top", "left", "bottom", "right"))
    return f"<w:pBdr>{sides}</w:pBdr>{shading(colour)}"


def run(text: str, looks: str = "") -> str:
    text = without_private_use(text)
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return f"<w:r><w:rPr>{looks}</w:rPr>{lines}</w:r>" if looks else f"<w:r>{lines}</w:r>"


def style_id(name: str) -> str:
    return name.title().replace(" ", "").replace("Toc", "TOC")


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
    """Set a span in a paragraph whose style is bold, where Word takes a second bold style to undo the first."""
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


CONTENTS_TABS = f'<w:tabs><w:tab w:val="left" w:pos="440"/><w:tab w:val="right" w:pos="{twips(TEXT_WIDTH)}"/></w:tabs>'
# Word knows its own styles by these names, small letters included.
OWN_PARAGRAPH_STYLES = {
    # In a table, LibreOffice lets the document's defaults overrule a character style, so the colour and font are here.
    "Normal": ("<w:widowControl/>" + spacing(0, 6, 1.15), letters(colour="ink", font=FONT)),
    "Title": (spacing(0, 14), letters(28, is_bold=True)),
    "Subtitle": (spacing(30, 10), letters(13, "accent")),
    "heading 1": (KEEP + numbered(SECTION_NUMBERS) + spacing(22, 8) + outline(1), letters(16, "accent", is_bold=True)),
    "heading 2": (KEEP + spacing(13, 5) + outline(2), letters(11, is_bold=True)),
    "caption": ("<w:keepLines/>" + spacing(4, 12), letters(8.5)),
    "List Bullet": (numbered(BULLETS) + spacing(0, 4, 1.15), ""),
    "List Number": (numbered(ITEM_NUMBERS) + spacing(0, 4, 1.15), ""),
    "TOC Heading": (KEEP + spacing(22, 6), letters(11, "accent", is_bold=True)),
    "toc 1": (CONTENTS_TABS + spacing(0, 4), ""),
    "header": (spacing(0, 0), letters(7.5, "quiet")),
    "footer": (f"<w:pBdr>{border('top', gap=5)}</w:pBdr>" + spacing(0, 0), letters(7.5, "quiet")),
}
ADDED_PARAGRAPH_STYLES = {
    "Status": (spacing(0, 16), letters(is_bold=True)),
    "Note": (spacing(4, 10, 1.1), letters(8, "quiet")),
    "Formula": (box("ground", 5) + spacing(6, 10, 1.15) + '<w:ind w:left="120" w:right="120"/>', ""),
    "Picture": (KEEP + spacing(8, 0) + '<w:jc w:val="center"/>', ""),
    "Table Text": (spacing(0, 0), letters(CELL_SIZE)),
    "Table Number": (spacing(0, 0) + RIGHT, letters(CELL_SIZE)),
    "Table Heading": (KEEP + spacing(0, 0), letters(CELL_SIZE, "accent", is_bold=True)),
    "Fact": (spacing(1, 1), letters(9)),
    "Finding": (spacing(2, 2), letters(8.5, "quiet")),
    "Finding Title": (spacing(2, 0), letters(is_bold=True)),
    "Finding Figure": (spacing(1, 0) + RIGHT, letters(13, is_bold=True)),
    "Finding Verdict": (spacing(1, 2) + RIGHT, letters(8.5, is_bold=True)),
    # Two tables with no paragraph between them would be joined into one.
    "After Table": ('<w:spacing w:before="0" w:after="0" w:line="140" w:lineRule="exact"/>', letters(2)),
}
CHARACTER_STYLES = {
    "Strong": letters(is_bold=True),
    "Muted": letters(colour="quiet"),
    "Code": letters(font=CODE_FONT),
    "Label": letters(colour="accent", is_bold=True),
}


def style(kind: str, name: str, body: str, *, is_added: bool) -> Any:
    flag = ' w:default="1"' if name == "Normal" else ' w:customStyle="1"' if is_added else ""
    return element(
        f'<w:style w:type="{kind}"{flag} w:styleId="{style_id(name)}"><w:name w:val="{name}"/>{body}</w:style>'
    )


def set_styles(file: File) -> None:
    """Replace the styles of python-docx's template, which are bound to a theme's fonts and colours."""
    styles = file.styles.element
    for old in list(file.styles):
        if old.type == WD_STYLE_TYPE.PARAGRAPH or not old.element.default:
            old.delete()
    default = letters(BODY_SIZE) + '<w:lang w:val="en-GB"/>'
    defaults = element(f"<w:docDefaults><w:rPrDefault><w:rPr>{default}</w:rPr></w:rPrDefault></w:docDefaults>")
    styles.replace(styles.find(qn("w:docDefaults")), defaults)
    for name, (paragraph, run) in (OWN_PARAGRAPH_STYLES | ADDED_PARAGRAPH_STYLES).items():
        base = "" if name == "Normal" else '<w:basedOn w:val="Normal"/>'
        following = '<w:next w:val="Normal"/>' if name.startswith("heading") else ""
        body = f"{base}{following}<w:qFormat/><w:pPr>{paragraph}</w:pPr><w:rPr>{run}</w:rPr>"
        styles.append(style("paragraph", name, body, is_added=name in ADDED_PARAGRAPH_STYLES))
    for name, run in CHARACTER_STYLES.items():
        styles.append(style("character", name, f"<w:qFormat/><w:rPr>{run}</w:rPr>", is_added=name != "Strong"))
    for name, borders, padding in (
        ("Report Table", border("bottom") + border("insideH"), (3, CELL_PADDING)),
        ("Report Facts", border("insideH"), (2.5, CELL_PADDING)),
        ("Report Finding", "", (4, 10)),
    ):
        sides = zip(("top", "left", "bottom", "right"), padding * 2, strict=True)
        margins = "".join(f'<w:{side} w:w="{twips(points)}" w:type="dxa"/>' for side, points in sides)
        body = f"<w:tblPr><w:tblBorders>{borders}</w:tblBorders><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>"
        styles.append(style("table", name, body, is_added=True))
    set_numbering(file)


def set_numbering(file: File) -> None:
    numbering = file.part.numbering_part.element
    numbering[:] = []
    kinds = {
        SECTION_NUMBERS: ("decimal", "Heading1", "%1", 28),
        BULLETS: ("bullet", "ListBullet", "•", 14),
        ITEM_NUMBERS: ("decimal", "ListNumber", "%1.", 20),
    }
    for number, (form, used_by, text, indent) in kinds.items():
        level = (
            f'<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{form}"/><w:pStyle w:val="{used_by}"/>'
            f'<w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>'
            f'<w:pPr><w:ind w:left="{twips(indent)}" w:hanging="{twips(indent)}"/></w:pPr></w:lvl>'
        )
        numbering.append(element(f'<w:abstractNum w:abstractNumId="{number}">{level}</w:abstractNum>'))
    for number in kinds:
        numbering.add_num(number)


def numbers_from_one(file: File) -> str:
    """Start a numbering for the items of one list, which would otherwise count on from the list before."""
    numbers = file.part.numbering_part.element.add_num(ITEM_NUMBERS)
    numbers.add_lvlOverride(ilvl=0).add_startOverride(1)
    return numbered(numbers.numId)
