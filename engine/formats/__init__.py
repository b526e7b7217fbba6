"""The kinds of file that hold a whole study. `sheets` reads cells, `workbook` whole studies and `tables` parts."""

import json
import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from engine.study import limits, reading
from engine.study.problems import refusal
from engine.study.schema import Study
from engine.study.validation import validate
from engine.study.writing import as_yaml

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BIF = re.compile(rb"^variable\s+[\w.\"-]+\s*\{[^{}]{0,2000}?\btype\s+discrete\b", re.MULTILINE)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def read_any(content: bytes, *, open_panel: bool = False) -> Study:
    """The study in the bytes of a workbook, or of a YAML or JSON file. Raises StudyError with all of its problems."""
    if not is_workbook(content):
        if _BIF.search(content):
            hint = "BIF is for export only. Give a study in YAML or JSON, or a workbook."
            raise refusal("not-a-study", f"the file holds a Bayesian network in BIF, which cannot be read. {hint}")
        return reading.read(content, open_panel=open_panel)
    # Imported here because openpyxl is slow to load, and text never needs it.
    from engine.formats.workbook.reading import read_workbook

    return read_workbook(content, open_panel=open_panel)


def load_any(path: str | PathLike[str], *, open_panel: bool = False) -> Study:
    """The study in a workbook, or in a YAML or JSON file. Raises StudyError with all of its problems."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise refusal("unreadable", f"the file cannot be read: {error.strerror}. Check its name.") from None
    return read_any(content, open_panel=open_panel)


def as_workbook(document: dict[str, Any]) -> bytes:
    from engine.formats.workbook.writing import write_workbook

    return write_workbook(document)


def _as_bif(document: dict[str, Any]) -> bytes:
    # Imported here because only this format needs values, and so NumPy.
    from engine.formats.bif import as_bif

    return as_bif(validate(document)).encode()


# By extension, each from a study's document to a file's bytes.
WRITERS: dict[str, Callable[[dict[str, Any]], bytes]] = {
    ".yaml": lambda document: as_yaml(document).encode(),
    ".yml": lambda document: as_yaml(document).encode(),
    ".json": lambda document: f"{json.dumps(document, ensure_ascii=False, indent=2)}\n".encode(),
    ".xlsx": as_workbook,
    ".bif": _as_bif,
}
