"""Where a model's files come from: a folder, a zip archive or an upload."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path

from engine.formats.open_psa.files import MOST_FILES, Fetch
from engine.formats.zips import Archive, is_packed_plainly, refuse_many_entries
from engine.study import limits
from engine.study.encoding import refuse_oversized
from engine.study.problems import refusal


def from_folder(folder: Path) -> Fetch:
    def fetch(name: str) -> bytes | None:
        try:
            path = (folder / name).resolve()
            # A link may lead out of the folder, and a pipe may never end.
            if not path.is_relative_to(folder.resolve()) or not path.is_file():
                return None
            with path.open("rb") as file:
                return file.read(limits.FILE_BYTES + 1)
        except (OSError, ValueError, RuntimeError):
            return None

    return fetch


def model_names(names: Iterable[str]) -> list[str]:
    """Those that end in .xml, without the hidden copies that some systems add."""
    return sorted(
        name
        for name in names
        if name.lower().endswith(".xml") and not any(step.startswith((".", "__MACOSX")) for step in name.split("/"))
    )


def unzipped(content: bytes) -> dict[str, bytes] | None:
    """The XML files of an archive, or None if it is a workbook, holds none or is no archive."""
    refuse_oversized(len(content))
    refuse_many_entries(io.BytesIO(content))
    try:
        archive = Archive(io.BytesIO(content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return None
    entries = {posixpath.normpath(entry.filename.replace("\\", "/")): entry for entry in archive.infolist()}
    names = model_names(entries)
    if not names or any(name in ("[Content_Types].xml", "mimetype") or name.startswith("xl/") for name in entries):
        return None
    if len(names) > MOST_FILES or sum(entries[name].file_size for name in names) > limits.FILE_BYTES:
        limit = f"{MOST_FILES} files or {limits.FILE_BYTES // 2**20} MB"
        raise refusal("too-large", f"the archive expands past the limit of {limit}. Split the model.")
    unreadable = refusal(
        "unreadable", "the archive is damaged, encrypted or packed in a rare way. Zip the files again."
    )
    if not all(is_packed_plainly(entries[name]) for name in names):
        raise unreadable
    try:
        return {name: archive.read(entries[name]) for name in names}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError):
        raise unreadable from None
