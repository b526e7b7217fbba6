"""The count that comes before parsing: it refuses what is over a limit, and nothing that is within."""

import io
import tracemalloc
import zipfile
import zlib
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.chart import BarChart

from engine.formats.sheets.xlsx_lengths import number_lengths
from engine.formats.sheets.xlsx_limits import CELLS, refuse_swelling
from engine.formats.sheets.xlsx_reading import read_xlsx
from engine.formats.sheets.xml_tags import Tags
from engine.study.limits import FILE_BYTES
from engine.study.problems import StudyError
from tests.formats.books import book_of, saved
from tests.formats.swelling import WIDE_ROWS, entities, sheet_of, workbook_of, workbook_parts, zipped

LONG = b"<si><t>%s</t></si>" % (b"x" * (FILE_BYTES // 20))
FORMATS = [b"General", b"0.00E+00", b"[h]:mm"]
SHOWS_SECOND = b'<row><c t="s"><v>1</v></c></row>'
FROM_FORMULA = b"<row><c t='s' s='0'><f>A1</f><v>1</v></c></row>"


def prefixed(xml):
    return xml.replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"xmlns", b"xmlns:x")


def only_first_sheet(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        parts = ("xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml")
        return zipped({name: book.read(name) for name in parts})


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: workbook_of(sheet_of(WIDE_ROWS)), "5,000,000 cells"),
        (lambda: workbook_of(prefixed(sheet_of(WIDE_ROWS))), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(WIDE_ROWS).decode().encode("utf-16")), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(b"<row><c s='0'\nr='xfd1'/></row>" * 306)), "5,000,000 cells"),
        (lambda: workbook_of(far := sheet_of(b'<row r="2500001"/>'), second_sheet=far), "5,000,000 cells"),
        (lambda: workbook_of(sheet_of(SHOWS_SECOND * 21), b"<si/>" + LONG), "20 MB of text"),
        (lambda: workbook_of(sheet_of(FROM_FORMULA * 21), b"<si/>" + LONG), "20 MB of text"),
        (
            lambda: workbook_of(sheet_of(SHOWS_SECOND * 22), b"<si/>" + LONG.replace(b"xxxx", b"x   ")),
            "20 MB",
        ),
        (lambda: workbook_of(sheet_of(SHOWS_SECOND * 21), b"<si/>" + LONG.replace(b"x", b"&#1046;")), "20 MB of text"),
        (lambda: workbook_of(sheet_of((b"<!--<si><row></row>-->" + b"<a/>" * 1000) * 501)), "500,000 XML tags"),
        (lambda: workbook_of(sheet_of((b"<row/>" + b"<a/>" * 1000) * 501)), "500,000 XML tags"),
    ],
    ids=[
        *("wide rows", "a prefix", "UTF-16", "the place last", "two far rows", "one string often", "from formulas"),
        *("spaces within", "escaped letters", "rows in comments", "between rows"),
    ],
)
def test_a_workbook_over_a_limit_is_refused_unparsed(make, said):
    with pytest.raises(StudyError, match=said):
        refuse_swelling(make())


@pytest.mark.parametrize(
    "xml",
    [
        entities(),
        b'<!DOCTYPE x [<!ATTLIST c a CDATA "copied">]><x/>',
        b'<!DOCTYPE x SYSTEM "<!--" [<!ENTITY a "-->">]><x/>',
    ],
    ids=["entities", "default attributes", "behind a seeming comment"],
)
def test_what_a_doctype_declares_is_refused_unparsed(xml):
    with pytest.raises(StudyError, match="has a DOCTYPE"):
        refuse_swelling(workbook_of(sheet_of(b""), second_sheet=xml))


@pytest.mark.parametrize(("number", "counted"), [(b"1", 1), (b"0.123456789", len("0:00:00"))])
def test_with_styles_too_long_to_parse_a_number_counts_as_no_more_than_itself_or_a_time(number, counted):
    def with_room_for(characters):
        rows = SHOWS_SECOND * 19 + b'<row><c t="s"><v>0</v></c><c><v>%s</v></c></row>' % number
        strings = b"<si><t>%s</t></si>" % (b"x" * (FILE_BYTES // 20 - characters)) + LONG
        return only_first_sheet(workbook_of(sheet_of(rows), strings, formats=[b"General"] * 10_000))

    refuse_swelling(with_room_for(counted))
    with pytest.raises(StudyError, match="20 MB of text"):
        refuse_swelling(with_room_for(counted - 1))


def test_only_cells_that_show_something_are_entries():
    empty = b'<row/><row><c s="1"/></row><row><c t="s"><v>0</v></c></row><row><c t="str"><f>""</f><v></v></c></row>'
    filled = SHOWS_SECOND + b'<row><c/><c><v>0</v></c></row><row><c t="inlineStr"><is><t>a</t></is></c></row>'
    content = workbook_of(sheet_of(empty + filled + empty), b"<si><t> </t></si><si><t>a</t></si>")
    entries = partial(refuse_swelling(content).entries, "xl/worksheets/sheet1.xml")
    assert len(read_xlsx(content)[0].rows) == 3
    assert (list(entries(1, 1)), list(entries(2, 1)), list(entries(1, 2))) == (["a", "a"], ["0"], [])


def test_a_cell_that_points_past_the_stored_strings_is_no_entry():
    rows = b'<row><c t="s"><v>9</v></c></row><row><c t="s"><is><t>9</t></is></c></row>'
    content = workbook_of(sheet_of(rows), b"<si><t>a</t></si>")
    assert list(refuse_swelling(content).entries("xl/worksheets/sheet1.xml", 1, 1)) == []


def test_entries_are_the_texts_that_are_read():
    texts = [b"<t> a </t>", b"<t>&#160;</t>", b"<t>\xe3\x80\x80b_x000A_</t>", b"<t>&lt;c&amp;</t>"]
    texts += [b"<r><rPr><b/></rPr><t>d</t></r><r><t>e</t></r>", b'<t>f</t><rPh sb="0" eb="1"><t>g</t></rPh>']
    # Enough to lie in several pieces, and asked for from the end.
    texts += [b"<t>%030d</t>" % number for number in range(15_000)]
    rows = b"".join(b'<row><c t="s"><v>%d</v></c></row>' % index for index in reversed(range(len(texts))))
    content = workbook_of(sheet_of(rows), b"".join(b"<si>%s</si>" % text for text in texts))
    entries = list(refuse_swelling(content).entries("xl/worksheets/sheet1.xml", 1, 1))
    assert entries[-5:] == ["f", "de", "<c&", "b", "a"]
    assert entries == [row[1].text for row in read_xlsx(content)[0].rows]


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
        ("<t>a  b\r\nc</t><t/><t> </t>", 6),
        ("<t>&#x1F600;_x000A_&quot;pump_x1&#10;</t>", 9),
        ("<r><t>a</t></r><r><t>b</t></r><rPh sb='0' eb='1'><t>spoken</t></rPh>", 2),
    ],
)
def test_no_text_is_counted_as_longer_than_it_is(xml, least):
    tags = Tags(f"<si>{xml}</si>".encode())
    shown = read_xlsx(workbook_of(sheet_of(SHOWS_SECOND), f"<si/><si>{xml.split('<t/>')[0]}</si>".encode()))
    assert tags.lengths(tags.texts()).sum() == least <= len(shown[0].rows[0][1].text)


@given(st.floats(-1e250, 1e250).filter(lambda number: not 0 < abs(number) < 1e-250) | st.integers(0, 10**25))
def test_no_number_is_counted_as_longer_than_it_shows(number):
    stored = [form % number for form in ("%r", "%.17g", "%.15G", "%.16E", "%.4f", "%.20f", "%012d")]
    tags = Tags("".join(f"<v>{one}</v>" for one in stored).encode())
    for one, length in zip(stored, number_lengths(tags, tags.contents(tags.opening(b"v"))), strict=True):
        assert 0 <= length <= len(repr(float(one) if set(one) & set(".eE") else int(one)).removesuffix(".0")), one


@pytest.mark.parametrize(
    ("cell", "length"),
    [
        (b'<c r="A1"><v>-0.12345678</v></c>', 11),
        (b'<c t="n" s="0" r="A1"><v>0.10000000000000001</v></c>', 3),
        (b"<c><v>12000</v></c>", 5),
        (b"<c><v>12.000</v></c>", 2),
        (b'<c s="1"><v>1.50E-07</v></c>', 7),
        (b'<c s="2"><v>0.333333333333333</v></c>', 7),
        (b'<c t="str"><v>Low</v></c>', 3),
        (b"<c><f>1/8</f><v>0.125</v></c>", 0),
    ],
)
def test_each_kind_of_cell_counts_towards_the_text_before_parsing(cell, length):
    def with_room_for(characters):
        filling = b'<row><c t="s"><v>0</v></c></row>'
        rows = SHOWS_SECOND * 19 + filling + b"<row>%s</row>" % (cell * 1000)
        strings = b"<si><t>%s</t></si>" % (b"x" * (FILE_BYTES // 20 - characters)) + LONG
        return only_first_sheet(workbook_of(sheet_of(rows), strings, formats=FORMATS))

    refuse_swelling(with_room_for(1000 * length))
    with pytest.raises(StudyError, match="20 MB of text"):
        refuse_swelling(with_room_for(1000 * length - 1))
    sheet = read_xlsx(workbook_of(sheet_of(b"<row>%s</row>" % cell), formats=FORMATS))[0]
    assert len(sheet.rows[0][1].text) >= length


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (b'<row><c t = "s"><v>1</v></c></row>' * 41, "20 MB of text"),
        (b'<row><c r="&#88;FD1"/></row>' * 306, "5,000,000 cells"),
    ],
    ids=["spaces in an attribute", "an escape in a place"],
)
def test_what_the_count_cannot_see_is_refused_as_it_is_read(rows, said):
    with pytest.raises(StudyError, match=said):
        read_xlsx(workbook_of(sheet_of(rows), b"<si/>" + LONG))


def test_a_shared_formula_is_not_written_out_for_each_cell():
    first = b'<row><c r="A1"><f t="shared" si="0">%s1</f><v>7</v></c></row>' % (b"B1+" * 2_000)
    others = b"".join(b'<row><c r="A%d"><f t="shared" si="0"/></c></row>' % row for row in range(2, 50))
    cells = [row[1] for row in read_xlsx(workbook_of(sheet_of(first + others)))[0].rows]
    assert [cell.text for cell in cells] == ["7", *["=…"] * 48]
    assert "no stored value" in cells[-1].fault


def test_no_cell_is_lost_for_being_out_of_order():
    rows = b'<row r="2"><c r="B2"><v>4</v></c><c r="A2"><v>3</v></c></row><row r="1"><c r="A1"><v>1</v></c></row>'
    sheet = read_xlsx(workbook_of(sheet_of(rows)))[0]
    assert [[cell.text for cell in row.values()] for row in sheet.rows] == [["1"], ["3", "4"]]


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
