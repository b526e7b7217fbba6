"""Reading and writing a study in any format. Start at `read_any`, `load_any` and `write_as`.

`workbook` and `open_psa` read and write whole studies, and `bif` only writes. `tables` merges one table into a study.
`sheets` has the cells that `workbook` and `tables` are made of.
"""

import json
import os
import re
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

from engine.study.parts import Document
from engine.study.problems import refusal, shown
from engine.study.reading import file_content, read
from engine.study.schema import Study
from engine.study.validation import validate
from engine.study.writing import as_yaml

EXTENSIONS = (".yaml", ".yml", ".json", ".xlsx", ".bif", ".xml")
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# At the start of a line. With the word first in the pattern, the search is ten times as fast.
_BIF = re.compile(rb"variable(?<![^\n]variable)\s+[\w.\"-]+\s*\{[^{}]{0,2000}?\btype\s+discrete\b")
MISSION_TIME_UNUSED = (
    "The mission time given is not used. It is for Open-PSA models, and a study has its times in its events."
)
_XML = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<[?!A-Za-z]")

Tell = Callable[[str], object]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def _is_xml(content: bytes) -> bool:
    # Without its zeros, the start of UTF-16 reads like that of UTF-8. YAML can start with <<, and XML cannot.
    return bool(_XML.match(content[:4096].replace(b"\0", b"")))


def _unheard(_note: str) -> None:
    """Drop a note. It is also in the study's `source`, or in the written file."""


def read_any(
    content: bytes, *, open_panel: bool = False, mission_hours: float | None = None, tell: Tell = _unheard
) -> Study:
    """Read the study in the bytes of a file of any format. Raises StudyError with all of its problems.

    `mission_hours` is for an Open-PSA model. `tell` hears each thing that had to be assumed or changed.
    """
    if _is_xml(content):
        return _read_model({"": content}.get, [""], True, open_panel, mission_hours, tell)
    if not is_workbook(content):
        if _BIF.search(content):
            hint = "BIF is for export only. Give a study in YAML or JSON, or a workbook."
            raise refusal("not-a-study", f"the file holds a Bayesian network in BIF, which cannot be read. {hint}")
        return _with_its_own_times(read(content, open_panel=open_panel), mission_hours, tell)
    # Imported here, like each reader and writer below, because they are slow to load and most files need only one.
    from engine.formats.open_psa.files import unzipped

    if files := unzipped(content):
        return _read_model(files.get, list(files), False, open_panel, mission_hours, tell)
    from engine.formats.workbook.reading import read_workbook

    return _with_its_own_times(read_workbook(content, open_panel=open_panel), mission_hours, tell)


def _with_its_own_times(study: Study, mission_hours: float | None, tell: Tell) -> Study:
    if mission_hours:
        tell(MISSION_TIME_UNUSED)
    return study


def read_with_notes(files: Mapping[str, bytes], mission_hours: float | None = None) -> tuple[Study, list[str]]:
    """Read one file or several, whose events may await their ratings, and list what had to be assumed or changed."""
    notes: list[str] = []
    if len(files) == 1:
        return read_any(*files.values(), open_panel=True, mission_hours=mission_hours, tell=notes.append), notes
    for name, content in files.items():
        _require_xml(name, content)
    return _read_model(files.get, list(files), False, True, mission_hours, notes.append), notes


def load_any(
    path: str | PathLike[str],
    *others: str | PathLike[str],
    open_panel: bool = False,
    mission_hours: float | None = None,
    tell: Tell = _unheard,
) -> Study:
    """Read the study in a file of any format, or in the Open-PSA files of a folder or of several paths."""
    first = Path(path)
    is_folder = os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises where the name is too long)
    if not is_folder and not others and not _is_xml(content := file_content(first)):
        return read_any(content, open_panel=open_panel, mission_hours=mission_hours, tell=tell)
    from engine.formats.open_psa.files import from_folder, model_names

    if others:
        paths = [Path(os.path.abspath(one)) for one in (path, *others)]  # noqa: PTH100 (links keep their names)
        folder = Path(os.path.commonpath([one.parent for one in paths]))
        given = {one.relative_to(folder).as_posix(): file_content(one, one.name) for one in paths}
        for name, content in given.items():
            _require_xml(name, content)
    elif is_folder:
        folder = first
        given = {name: file_content(first / name, name) for name in model_names(one.name for one in first.glob("*"))}
        if not given:
            raise refusal("unreadable", "the file cannot be read: it is a directory without Open-PSA files (.xml).")
    else:
        folder, given = first.parent, {first.name: content}
    beside = from_folder(folder)
    alone = not (others or is_folder)
    return _read_model(
        lambda name: given.get(name) or beside(name), list(given), alone, open_panel, mission_hours, tell
    )


def _require_xml(name: str, content: bytes) -> None:
    if not _is_xml(content):
        hint = "Only the files of an Open-PSA model are read together. Give any other file alone."
        raise refusal("not-a-study", f"{shown(name)} is not XML. {hint}")


def _read_model(
    fetch: Callable[[str], bytes | None],
    names: list[str],
    alone: bool,
    open_panel: bool,
    mission_hours: float | None,
    tell: Tell,
) -> Study:
    from engine.formats.open_psa.reading import read_model

    return read_model(fetch, names, alone=alone, open_panel=open_panel, mission_hours=mission_hours, tell=tell)


def as_workbook(document: Document) -> bytes:
    from engine.formats.workbook.writing import write_workbook

    return write_workbook(document)


def write_as(extension: str, document: Document, tell: Tell) -> bytes:
    """Write a study in the format of one of the EXTENSIONS. `tell` hears what that had to reduce or leave out."""
    if extension == ".json":
        return f"{json.dumps(document, ensure_ascii=False, indent=2)}\n".encode()
    if extension == ".xlsx":
        return as_workbook(document)
    if extension == ".bif":
        from engine.formats.bif import as_bif, notes_on

        text = as_bif(study := validate(document))
        for note in notes_on(study):
            tell(note)
        return text.encode()
    if extension == ".xml":
        from engine.formats.open_psa.writing import as_open_psa

        export = as_open_psa(document)
        for note in export.notes:
            tell(note)
        return export.content
    return as_yaml(document).encode()
