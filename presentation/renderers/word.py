"""A report as a DOCX that can be edited: headings, captions, lists and the contents are Word's own."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time
from io import BytesIO
from itertools import accumulate
from typing import assert_never
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

import docx
from docx.document import Document as File
from docx.enum.section import WD_ORIENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.oxml.shape import CT_Inline
from docx.section import Section as Pages
from docx.shared import Mm, Pt
from lxml.etree import tostring

from presentation.blocks import Facts, Finding, Items, Paragraph, Subheading, Table
from presentation.figures import Figure
from presentation.renderers import layout
from presentation.renderers import word_markup as w
from presentation.renderers.layout import NAME_WIDTH, TEXT_WIDTH, Document, Heading, Placed
from presentation.renderers.typesetter import as_pngs
from presentation.renderers.word_markup import cell, paragraph, row, run, runs, table
from presentation.spans import Span

KEEP_WITH_NEXT = "<w:keepNext/>"
PARAGRAPH_STYLES = {"body": "Normal", "note": "Note", "formula": "Formula"}
AFTER_TABLE = paragraph("After Table")


def bookmark(number: int) -> str:
    return f"_Toc{900_000 + number}"


def heading(block: Heading, placed: Placed) -> str:
    number = placed.number
    content = f'<w:bookmarkStart w:id="{number}" w:name="{bookmark(number)}"/>{runs(block.text)}'
    looks = "<w:pageBreakBefore/>" if placed.starts_page else ""
    if not number:
        looks += w.numbered(0) + '<w:ind w:left="0" w:firstLine="0"/>'
    return paragraph("heading 1", f'{content}<w:bookmarkEnd w:id="{number}"/>', looks)


def caption(kind: str, number: int, text: str, looks: str = "") -> str:
    label = w.in_style("Label")
    start = run(f"{kind} ", label) + w.field(rf"SEQ {kind} \* ARABIC", str(number), label) + run(". ", label)
    return paragraph("caption", start + runs(text), looks)


def facts(block: Facts) -> str:
    widths = (NAME_WIDTH, TEXT_WIDTH - NAME_WIDTH)
    texts = [(Span(name, "muted"), value) for name, value in block.pairs]
    rows = [row(map(cell, widths, (paragraph("Fact", runs(text)) for text in pair)), "") for pair in texts]
    return table("Report Facts", widths, rows) + AFTER_TABLE if rows else ""


def finding(block: Finding) -> str:
    tone = block.verdict.tone if block.verdict and block.verdict.tone != "plain" else "accent"
    words = paragraph("Finding Title", runs(block.title)) + paragraph("Finding", runs(block.detail))
    figures = paragraph("Finding Figure", runs(block.figure))
    if block.verdict:
        figures += paragraph("Finding Verdict", w.bold_runs(block.verdict))
    widths = (TEXT_WIDTH - 180, 180)
    edge = f"<w:tcBorders>{w.border('left', tone, 2.5)}</w:tcBorders>"
    cells = [cell(widths[0], words, edge + w.shading("ground")), cell(widths[1], figures, w.shading("ground"))]
    return table("Report Finding", widths, [row(cells)]) + AFTER_TABLE


def numbered_table(block: Table, number: int) -> str:
    shape = layout.shape_of(block)
    widths, indents = shape.widths, [f'<w:ind w:left="{w.twips(one)}"/>' if one else "" for one in shape.indents]
    titles = [
        paragraph("Table Heading", runs(column.title), w.RIGHT if column.is_number else indent)
        for column, indent in zip(block.columns, indents, strict=True)
    ]
    header = (cell(width, title, w.shading("pale")) for width, title in zip(widths, titles, strict=True))
    rows = [row(header, "<w:cantSplit/><w:tblHeader/>")]
    styles = ["Table Number" if column.is_number else "Table Text" for column in block.columns]
    ends = set(accumulate(shape.groups))
    for place, (texts, is_tall) in enumerate(zip(block.rows, shape.tall, strict=True), 1):
        is_kept = block.note if place == len(block.rows) else shape.is_short or place not in ends
        looks = KEEP_WITH_NEXT if is_kept and not is_tall else ""
        contents = map(paragraph, styles, map(runs, texts), (looks + indent for indent in indents))
        rows.append(row(map(cell, widths, contents), "" if is_tall else "<w:cantSplit/>"))
    return (
        caption("Table", number, block.caption, KEEP_WITH_NEXT + w.spacing(10, 5))
        + table("Report Table", widths, rows)
        + (paragraph("Note", runs(block.note)) if block.note else AFTER_TABLE)
    )


def numbered_figure(file: File, block: Figure, number: int, png: bytes) -> str:
    relation, _ = file.part.get_or_add_image(BytesIO(png))
    width, height = layout.figure_size(block)
    inline = CT_Inline.new_pic_inline(number, relation, f"figure-{number}.png", Pt(width), Pt(height))
    inline.docPr.set("descr", layout.one_line(block.caption))
    inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
    drawing = f"<w:r><w:drawing>{tostring(inline, encoding='unicode')}</w:drawing></w:r>"
    return paragraph("Picture", drawing) + caption("Figure", number, block.caption)


def markup_of(file: File, placed: Placed, pictures: Sequence[bytes]) -> str:
    match block := placed.block:
        case Heading():
            return heading(block, placed)
        case Subheading():
            return paragraph("heading 2", runs(block.text))
        case Paragraph():
            return paragraph(PARAGRAPH_STYLES[block.style], runs(block.text), KEEP_WITH_NEXT * placed.stays_with_next)
        case Items():
            style, looks = ("List Number", w.numbers_from_one(file)) if block.is_numbered else ("List Bullet", "")
            return "".join(paragraph(style, runs(item), looks) for item in block.items)
        case Facts():
            return facts(block)
        case Finding():
            return finding(block)
        case Table():
            return numbered_table(block, placed.number)
        case Figure():
            return numbered_figure(file, block, placed.number, pictures[placed.number - 1])
    assert_never(block)


def cover(document: Document) -> Iterator[str]:
    yield paragraph("Subtitle", runs(document.subtitle))
    yield paragraph("Title", runs(document.title, layout.title_size(document.title)))
    yield paragraph("Status", w.bold_runs(document.status))
    yield facts(document.cover)
    yield paragraph("TOC Heading", runs("Contents"))
    for number, chapter in enumerate([document.summary, *document.chapters]):
        # Only the word processor knows where its pages end, so it fills in these numbers: a guess could be wrong.
        page = w.field(rf"PAGEREF {bookmark(number)} \h", "")
        entry = run(str(number or "")) + w.TAB + runs(chapter.title) + w.TAB + page
        start = "" if number else w.field_start(r'TOC \o "1-1" \h \z')
        end = w.field_mark("end") if number == len(document.chapters) else ""
        yield paragraph("toc 1", f'{start}<w:hyperlink w:anchor="{bookmark(number)}">{entry}</w:hyperlink>{end}')


def set_pages(pages: Pages, document: Document, *, is_turned: bool, has_cover: bool) -> None:
    width, height = (Mm(297), Mm(210)) if is_turned else (Mm(210), Mm(297))
    side = Pt((Mm(210).pt - TEXT_WIDTH) / 2)
    pages.orientation = WD_ORIENT.LANDSCAPE if is_turned else WD_ORIENT.PORTRAIT
    pages.page_width, pages.page_height = width, height
    pages.left_margin = pages.right_margin = side
    pages.top_margin, pages.bottom_margin = (Pt(54), Pt(52)) if is_turned else (Pt(64), Pt(60))
    pages.gutter = Pt(0)  # the schema requires it
    pages.header_distance = pages.footer_distance = Pt(28 if is_turned else 34)
    pages.different_first_page_header_footer = has_cover
    tab = f'<w:tabs><w:tab w:val="right" w:pos="{w.twips(width.pt - 2 * side.pt)}"/></w:tabs>'
    page = run("Page ") + w.field("PAGE", "") + run(" of ") + w.field("NUMPAGES", "")
    foot = runs([document.status, Span(" · "), Span(document.reference)]) + w.TAB + page
    for part, markup in (
        (pages.header, paragraph("header", runs(layout.running_title(document)))),
        (pages.footer, paragraph("footer", foot, tab)),
    ):
        part.is_linked_to_previous = False
        part.part.element[:] = [w.element(markup)]
    if has_cover:
        pages.first_page_header.is_linked_to_previous = False
        pages.first_page_header.part.element[:] = [w.element(paragraph("header", looks=w.shading("accent")))]


def new_file(document: Document) -> File:
    file = docx.Document()
    w.set_styles(file)
    package = file.part.package
    for key, relation in list(package.rels.items()):
        if relation.reltype == RELATIONSHIP_TYPE.THUMBNAIL:  # of python-docx's empty template
            del package.rels[key]
    # Word would otherwise lay the file out as its version of 2010 did, and call that compatibility mode.
    for setting in file.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    properties = file.core_properties
    properties.title, properties.author, properties.comments = layout.one_line(document.title, 255), "Elicitree", ""
    properties.created = properties.modified = datetime.combine(document.date, time())
    return file


def without_clock(archive: BytesIO) -> bytes:
    """Pack the archive again with no times, so that the same report gives the same bytes."""
    packed = BytesIO()
    with ZipFile(archive) as source, ZipFile(packed, "w") as target:
        for name in source.namelist():
            target.writestr(ZipInfo(name), source.read(name), ZIP_STORED if name.endswith(".png") else ZIP_DEFLATED)
    return packed.getvalue()


def as_docx(document: Document) -> bytes:
    file = new_file(document)
    stretches = layout.stretches_of(document)
    pictures = as_pngs([one.block for _, stretch in stretches for one in stretch if isinstance(one.block, Figure)])
    body = paragraph("After Table", looks="<w:sectPr/>").join(
        "".join(markup_of(file, one, pictures) for one in stretch) for _, stretch in stretches
    )
    file.element.replace(file.element.body, w.element(f"<w:body>{''.join(cover(document))}{body}<w:sectPr/></w:body>"))
    for index, (pages, (is_turned, _)) in enumerate(zip(file.sections, stretches, strict=True)):
        set_pages(pages, document, is_turned=is_turned, has_cover=index == 0)
    archive = BytesIO()
    file.save(archive)
    return without_clock(archive)
