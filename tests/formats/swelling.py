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
_SHEET = "xl/worksheets/sheet1.xml"
_ENTITIES = b"<!DOCTYPE x [<!ENTITY e0 'ha'>%s]>" % b"".join(
    b"<!ENTITY e%d '%s'>" % (level + 1, b"&e%d;" % level * 10) for level in range(9)
)


def zipped(files, level=1):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook_with(part, change):
    with zipfile.ZipFile(io.BytesIO(as_workbook(STUDY))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    return zipped(parts | {part: change(parts[part])})


def _before(end, filling):
    def change(content):
        assert end in content
        return content.replace(end, filling + end, 1)

    return change


def aliases(padding=b""):
    levels = (b"a%d: &a%d [%s]\n" % (level + 1, level + 1, b"*a%d, " % level * 10) for level in range(9))
    return b"format: 1\n" + padding + b"a0: &a0 [x]\n" + b"".join(levels)


def merges():
    levels = (b"a%d: &a%d {<<: [%s]}\n" % (level + 1, level + 1, b"*a%d, " % level * 10) for level in range(9))
    return b"format: 1\na0: &a0 {x: y}\n" + b"".join(levels)


def entities():
    return _ENTITIES + b"<opsa-mef><label>&e9;</label></opsa-mef>"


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
    "YAML merges, 10⁹ values": ("study.yaml", merges),
    "JSON of 6 million events": ("study.json", lambda: b'{"events": [%s{}]}' % (b"{}," * 6_000_000)),
    "XML entities, 10⁹ copies": ("model.xml", entities),
    "XML entities in UTF-16": ("model.xml", lambda: entities().decode().encode("utf-16")),
    "XML of 5 million tags": ("model.xml", lambda: b"<opsa-mef>%s</opsa-mef>" % (b"<a/>" * 5_000_000)),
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
    "Workbook of 2 million styles": (
        "study.xlsx",
        lambda: workbook_with("xl/styles.xml", _before(b"</cellXfs>", b"<xf/>" * 2_000_000)),
    ),
}
BUNDLES = {
    "Bundle of 440,000 entries": many_members,
    "Bundle that grows 1,000 times": lambda: zipped({"manifest.json": b" " * 20 * MEGABYTE}, level=9),
}
