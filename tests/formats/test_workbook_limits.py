"""The count that comes before parsing: it refuses what is over a limit, and nothing that is within."""

import io
import tracemalloc
import zipfile
import zlib

import pytest
from openpyxl.chart import BarChart

from engine.formats.sheets.xlsx_limits import CELLS, refuse_swelling
from engine.formats.sheets.xlsx_reading import read_xlsx
from engine.formats.sheets.xml_tags import Tags
from engine.study.limits import FILE_BYTES
from engine.study.problems import StudyError
from tests.formats.books import book_of, saved
from tests.formats.swelling import WIDE_ROWS, entities, sheet_of, workbook_of, workbook_parts, zipped

LONG = b"<si><t>%s</t></si>" % (b"x" * (FILE_BYTES // 20))
SHOWS_SECOND = b'<row><c t="s"><v>1</v></c></row>'


def prefixed(xml):
    return xml.replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"xmlns", b"xmlns:x")


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: workbook_of(sheet_of(WIDE_ROWS)), "5,000,000 cells"),
        (lambda: workbook_of(prefixed(sheet_of(WIDE_ROWS))), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(WIDE_ROWS).decode().encode("utf-16")), "5,000,000 cells"),
        (lambda: workbook_of(far := sheet_of(b'<row r="2500001"/>'), second_sheet=far), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(SHOWS_SECOND * 21), b"<si/>" + LONG), "20 MB of text"),
        (lambda: workbook_of(sheet_of((b"<!--<si><row></row>-->" + b"<a/>" * 1000) * 501)), "500,000 XML tags"),
        (lambda: workbook_of(sheet_of((b"<row/>" + b"<a/>" * 1000) * 501)), "500,000 XML tags"),
    ],
    ids=["wide rows", "a prefix", "UTF-16", "two far rows", "one string often", "rows in comments", "between rows"],
)
def test_a_workbook_over_a_limit_is_refused_unparsed(make, said):
    with pytest.raises(StudyError, match=said):
        refuse_swelling(make())


def test_entities_are_refused_unparsed():
    with pytest.raises(zipfile.BadZipFile):
        refuse_swelling(workbook_of(sheet_of(b""), second_sheet=entities()))


def test_a_workbook_within_the_limits_is_read():
    quoted = b'<row><c t="inlineStr"><is><t><![CDATA[<!ENTITY <row r="9999999">]]></t></is></c></row>'
    rows = SHOWS_SECOND * 19 + quoted + b"<!--%s-->" % (WIDE_ROWS * 50)
    sheet = read_xlsx(workbook_of(sheet_of(rows), LONG + LONG + LONG))[0]
    assert (len(sheet.rows), sheet.rows[-1][1].text) == (20, '<!ENTITY <row r="9999999">')


@pytest.mark.parametrize("spelt", [bytes, prefixed])
def test_a_row_that_is_counted_in_several_pieces_counts_once(spelt):
    formatted = b"<row>%s</row>" % (b'<c r="XFD1" s="1" t="n"></c>' * 16_384)

    def ending_in_row(number):
        return workbook_of(spelt(sheet_of(formatted * 2 + b'<row r="%d"/>' % number)))

    refuse_swelling(ending_in_row(CELLS - 2 * 16_384 - 500))  # The other sheets have a few cells.
    with pytest.raises(StudyError, match="5,000,000 cells"):
        refuse_swelling(ending_in_row(CELLS - 2 * 16_384 + 1))


def test_what_holds_no_cells_is_not_parsed():
    book = book_of(Events=[["Id"]])
    book.create_chartsheet().add_chart(BarChart())
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    unread = dict.fromkeys(["xl/drawings/drawing1.xml", "customXml/item1.xml"], entities())
    assert [sheet.name for sheet in read_xlsx(zipped(parts | unread))] == ["Events"]


@pytest.mark.parametrize(
    ("xml", "least"),
    [
        ("<t>Fairly low</t>", 10),
        ('<t xml:space="preserve">  泄漏 🔥\n </t>', 4),
        ("<t>&#x1F600;_x000A_&quot;</t>", 0),
        ("<r><t>a</t></r><r><t>b</t></r><rPh sb='0' eb='1'><t>spoken</t></rPh>", 2),
    ],
)
def test_no_text_is_counted_as_longer_than_it_is(xml, least):
    assert Tags(f"<si>{xml}</si>".encode()).texts()[1].sum() == least


@pytest.mark.parametrize(
    ("cell", "least"),
    [
        (b'<c r="A1"><v>-0.12345678901234566</v></c>', 20),
        (b'<c r="A1" s="0" t="n"><v>0.10000000000000001</v></c>', 3),
        (b"<c><v>12.000</v></c>", 2),
        (b"<c><v>1.50E-07</v></c>", 7),
        (b'<c r="A1" s="1"><v>0.333333333333333</v></c>', 0),
        (b"<c><f>1/8</f><v>0.125</v></c>", 0),
    ],
)
def test_no_number_is_counted_as_longer_than_it_shows(cell, least):
    sheet = sheet_of(b"<row>%s</row>" % cell)
    assert Tags(sheet).decimal_characters() == least
    assert not least or len(read_xlsx(workbook_of(sheet))[0].rows[0][1].text) == least


def test_numbers_count_towards_the_text_before_parsing():
    def with_numbers(count):
        numbers = b"<row>%s</row>" % (b"<c><v>0.12345678</v></c>" * 1000) * (count // 1000)
        return workbook_of(sheet_of(SHOWS_SECOND * 19 + numbers), b"<si/>" + LONG)

    refuse_swelling(with_numbers(100_000))
    with pytest.raises(StudyError, match="20 MB of text"):
        refuse_swelling(with_numbers(110_000))


@pytest.mark.parametrize("target", ["worksheets/sheet2.xml", "media/sheet.xml"])
def test_a_sheet_cannot_escape_the_count(target):
    parts, references = workbook_parts(), "xl/_rels/workbook.xml.rels"
    parts["xl/media/sheet.xml"] = parts["xl/worksheets/sheet1.xml"]
    parts[references] = parts[references].replace(b"worksheets/sheet1.xml", target.encode())
    with pytest.raises(StudyError, match="damaged"):
        read_xlsx(zipped(parts))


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
