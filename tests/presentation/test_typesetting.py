"""A Document as PDF and as DOCX, read back with other libraries."""

import re
import unicodedata
from dataclasses import replace
from datetime import date
from io import BytesIO
from zipfile import ZipFile

import docx
import pytest
from docx.enum.section import WD_ORIENT
from PIL import Image
from pypdf import PdfReader

from engine.study.problems import StudyError
from presentation.blocks import Column, Facts, Finding, Items, Paragraph, Subheading, Table
from presentation.figures import Figure
from presentation.renderers import fonts, layout
from presentation.renderers.fonts import TEXT, widths_of
from presentation.renderers.layout import Chapter, Document
from presentation.renderers.pdf import as_pdf
from presentation.renderers.typesetter import AT_ONCE, as_pngs
from presentation.renderers.word import as_docx
from presentation.spans import Span
from presentation.svg import escaped

COLUMNS = [Column("Id"), Column("Label", 3), Column("Probability", is_number=True)]
DEVANAGARI = "क"


@pytest.fixture
def no_installed_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "installed_faces", list)


def figure(markup="", width=200, height=100, **changes):
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">{markup}</svg>'
    return replace(Figure("chart", "A chart", svg, width, height), **changes)


def lettered(words):
    return figure(f'<text x="5" y="50" font-size="12">{escaped(words)}<tspan font-weight="600"> 7</tspan></text>')


def report(*blocks, **changes):
    summary, body = Chapter("Summary", [Paragraph("In short.")]), [Chapter("Inputs", blocks)]
    document = Document(
        "Tank", "Report", Span("Draft"), Facts([("Run", "1")]), "Run 1", date(2025, 3, 4), summary, body
    )
    return replace(document, **changes)


def pages_of(document):
    return PdfReader(BytesIO(as_pdf(document))).pages


def opened(document):
    return docx.Document(BytesIO(as_docx(document)))


def ink_of(png):
    """The box around what is drawn, in the figure's units."""
    dark = Image.open(BytesIO(png)).convert("L").point(lambda grey: 255 * (grey < 128))
    return [edge / 2 for edge in dark.getbbox()]


def everywhere(words):
    return report(
        Subheading(words),
        Paragraph(words),
        Items([words]),
        Facts([(words, Span(words, "code"))]),
        Finding(words, words, words, Span(words, "strong", "bad")),
        Table(words, [Column(words)], [[words]], words),
        replace(lettered(words), caption=words),
    )


@pytest.mark.parametrize("words", ["=1+1", "<b>x</b>", "#let x", "$a_b$", "泄漏", '"a" -- @b \\ ~', "10⁻⁸≤α Утечка"])
def test_a_label_stays_text_in_every_kind_of_block(words):
    document = everywhere(words)
    assert pages_of(document)[2].extract_text().count(words) == 15
    assert "".join(opened(document).element.xpath("//w:t/text()")).count(words) == 14


def test_control_characters_leave_a_mark():
    words = "a\x00b\x1bc\ud800d\uffffe\tf"
    document = report(Paragraph(words), figure(f'<text y="20">{words}</text>'), title=words)
    assert pages_of(document)[2].extract_text().count("a�b�c�d�e f") == 3
    assert opened(document).core_properties.title == "a�b�c�d�e f"


def test_bullets_from_word_are_bullets_and_no_other_private_character_is_guessed():
    document = everywhere("\uf0b7a\uf0a7b\uf0d8c\uf0fc\uf0e0d\uf06d\ue000\U0010fffde")
    assert pages_of(document)[2].extract_text().count("•a▪b➢c✓→d���e") == 15
    assert "".join(opened(document).element.xpath("//w:t/text()")).count("•a▪b➢c✓→d���e") == 14


def test_a_sign_that_no_font_has_leaves_a_mark_and_a_styled_letter_is_set_plain(no_installed_fonts):
    assert pages_of(everywhere("a🛢b\u0378c𝑥＂"))[2].extract_text().count("a�b�cx�") == 15


def test_a_picture_has_the_same_stand_ins(no_installed_fonts):
    pasted, plain = as_pngs([lettered("\uf0b7 a \ue000 🛢"), lettered("• a � �")])
    assert pasted == plain


def test_nothing_but_a_letter_can_block_a_report(no_installed_fonts):
    by_category = {}
    for character in map(chr, range(0x110000)):
        by_category.setdefault(unicodedata.category(character), []).append(character)
    pasted = [chr(code) for code in range(0xF020, 0xF100)]
    for category, characters in by_category.items():
        if not category.startswith("L"):
            pasted += characters if len(characters) < 200 else characters[:: len(characters) // 40]
    lines = ["".join(pasted[start : start + 40]) for start in range(0, len(pasted), 40)]
    document = report(*map(Paragraph, lines), lettered("".join(lines)), Paragraph("The end"), title=lines[0])
    assert "The end" in pages_of(document)[-1].extract_text()
    assert opened(document).paragraphs[-1].text == "The end"


def test_the_margins_of_a_docx_have_every_attribute_that_its_schema_requires():
    margins = opened(report(figure(is_landscape=True))).element.xpath("//w:pgMar")
    required = {"top", "right", "bottom", "left", "header", "footer", "gutter"}
    assert [{name.partition("}")[2] for name in one.attrib} for one in margins] == [required] * 2


def test_the_same_report_gives_the_same_bytes_and_no_time_but_its_own():
    document = everywhere("Leak")
    assert as_pdf(document) == as_pdf(document)
    assert as_docx(document) == as_docx(document)
    assert PdfReader(BytesIO(as_pdf(document))).metadata.creation_date.date().isoformat() == "2025-03-04"
    assert {entry.date_time[0] for entry in ZipFile(BytesIO(as_docx(document))).infolist()} == {1980}


@pytest.mark.parametrize(
    ("make", "subject"),
    [
        (as_pdf, report(Paragraph(DEVANAGARI))),
        (as_pdf, report(lettered(DEVANAGARI))),
        (as_docx, report(lettered(DEVANAGARI))),
        (as_pngs, [lettered(DEVANAGARI)]),
    ],
)
def test_a_letter_that_no_font_has_is_named(make, subject, no_installed_fonts):
    with pytest.raises(StudyError, match=r"No font on the server has .*U\+0915.*Noto Sans Devanagari") as raised:
        make(subject)
    assert raised.value.problems[0].code == "missing-font"


def test_the_text_of_a_docx_needs_no_font_here(no_installed_fonts):
    assert opened(report(Paragraph(DEVANAGARI))).paragraphs[-1].text == DEVANAGARI


def test_european_and_semitic_scripts_need_only_the_fonts_of_the_package():
    page = pages_of(everywhere("Ağ Ωμέγα Утечка تسرب דליפה ∧ ⁻⁸"))[2]
    names = {font["/BaseFont"].split("+")[1].split("-")[0] for font in page["/Resources"]["/Font"].values()}
    assert names == {"Inter", "DejaVuSans", "DejaVuSansMono"}


def test_a_word_wider_than_its_cell_is_cut_over_lines_and_keeps_its_letters():
    word = "0123456789abcdef" * 12
    table = Table("Hashes", COLUMNS, [["X1", word, "0.5"]])
    lines = pages_of(report(table))[2].extract_text().splitlines()
    assert word in "".join(lines)
    widths = widths_of(TEXT)
    widest = max(sum(map(widths.get, part)) for line in lines for part in line.split())
    assert widest * layout.CELL_SIZE < layout.shape_of(table).widths[1]


def test_a_column_widens_to_keep_its_numbers_whole():
    number = "1.234\xa0×\xa010⁻¹²"
    widths = layout.shape_of(Table("", [Column("Label", 50), Column("P", 1, True)], [["a", number]])).widths
    assert widths[1] > layout.ems(number) * layout.CELL_SIZE + 2 * layout.CELL_PADDING
    assert sum(widths) == pytest.approx(layout.TEXT_WIDTH)


def test_a_row_taller_than_a_page_runs_on_under_the_repeated_header():
    pages = pages_of(report(Table("Long", COLUMNS, [["X1", "word " * 1500, "0.5"]])))[2:]
    assert len(pages) == 2
    assert sum(page.extract_text().count("word") for page in pages) == 1500
    assert all("Probability" in page.extract_text() for page in pages)


def test_headings_go_with_their_figure_on_to_a_turned_page():
    wide = figure(width=1200, height=660, is_landscape=True)
    document = report(Subheading("Tree"), wide, Paragraph("Afterwards"))
    pages = pages_of(document)
    assert [page.mediabox.width > page.mediabox.height for page in pages] == [False, False, True, False]
    assert re.search(r"Inputs\s+Tree\s+Figure 1", pages[2].extract_text())
    assert "Page 3 of 4" in pages[2].extract_text()
    turns = [section.orientation for section in opened(document).sections]
    assert turns == [WD_ORIENT.PORTRAIT, WD_ORIENT.LANDSCAPE, WD_ORIENT.PORTRAIT]


def test_a_docx_is_built_of_words_own_parts():
    file = opened(report(Subheading("Events"), Table("Values", COLUMNS, [["X1", "Leak", "0.5"]]), figure()))
    styled = [(one.style.name, one.text) for one in file.paragraphs]
    for expected in [
        ("Title", "Tank"),
        ("toc 1", "1\tInputs\t"),
        ("Heading 1", "Inputs"),
        ("Heading 2", "Events"),
        ("Caption", "Table 1. Values"),
        ("Caption", "Figure 1. A chart"),
    ]:
        assert expected in styled
    assert set(file.element.xpath("//w:hyperlink/@w:anchor")) == set(file.element.xpath("//w:bookmarkStart/@w:name"))
    assert file.element.xpath("//w:tr[w:trPr/w:tblHeader]//w:t/text()") == ["Id", "Label", "Probability"]
    assert file.element.xpath("//wp:docPr/@descr") == ["A chart"]
    assert set(file.element.xpath("//w:pStyle/@w:val")) <= {style.style_id for style in file.styles}


# The SVG renderer, unlike a browser, leaves a gap out of the length by which it anchors a line.
@pytest.mark.parametrize(("anchor", "gap"), [("start", 5), ("middle", 0), ("end", 0)])
@pytest.mark.parametrize("transform", ["translate(100 50)", "translate(90 50) rotate(-90) scale(0.8)"])
def test_a_line_set_over_a_figure_lies_where_the_svg_puts_it(anchor, gap, transform):
    def line(words):
        text = f'<text x="3" y="4" text-anchor="{anchor}">{words}<tspan dx="{gap}" font-weight="600">7</tspan></text>'
        return figure(f'<g font-size="12" transform="{transform}">{text}</g>')

    # Inter lacks the invisible word joiner, so the second line is lifted out of its SVG.
    in_svg, over_svg = map(ink_of, as_pngs([line("Leak"), line("Le\u2060ak")]))
    assert over_svg == pytest.approx(in_svg, abs=0.5)


def test_pictures_come_in_order_at_twice_the_size():
    widths = range(10, 11 + AT_ONCE)
    pictures = as_pngs([figure(width=width) for width in widths])
    assert [Image.open(BytesIO(png)).size for png in pictures] == [(2 * width, 200) for width in widths]


def test_the_defaults_of_a_docx_cannot_overrule_a_character_style():
    styles = opened(report()).styles
    assert not styles.element.xpath("w:docDefaults//w:color | w:docDefaults//w:rFonts")
    assert styles["Normal"].font.name == "Arial"
