"""Workbooks as other programs store them, and those that are over a limit."""

import datetime
import io
import re
import tracemalloc
import zipfile
import zlib

import pytest
from openpyxl.chart import BarChart

from engine.formats import read_any
from engine.formats.sheets.xlsx_reading import CELLS, read_xlsx
from engine.study.limits import FILE_BYTES
from engine.study.problems import StudyError
from tests.formats.books import book_of, repacked, saved
from tests.formats.swelling import SMALL, WIDE_ROWS, entities, sheet_of, workbook_of, workbook_parts, zipped

LONG = b"<si><t>%s</t></si>" % (b"x" * (FILE_BYTES // 20))
LOST_TITLES = b'<definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName>'
SHOWS_SECOND = b'<row><c t="s"><v>1</v></c></row>'
FROM_FORMULA = b"<row><c t='s' s='0'><f>A1</f><v>1</v></c></row>"


def prefixed(xml):
    return xml.replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"xmlns", b"xmlns:x")


def in_utf_16(xml):
    return f'<?xml version="1.0" encoding="UTF-16"?>{xml.decode()}'.encode("utf-16")


def cells_of(content):
    return [cell for row in read_xlsx(content)[0].rows for cell in row.values()]


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: workbook_of(sheet_of(WIDE_ROWS)), "5,000,000 cells"),
        (lambda: workbook_of(prefixed(sheet_of(WIDE_ROWS))), "5,000,000 cells"),
        (lambda: workbook_of(in_utf_16(sheet_of(WIDE_ROWS))), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(b"<row><c s='0'\nr='xfd1'/></row>" * 306)), "5,000,000 cells"),
        (lambda: workbook_of(far := sheet_of(b'<row r="2500001"/>'), second_sheet=far), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(SHOWS_SECOND * 21), b"<si/>" + LONG), "20 MB of text"),
        (lambda: workbook_of(sheet_of(FROM_FORMULA * 21), b"<si/>" + LONG), "20 MB of text"),
        (
            lambda: workbook_of(sheet_of(SHOWS_SECOND * 22), b"<si/>" + LONG.replace(b"xxxx", b"x   ")),
            "20 MB",
        ),
        (lambda: workbook_of(sheet_of(b'<row><c r="&#88;FD1"/></row>' * 306)), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(b""), formats=[b"0"] * (2**17 + 1)), "131,072 cell formats"),
    ],
    ids=[
        *("wide rows", "a prefix", "UTF-16", "the place last", "two far rows", "one string often", "from formulas"),
        *("spaces within", "an escape in a place", "more formats than Excel has"),
    ],
)
def test_a_workbook_over_a_limit_is_refused(make, said):
    with pytest.raises(StudyError, match=said):
        read_xlsx(make())


@pytest.mark.parametrize(
    "xml",
    [
        entities(),
        in_utf_16(entities()),
        b'<!DOCTYPE x [<!ATTLIST c a CDATA "copied">]><x/>',
        b'<!DOCTYPE x SYSTEM "<!--" [<!ENTITY a "-->">]><x/>',
    ],
    ids=["entities", "UTF-16", "default attributes", "behind a seeming comment"],
)
def test_what_a_doctype_declares_is_refused(xml):
    with pytest.raises(StudyError, match="has a DOCTYPE"):
        read_xlsx(workbook_of(sheet_of(b""), second_sheet=xml))


def test_a_cell_that_shows_nothing_is_empty():
    empty = b'<row/><row><c s="1"/></row><row><c t="s"><v>0</v></c></row><row><c t="str"><f>""</f><v></v></c></row>'
    filled = SHOWS_SECOND + b'<row><c/><c><v>0</v></c></row><row><c t="inlineStr"><is><t>a</t></is></c></row>'
    cells = cells_of(workbook_of(sheet_of(empty + filled + empty), b"<si><t> </t></si><si><t>a</t></si>"))
    assert [(*cell.place[1:], cell.text) for cell in cells] == [(5, 1, "a"), (6, 2, "0"), (7, 1, "a")]


def test_a_stored_text_is_read_as_it_shows():
    texts = [b"<t> a </t>", b"<t>&#160;</t>", b"<t>\xe3\x80\x80b_x000A_</t>", b"<t>&lt;c&amp;</t>"]
    texts += [b"<r><rPr><b/></rPr><t>d</t></r><r><t>e</t></r>", b'<t>f</t><rPh sb="0" eb="1"><t>g</t></rPh>']
    rows = b"".join(b'<row><c t="s"><v>%d</v></c></row>' % index for index in range(len(texts)))
    content = workbook_of(sheet_of(rows), b"".join(b"<si>%s</si>" % text for text in texts))
    assert [cell.text for cell in cells_of(content)] == ["a", "b", "<c&", "de", "f"]


@pytest.mark.parametrize(
    ("code", "text", "is_percent"),
    [(b"0" * 40, "0" * 39 + "7", False), (b"0" * 41, "7", False), (b"#" * 2000 + b"%", "7", True)],
)
def test_a_long_format_adds_no_more_than_forty_zeros_and_keeps_its_meaning(code, text, is_percent):
    cell = read_xlsx(workbook_of(sheet_of(b"<row><c><v>7</v></c></row>"), formats=[code]))[0].rows[0][1]
    assert (cell.text, cell.is_percent) == (text, is_percent)


def test_a_workbook_within_the_limits_is_read():
    quoted = b'<row><c t="inlineStr"><is><t><![CDATA[<!ENTITY <row r="9999999">]]></t></is></c></row>'
    rows = SHOWS_SECOND * 19 + quoted + b"<!--%s-->" % (WIDE_ROWS * 50)
    sheet = read_xlsx(workbook_of(sheet_of(rows), LONG + LONG + LONG))[0]
    assert (len(sheet.rows), sheet.rows[-1][1].text) == (20, '<!ENTITY <row r="9999999">')


def test_the_last_cell_within_the_limit_is_read():
    def ending_in_row(number):
        return workbook_of(
            sheet_of(b"".join(b'<row><c r="XFD%d"/></row>' % row for row in range(1, 301)) + b'<row r="%d"/>' % number)
        )

    read_xlsx(ending_in_row(CELLS - 300 * 16_384 - 500))  # The other sheets have a few cells.
    with pytest.raises(StudyError, match="5,000,000 cells"):
        read_xlsx(ending_in_row(CELLS - 300 * 16_384 + 1))


def test_what_holds_no_cells_is_not_parsed():
    book = book_of(Events=[["Id"]])
    book.create_chartsheet().add_chart(BarChart())
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    unread = dict.fromkeys(["xl/drawings/drawing1.xml", "customXml/item1.xml"], entities())
    assert [sheet.name for sheet in read_xlsx(zipped(parts | unread))] == ["Events"]


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("styles.xml", b"<font>", b'<font><family val="34"/>'),
        ("core.xml", b"</dcterms:created>", b" or so</dcterms:created>"),
        ("workbook.xml", b"<definedNames/>", b"<definedNames>%s</definedNames>" % LOST_TITLES),
        ("sheet1.xml", b'ref="A1:B2"', b'ref="A1"'),
        ("sheet1.xml", b'ref="A1:B2"', b'ref="A1:XFD1048576"'),
        ("sheet1.xml", b"</sheetData>", b'</sheetData><mergeCells><mergeCell ref="B2:XFD1048576"/></mergeCells>'),
    ],
    ids=["font", "date of creation", "print titles", "dimension too small", "dimension too large", "merged cells"],
)
def test_what_is_no_value_changes_none(part, old, new):
    def change(xml):
        assert old in xml
        return xml.replace(old, new)

    content = repacked(saved(book_of(Events=[["Id", "Probability"], ["A", 0.5]])), change, part)
    assert [cell.text for cell in cells_of(content)] == ["Id", "Probability", "A", "0.5"]


@pytest.mark.parametrize("font", [b'<family val="34"/>', b'<color rgb="#FF0000"/>', b'<name val="Arial"/>'])
def test_an_odd_font_in_rich_text_changes_no_value(font):
    text = b"<si><r><rPr>%s</rPr><t>Pump </t></r><r><t>fails</t></r></si>" % font
    content = workbook_of(sheet_of(b'<row><c t="s"><v>0</v></c></row>'), text)
    assert [cell.text for cell in cells_of(content)] == ["Pump fails"]


def test_a_strict_open_xml_workbook_is_read():
    def strict(xml):
        usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
        return re.sub(usual, rb"http://purl.oclc.org/ooxml/\1/", xml).replace(b"<workbook ", conformance)

    conformance = b'<workbook conformance="strict" '
    assert read_any(zipped({name: strict(xml) for name, xml in workbook_parts().items()})) == read_any(SMALL)
    book = book_of(Records=[[datetime.date(2024, 3, 1)]])
    book.iso_dates = True
    assert cells_of(repacked(saved(book), strict, ""))[0].text == "2024-03-01"


@pytest.mark.parametrize("spelt", [bytes, prefixed, in_utf_16])
def test_formulas_with_and_without_a_stored_value_keep_their_places(spelt):
    rows = b'<row><c><f>1+1</f></c><c><f>1+2</f><v>3</v></c><c s="1"/></row><row><c><f t="array">A1</f><v/></c></row>'
    cells = cells_of(workbook_of(spelt(sheet_of(rows + b"<row><c><v>4</v></c></row>"))))
    assert [(cell.text, bool(cell.fault)) for cell in cells] == [
        ("=1+1", True),
        ("3", False),
        ("=A1", True),
        ("4", False),
    ]


def test_a_shared_formula_is_not_written_out_for_each_cell():
    first = b'<row><c r="A1"><f t="shared" si="0">%s1</f><v>7</v></c></row>' % (b"B1+" * 2_000)
    others = b"".join(b'<row><c r="A%d"><f t="shared" si="0"/></c></row>' % row for row in range(2, 50))
    cells = [row[1] for row in read_xlsx(workbook_of(sheet_of(first + others)))[0].rows]
    assert [cell.text for cell in cells] == ["7", *["=…"] * 48]
    assert "no stored value" in cells[-1].fault


@pytest.mark.parametrize(
    "rows",
    [
        b'<row r="2"><c r="B2"><v>4</v></c><c r="A2"><v>3</v></c></row>',
        b'<row r="2"><c><v>3</v></c></row><row r="1"><c><v>1</v></c></row>',
        b'<row r="1"><c><v>3</v></c></row><row r="1"><c><v>1</v></c></row>',
    ],
    ids=["cells", "rows", "a row twice"],
)
def test_no_cell_is_lost_for_being_out_of_order(rows):
    with pytest.raises(StudyError, match="stored out of order"):
        read_xlsx(workbook_of(sheet_of(rows)))


def test_no_more_of_a_part_is_unpacked_than_it_declares():
    parts, file = workbook_parts(), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content + b" " * FILE_BYTES * (name == "xl/styles.xml"))
            entry = archive.getinfo(name)
            entry.file_size, entry.CRC = len(content), zlib.crc32(content)
    tracemalloc.start()
    try:
        read_xlsx(file.getvalue())
        assert tracemalloc.get_traced_memory()[1] < FILE_BYTES
    finally:
        tracemalloc.stop()
