"""A workbook cut down to its cells, which is what openpyxl is given to read.

openpyxl reads a whole workbook, and gives up on a font, a chart or a print range that it does not understand. It knows
only one of the format's two dialects, and trusts what an archive says of its size.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import pairwise

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.xml.constants import ARC_STYLE, REL_NS, SHEET_MAIN_NS

from engine.formats.zips import Archive, is_packed_plainly, refuse_many_entries
from engine.study import limits
from engine.study.problems import StudyError, refusal

UNPACKED_BYTES = 100 * 2**20
PERCENT = "0%"
SAVE_AGAIN = "Open it in a spreadsheet program and save it as .xlsx."
# Excel stops at about 65,000.
_FORMATS = 2 * 2**16
# Excel allows 255 characters, and openpyxl's patterns take the square of the length.
_LONGEST_CODE = 1_000
# Zeros are kept for ids, and each cell would get a copy of them.
_MOST_ZEROS = 40
_FIRST_OWN_FORMAT = 164

_WITHOUT_CELLS = re.compile(
    "customXml/|docProps/|xl/(activeX|charts|chartsheets|drawings|embeddings|externalLinks|media|model|theme)/"
    "|xl/(calcChain|comments|pivot|printerSettings|threadedComments|vbaProject)"
)
_FROM_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_TAG = rb"<(?:[^\s<>:/]+:)?"  # with the prefix of its namespace, if it has one
_FORMULA = re.compile(rb"(%sf)(?:\s[^<>]*?)?(/?>)" % _TAG)
_NAMES_AND_FONTS = re.compile(rb"%s(definedNames|rPr)>.*?(?:\1>|\Z)" % _TAG, re.DOTALL)
_UNPARSED = re.compile(rb"<!(?:--.*?(?:-->|\Z)|\[CDATA\[.*?(?:]]>|\Z))", re.DOTALL)
_ADDRESS = re.compile(rb"""%s(?:row|c)\s(?:[^<>]*?\s)??r=["']([A-Z]*)(\d+)""" % _TAG)


def too_large(limit: str) -> StudyError:
    return refusal("too-large", f"the workbook is over the limit of {limit}. Delete unused sheets, rows and columns.")


class PlainArchive(io.BytesIO):
    """An .xlsx file with the same cells, not compressed. Making one raises errors of many kinds for a damaged file."""

    def __init__(self, content: bytes) -> None:
        self.has_formulas = False
        with zipfile.ZipFile(self, "w") as plain:
            for name, xml in _parts(content):
                # Without its attributes no formula is shared, or openpyxl would write it out for each of its cells.
                xml, formulas = _FORMULA.subn(rb"\1\2", xml)
                self.has_formulas |= formulas > 0
                plain.writestr(name, _plain_styles(xml) if name == ARC_STYLE else _plain_part(xml))

    def read(self, size: int | None = -1) -> bytes:
        """Count what openpyxl reads, since any number of sheets can name the same part."""
        content = super().read(size)
        limits.spend(len(content))
        return content


def _parts(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Unpack the parts that cells can depend on, in UTF-8 and in the dialect that openpyxl knows."""
    refuse_many_entries(io.BytesIO(content))
    archive = Archive(io.BytesIO(content))
    if not all(map(is_packed_plainly, archive.infolist())):
        raise zipfile.BadZipFile
    if sum(part.file_size for part in archive.infolist()) > UNPACKED_BYTES:
        raise too_large(f"{UNPACKED_BYTES // 2**20} MB when unpacked")
    for name in dict.fromkeys(archive.namelist()):
        if _WITHOUT_CELLS.match(name):
            continue
        xml = archive.read(name)
        if b"\0" in xml[:4]:
            text = xml.decode("utf-16-be" if xml.startswith((b"\0", b"\xfe")) else "utf-16-le", errors="replace")
            xml = re.sub(r"^\ufeff?<\?xml[^>]*>", "", text).replace("\0", "\ufffd").encode()
        # defusedxml refuses entities, but a default for an attribute is copied into every cell too.
        if b"<!DOCTYPE" in xml:
            cause = "the workbook is damaged: it has a DOCTYPE, which can declare XML entities"
            raise refusal("not-a-workbook", f"{cause}. {SAVE_AGAIN}")
        for strict, usual in _FROM_STRICT.items():
            xml = xml.replace(strict, usual)
        yield name, xml


def _plain_part(xml: bytes) -> bytes:
    """Check a sheet and give it a dimension, or take named ranges and the fonts of rich text out of any other part."""
    if b"sheetData" not in xml:
        return _NAMES_AND_FONTS.sub(b"", xml)
    _refuse_disorder(xml)
    # openpyxl parses a sheet until it finds its dimension, and so would parse one that has none twice.
    return xml.replace(b"<sheetData>", b'<dimension ref="A1"/><sheetData>', 1)


def _refuse_disorder(sheet: bytes) -> None:
    """Refuse rows or cells that are out of order, which openpyxl would drop without a word."""
    places = ((int(found[2]), len(found[1]), found[1]) for found in _ADDRESS.finditer(_UNPARSED.sub(b"", sheet)))
    if any(earlier >= later for earlier, later in pairwise(places)):
        raise refusal("not-a-workbook", f"the workbook is damaged: its cells are stored out of order. {SAVE_AGAIN}")


def _plain_styles(xml: bytes) -> bytes:
    """Keep of each cell's style only what its number format says about the value."""
    styles = fromstring(xml)
    used = [int(one.get("numFmtId") or 0) for one in styles.iterfind("{*}cellXfs/{*}xf")]
    if len(used) > _FORMATS:
        raise too_large(f"{_FORMATS:,} cell formats")
    own = {int(one.attrib["numFmtId"]): one.get("formatCode") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = {id: _plain_code(own.get(id, BUILTIN_FORMATS.get(id)) or "") for id in set(used)}
    ids = {code: id for id, code in enumerate(set(codes.values()), _FIRST_OWN_FORMAT)}
    formats = "".join(f'<numFmt numFmtId="{id}" formatCode="{code}"/>' for code, id in ids.items())
    cells = "".join(f'<xf numFmtId="{ids[codes[id]]}"/>' for id in used)
    return f"<styleSheet><numFmts>{formats}</numFmts><cellXfs>{cells}</cellXfs></styleSheet>".encode()


def _plain_code(code: str) -> str:
    """Reduce a number format to a duration, a date, a percentage, added zeros or none of these.

    >>> [_plain_code(code) for code in ("[mm]:ss", "d-mmm", "0.0%", "000", '0.0 "%"')]
    ['[h]:mm', 'yyyy-mm-dd', '0%', '000', 'General']
    """
    if is_date_format(code[:_LONGEST_CODE]):
        return "[h]:mm" if is_timedelta_format(code[:_LONGEST_CODE]) else "yyyy-mm-dd"
    bare = re.sub(r'"[^"]*"|\\.', "", code)
    if "%" in bare:
        return PERCENT
    return bare if len(bare) <= _MOST_ZEROS and re.fullmatch(r"0+(\.0+)?", bare) else "General"
