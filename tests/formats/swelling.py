"""Files that are too large, or would be once expanded. Each is made when it is asked for."""

import io
import json
import zipfile

from engine.formats import as_workbook
from engine.study.limits import FILE_BYTES

STUDY = {
    "format": 1,
    "title": "Pump",
    "events": [{"id": "A", "probability": 0.1}, {"id": "B", "probability": 0.2}],
    "gates": [{"id": "TOP", "type": "or", "inputs": ["A", "B"]}],
}
SMALL = json.dumps(STUDY).encode()
MEGABYTE = 2**20
_EVENT = (
    b"- id: PUMP\n  label: 'The pump fails'\n  description: |\n    At the start.\n  ratings: {E1: L, E2: M, E3: H}\n"
)
_SHEET = "xl/worksheets/sheet1.xml"
_MAIN = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_STRINGS_TYPE = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
# 306 rows that reach the last column have more cells than the limit.
WIDE_ROWS = b"".join(b'<row><c r="XFD%d"/></row>' % row for row in range(1, 307))
_ROW_OF_NUMBERS = b"<row><c><v>1001</v></c><c><v>0.01</v></c></row>"
_ENTITIES = b"<!DOCTYPE x [<!ENTITY e0 'ha'>%s]>" % b"".join(
    b"<!ENTITY e%d '%s'>" % (level + 1, b"&e%d;" % level * 10) for level in range(9)
)


def zipped(files, level=1):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook_parts():
    with zipfile.ZipFile(io.BytesIO(as_workbook(STUDY))) as book:
        return {name: book.read(name) for name in book.namelist()}


def workbook_with(part, change):
    parts = workbook_parts()
    return zipped(parts | {part: change(parts[part])})


def sheet_of(rows):
    return b'<worksheet xmlns="%s"><sheetData>%s</sheetData></worksheet>' % (_MAIN, rows)


def workbook_of(first_sheet, strings=b"", second_sheet=None, formats=None):
    """With `formats`, the codes of the styles 0, 1 and so on."""
    parts = workbook_parts()
    if formats:
        formats = [*formats, *[b"General"] * parts["xl/styles.xml"].count(b"<xf ")]  # for the other sheets
        codes = b"".join(b'<numFmt numFmtId="%d" formatCode="%s"/>' % pair for pair in enumerate(formats, 164))
        styles = b"".join(b'<xf numFmtId="%d"/>' % number for number, _ in enumerate(formats, 164))
        inner = b"<numFmts>%s</numFmts><cellXfs>%s</cellXfs>" % (codes, styles)
        parts["xl/styles.xml"] = b'<styleSheet xmlns="%s">%s</styleSheet>' % (_MAIN, inner)
    named = b'<Override PartName="/xl/sharedStrings.xml" ContentType="%s"/>' % _STRINGS_TYPE
    parts["[Content_Types].xml"] = _before(b"</Types>", named)(parts["[Content_Types].xml"])
    parts |= {_SHEET: first_sheet, "xl/sharedStrings.xml": b'<sst xmlns="%s">%s</sst>' % (_MAIN, strings)}
    return zipped(parts | ({"xl/worksheets/sheet2.xml": second_sheet} if second_sheet else {}))


def _rows(cell, count):
    return b"<row>%s</row>" % (cell * 100) * (count // 100)


def _before(end, filling):
    def change(content):
        assert end in content
        return content.replace(end, filling + end, 1)

    return change


def aliases(padding=b""):
    levels = (b"a%d: &a%d [%s]\n" % (level + 1, level + 1, b"*a%d, " % level * 10) for level in range(9))
    return b"format: 1\n" + padding + b"a0: &a0 [x]\n" + b"".join(levels)


def late_aliases(start, filling, end=b""):
    """As much plain YAML as fits comes first."""
    return aliases(start + filling * ((FILE_BYTES - 2000) // len(filling)) + end)


def merges():
    levels = (b"a%d: &a%d {<<: [%s]}\n" % (level + 1, level + 1, b"*a%d, " % level * 10) for level in range(9))
    return b"format: 1\na0: &a0 {x: y}\n" + b"".join(levels)


def entities():
    return _ENTITIES + b"<opsa-mef><label>&e9;</label></opsa-mef>"


def _event_tree(start, parts=b"", rules=b""):
    tree = b'<define-sequence name="s"/>%s<initial-state>%s</initial-state>' % (parts, start)
    return b'<opsa-mef>%s<define-event-tree name="t">%s</define-event-tree></opsa-mef>' % (rules, tree)


def event_tree_of_doubling_branches():
    paths = b'<path state="a"><branch name="b%d"/></path><path state="b"><branch name="b%d"/></path>'
    branch = b'<define-branch name="b%d"><fork functional-event="f">' + paths + b"</fork></define-branch>"
    first = b'<define-functional-event name="f"/><define-branch name="b0"><sequence name="s"/></define-branch>'
    return _event_tree(b'<branch name="b40"/>', first + b"".join(branch % (n + 1, n, n) for n in range(40)))


def _event_tree_of_doubling_rules():
    rule = b'<define-rule name="r%d"><rule name="r%d"/><rule name="r%d"/></define-rule>'
    rules = b'<define-rule name="r0"><block/></define-rule>' + b"".join(rule % (n + 1, n, n) for n in range(40))
    return _event_tree(b'<rule name="r40"/><sequence name="s"/>', rules=rules)


def many_members():
    """As many entries as fit, in the archive's directory alone."""
    one = zipped({"a": b""})
    start, end = one.index(b"PK\x01\x02"), one.index(b"PK\x05\x06")
    directory = one[start:end] * ((FILE_BYTES - 200) // (end - start))
    return one[:start] + directory + one[end : end + 12] + len(directory).to_bytes(4, "little") + one[end + 16 :]


# By what it is: its name, and what makes it.
FILES = {
    "YAML of 21 MB": ("study.yaml", lambda: b"# " + b"x" * (FILE_BYTES + MEGABYTE)),
    "YAML aliases, 10⁹ values": ("study.yaml", aliases),
    "YAML aliases after 20 MB of events": ("study.yaml", lambda: late_aliases(b"events:\n", _EVENT)),
    "YAML aliases after 10 million values": ("study.yaml", lambda: late_aliases(b"x: [", b"a,", b"]\n")),
    "YAML merges, 10⁹ values": ("study.yaml", merges),
    "JSON of 6 million events": ("study.json", lambda: b'{"events": [%s{}]}' % (b"{}," * 6_000_000)),
    "YAML of 190,000 events": ("study.yaml", lambda: b"events:\n" + _EVENT * 190_000),
    "XML entities, 10⁹ copies": ("model.xml", entities),
    "XML entities in UTF-16": ("model.xml", lambda: entities().decode().encode("utf-16")),
    "XML of 5 million tags": ("model.xml", lambda: b"<opsa-mef>%s</opsa-mef>" % (b"<a/>" * 5_000_000)),
    "XML of 499,000 gates": (
        "model.xml",
        lambda: b"<opsa-mef>%s</opsa-mef>" % b"".join(b'<define-gate name="g%d"/>' % n for n in range(499_000)),
    ),
    "Event tree of 2⁴⁰ paths": ("model.xml", event_tree_of_doubling_branches),
    "Event tree of 2⁴⁰ instructions": ("model.xml", _event_tree_of_doubling_rules),
    "Open-PSA zip with entities after 990,000 tags": (
        "model.zip",
        lambda: zipped({"a.xml": b"<opsa-mef>%s</opsa-mef>" % (b"<a/>" * 990_000), "b.xml": entities()}),
    ),
    "Open-PSA zip, 21 MB unpacked": ("model.zip", lambda: zipped({"a.xml": b" " * (FILE_BYTES + MEGABYTE)})),
    "Zip of 440,000 entries": ("model.zip", many_members),
    "Workbook, 101 MB unpacked": ("study.xlsx", lambda: workbook_with(_SHEET, lambda _: b" " * 101 * MEGABYTE)),
    "Workbook with XML entities": ("study.xlsx", lambda: workbook_with(_SHEET, lambda _: entities())),
    "Workbook of 6 million cells in a row": (
        "study.xlsx",
        lambda: workbook_with(_SHEET, _before(b"</row>", b"<c/>" * 6_000_000)),
    ),
    "Workbook of 6 million rows": (
        "study.xlsx",
        lambda: workbook_with(_SHEET, _before(b"</sheetData>", b"<row/>" * 6_000_000)),
    ),
    "Workbook with row 999,999,999": (
        "study.xlsx",
        lambda: workbook_with(_SHEET, _before(b"</sheetData>", b'<row r="999999999"/>')),
    ),
    "Workbook with wide rows after 4.9 million cells": (
        "study.xlsx",
        lambda: workbook_of(sheet_of(_rows(b"<c><v>1</v></c>", 4_900_000)), second_sheet=sheet_of(WIDE_ROWS)),
    ),
    "Workbook with entities after 4.9 million cells": (
        "study.xlsx",
        lambda: workbook_of(sheet_of(_rows(b"<c><v>1</v></c>", 4_900_000)), second_sheet=entities()),
    ),
    "Workbook of one word in 3.6 million cells": (
        "study.xlsx",
        lambda: workbook_of(sheet_of(_rows(b'<c t="s"><v>0</v></c>', 3_600_000)), b"<si><t>Medium</t></si>"),
    ),
    "Workbook of 1 million events": (
        "study.xlsx",
        lambda: workbook_with("xl/worksheets/sheet3.xml", _before(b"</sheetData>", _ROW_OF_NUMBERS * 1_000_000)),
    ),
    "Workbook with a default attribute for 10,000 cells": (
        "study.xlsx",
        lambda: workbook_of(
            b'<!DOCTYPE x [<!ATTLIST c a CDATA "%s">]>' % (b"x" * 100_000) + sheet_of(_rows(b"<c/>", 10_000))
        ),
    ),
    "Workbook of 2 million styles": (
        "study.xlsx",
        lambda: workbook_with("xl/styles.xml", _before(b"</cellXfs>", b"<xf/>" * 2_000_000)),
    ),
}
BUNDLES = {
    "Bundle of 440,000 entries": many_members,
    "Bundle that grows 1,000 times": lambda: zipped({"manifest.json": b" " * 20 * MEGABYTE}, level=9),
}
