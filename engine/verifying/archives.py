"""The files of a bundle, from its zip archive or from the folder that it was unpacked to."""

import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from engine.formats.zips import refuse_many_entries
from engine.study.problems import StudyError, listed, refusal, shown

MANIFEST = "manifest.json"
MOST_BYTES = 500 * 2**20
# The results of a very regular tree shrink some 150 times, and a file of one repeated byte 1,000 times.
_MOST_EXPANSION = 500
_ALWAYS_READ = 2**20
_UNPACK = "Unpack it, and give the folder."


class DamagedError(Exception):
    """Says what is wrong with one file, in words that follow its name."""


@dataclass(frozen=True)
class _Entry:
    name: str
    size: int
    read: Callable[[], bytes]


class Files:
    """Those beside the manifest, by their paths from there."""

    def __init__(self, entries: list[_Entry]) -> None:
        entries = [one for one in entries if not _is_litter(one.name)]
        folders = {one.name.removesuffix(MANIFEST) for one in entries if one.name.split("/")[-1] == MANIFEST}
        if not folders:
            raise no_bundle(f"it holds no {MANIFEST}")
        if len(folders) > 1:
            places = listed((shown(folder or "./") for folder in sorted(folders)), most=4)
            raise refusal("no-bundle", f"it holds several bundles, in {places}. Give one at a time.")
        [folder] = folders
        self._entries = defaultdict[str, list[_Entry]](list)
        self._room = MOST_BYTES
        for one in entries:
            name = one.name.removeprefix(folder) if one.name.startswith(folder) else f"../{one.name}"
            self._entries[name].append(one)

    @property
    def names(self) -> list[str]:
        return sorted(self._entries)

    def read(self, name: str) -> bytes:
        if name not in self._entries:
            raise DamagedError("is missing")
        entry, *twins = self._entries[name]
        if twins:
            raise DamagedError("is in the archive more than once, and programs differ on which they show")
        self._room -= entry.size
        if self._room < 0:
            raise refusal("too-large", f"it is over the limit of {MOST_BYTES // 2**20} MB when unpacked.")
        return entry.read()


def no_bundle(reason: str) -> StudyError:
    return refusal("no-bundle", f"this is no bundle: {reason}. Download the bundle from a study's Report tab.")


@contextmanager
def opened(path: Path) -> Iterator[Files]:
    try:
        if path.name == MANIFEST and path.is_file():
            path = path.parent
        if path.is_dir():
            yield Files(list(_in_folder(path)))
            return
        with _as_archive(path) as archive:
            yield Files([_entry(archive, info) for info in archive.infolist()])
    except OSError as error:
        raise refusal("unreadable", f"the file cannot be read: {error.strerror}. Check its name.") from None


def _as_archive(path: Path) -> zipfile.ZipFile:
    if path.stat().st_size > MOST_BYTES:
        raise refusal("too-large", f"it is over the limit of {MOST_BYTES // 2**20} MB.")
    if path.is_file():
        with path.open("rb") as file:
            refuse_many_entries(file)
    try:
        return zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise no_bundle("it is not a zip archive, or only the start of one") from None


def _in_folder(folder: Path) -> Iterator[_Entry]:
    """Unpacking often adds a folder around the files. No more is searched, since this may be somebody's whole disk."""
    manifests = [folder / MANIFEST] if (folder / MANIFEST).exists() else folder.glob(f"*/{MANIFEST}")
    for manifest in manifests:
        for file in (*manifest.parent.glob("*"), *manifest.parent.glob("sign-offs/*")):
            if file.is_file():
                yield _Entry(file.relative_to(folder).as_posix(), file.stat().st_size, file.read_bytes)


def _entry(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> _Entry:
    name = info.filename.replace("\\", "/").removeprefix("./")
    return _Entry(name, info.file_size, partial(_unpacked, archive, info))


def _unpacked(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    if info.flag_bits & 1:
        raise refusal("unreadable", f"the archive has a password. {_UNPACK}")
    # Python unpacks the other methods without regard to the size that is declared.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal("unreadable", f"the archive is packed by another method than Deflate. {_UNPACK}")
    if info.file_size > max(_ALWAYS_READ, _MOST_EXPANSION * info.compress_size):
        message = f"{shown(info.filename)} would grow over {_MOST_EXPANSION} times when unpacked, as no bundle's does."
        raise refusal("too-large", message)
    try:
        with archive.open(info) as file:
            return file.read(info.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError):
        raise DamagedError("is damaged, and cannot be unpacked") from None


def _is_litter(name: str) -> bool:
    """Folders, and what Finder and Explorer leave in them."""
    last = name.split("/")[-1]
    return "__MACOSX/" in name or last.startswith("._") or last in ("", ".DS_Store", "Thumbs.db", "desktop.ini")
