"""The strings that a workbook stores once for all its cells."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from defusedxml.ElementTree import iterparse
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

_STRING, _RUN, _TEXT = (f"{{{SHEET_MAIN_NS}}}{name}" for name in ("si", "r", "t"))
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")


class Strings:
    """Parsed only as far as they are asked for, so that a sheet's first rows are quick to read."""

    def __init__(self, reader: Any) -> None:
        """`reader` is openpyxl's ExcelReader."""
        self._read: list[str] = []
        self._unread = _parsed(reader)

    def __getitem__(self, index: int) -> str:
        if index >= len(self._read):
            self._read.extend(islice(self._unread, index + 1 - len(self._read)))
        return self._read[index]


def shown_text(stored: str) -> str:
    """What a cell holds, without the white space around it."""
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), stored) if "_x" in stored else stored
    return text.replace("\r\n", "\n").strip()


def _parsed(reader: Any) -> Iterator[str]:
    with reader.archive.open(reader.package.find(SHARED_STRINGS).PartName[1:]) as file:
        for _, element in iterparse(file):
            if element.tag == _STRING:
                text = "".join(part.findtext(_TEXT, "") for part in (element, *element.findall(_RUN)))
                # An underscore that would begin an escape is itself stored as _x005F_.
                yield text.replace("x005F_", "")
                element.clear()
