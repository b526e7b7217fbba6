"""What a workbook's styles say about its numbers."""

import re
import zipfile
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.xml.constants import ARC_STYLE
from openpyxl.xml.functions import fromstring

# Excel allows 255 characters, and openpyxl's patterns take the square of the length.
_LONGEST_CODE = 1_000
# Zeros are kept for ids, and each cell would get a copy of them.
_MOST_ZEROS = 40


class NumberFormat(NamedTuple):
    is_date: bool = False  # or a time
    is_duration: bool = False
    is_percent: bool = False
    zeros: str = ""  # the code, if it only adds zeros, like 000 or 0.00


def number_formats(archive: zipfile.ZipFile) -> list[NumberFormat]:
    """By the number of a cell's style."""
    if ARC_STYLE not in archive.namelist():
        return [NumberFormat()]
    styles = fromstring(archive.read(ARC_STYLE))
    own = {int(one.attrib["numFmtId"]): one.get("formatCode") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
    used = [int(one.get("numFmtId") or 0) for one in styles.iterfind("{*}cellXfs/{*}xf")]
    known = {id: _meaning(own.get(id, BUILTIN_FORMATS.get(id)) or "") for id in set(used)}
    return [known[id] for id in used] or [NumberFormat()]


def _meaning(code: str) -> NumberFormat:
    bare = re.sub(r'"[^"]*"|\\.', "", code)
    zeros = bare if len(bare) <= _MOST_ZEROS and re.fullmatch(r"0+(\.0+)?", bare) else ""
    start = code[:_LONGEST_CODE]
    return NumberFormat(is_date_format(start), is_timedelta_format(start), "%" in bare, zeros)
