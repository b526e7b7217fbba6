"""The layout of a bundle, and reading one from its zip archive or its folder. Every later release must read it."""

import codecs
import io
import json
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from engine.formats.zips import Archive, is_packed_plainly, refuse_many_entries
from engine.signatures import sha256_of
from engine.study import limits
from engine.study.parts import Document
from engine.study.problems import StudyError, listed, refusal, shown

MANIFEST = "manifest.json"
# The largest results, and beside them a study file, which grows when it is frozen, the sign-offs and the manifest.
MOST_BYTES = limits.RESULT_BYTES + 5 * limits.FILE_BYTES
# The results of a very regular tree shrink some 150 times, and a file of one repeated byte 1,000 times.
_MOST_EXPANSION = 500
_ALWAYS_READ = 2**20
_UNPACK = "Unpack it, and give the folder."

FORMAT = "elicitree-bundle/1"
STUDY, RESULTS = "study.json", "results.json"
# What `elicitree verify` prints of a bundle that holds. Issued reports quote it, so it must stay as it is.
VERIFIED = "OK: the bundle matches its hashes, and the recomputed figures agree to 1e-9."
_SIGN_OFFS = "sign-offs/"
_UNIX = 3


class DamagedError(Exception):
    """What is wrong with one file, in words that follow its name."""


@dataclass(frozen=True)
class Signed:
    content: bytes
    salt: str


@dataclass
class Bundle:
    manifest: Document = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    sign_offs: dict[str, Signed] = field(default_factory=dict)
    # Where it is not as its manifest says.
    alterations: list[str] = field(default_factory=list)
    strays: list[str] = field(default_factory=list)


def packed(study_file: str, results: str, sign_offs: Sequence[Signed], particulars: Mapping[str, object]) -> bytes:
    """Pack a bundle, as the same bytes whenever it is made."""
    signed = {f"{_SIGN_OFFS}{number}.json": one for number, one in enumerate(sign_offs, start=1)}
    files = {STUDY: study_file.encode(), RESULTS: results.encode()} | {
        name: one.content for name, one in signed.items()
    }
    manifest = {
        "format": FORMAT,
        **particulars,
        "files": {name: sha256_of(content) for name, content in files.items()},
        "salts": {name: one.salt for name, one in signed.items() if one.salt},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in {MANIFEST: json.dumps(manifest, indent=2).encode() + b"\n", **files}.items():
            info = zipfile.ZipInfo(name)
            info.create_system, info.external_attr = _UNIX, 0o100644 << 16
            archive.writestr(info, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unpacked(path: Path) -> Bundle:
    """Read a bundle, and note where it is not as its manifest says. Raises StudyError for what is no bundle."""
    with _opened(path) as files:
        try:
            bundle = Bundle(_manifest_in(files))
        except DamagedError as error:
            return Bundle(alterations=[f"{MANIFEST} {error}."])
        hashes, salts = bundle.manifest["files"], bundle.manifest["salts"]
        for name in dict.fromkeys([STUDY, RESULTS, *hashes, *filter(_is_sign_off, files.names)]):
            try:
                content = bundle.files[name] = files.read(name)
                if _is_sign_off(name):
                    bundle.sign_offs[name] = Signed(content, str(salts.get(name, "")))
                _check_hash(content, hashes.get(name))
            except DamagedError as error:
                bundle.alterations.append(f"{shown(name)} {error}.")
        bundle.strays = [name for name in files.names if name not in (MANIFEST, *bundle.files, *hashes)]
    return bundle


def strict_json(content: bytes) -> Document:
    """Read a JSON object that every reader would read alike. Raises DamagedError for anything else."""
    try:
        data = json.loads(content, object_pairs_hook=_without_twins, parse_constant=_refuse_constant)
    except (ValueError, RecursionError):
        raise DamagedError("is not JSON") from None
    if not isinstance(data, dict):
        raise DamagedError("is not a JSON object")
    return data


def _without_twins(pairs: list[tuple[str, Any]]) -> Document:
    data = dict(pairs)
    if len(data) < len(pairs):
        raise DamagedError("gives a key twice")
    return data


def _refuse_constant(name: str) -> None:
    raise DamagedError(f"holds {name}, which is no number")


def _is_sign_off(name: str) -> bool:
    return name.startswith(_SIGN_OFFS)


def _check_hash(content: bytes, listed: object) -> None:
    if listed is None:
        raise DamagedError("is not in the manifest")
    if sha256_of(content.removeprefix(codecs.BOM_UTF8).rstrip()) == listed != sha256_of(content):
        raise DamagedError("has gained a line end or a byte order mark, as when an editor saves it. Use the original")
    if sha256_of(content) != listed:
        raise DamagedError("does not have the hash that the manifest gives")


@dataclass(frozen=True)
class _Entry:
    name: str
    size: int
    read: Callable[[], bytes]


class _Files:
    """The files beside the manifest, by their paths from there."""

    def __init__(self, entries: list[_Entry]) -> None:
        entries = [one for one in entries if not _is_litter(one.name)]
        folders = {one.name.removesuffix(MANIFEST) for one in entries if one.name.split("/")[-1] == MANIFEST}
        if not folders:
            raise _no_bundle(f"it holds no {MANIFEST}")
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
        """Read one file, within the limit for all together. Raises DamagedError."""
        if name not in self._entries:
            raise DamagedError("is missing")
        entry, *twins = self._entries[name]
        if twins:
            raise DamagedError("is in the archive more than once, and programs differ on which they show")
        self._room -= entry.size
        if self._room < 0:
            raise refusal("too-large", f"it is over the limit of {MOST_BYTES // 2**20} MB when unpacked.")
        return entry.read()


def _manifest_in(files: _Files) -> Document:
    content = files.read(MANIFEST)
    try:
        manifest = strict_json(content)
    except DamagedError:
        if STUDY in files.names:
            raise
        manifest = {}
    layout = str(manifest.get("format"))
    if not layout.startswith("elicitree-bundle/"):
        raise _no_bundle(f"its {MANIFEST} is not Elicitree's")
    if layout != FORMAT:
        raise refusal(
            "no-bundle", f"its format is {shown(layout)}, and this release reads {FORMAT}. Upgrade Elicitree."
        )
    for key, kind in (("files", dict), ("salts", dict), ("pooled", bool), ("run", int)):
        if not isinstance(manifest.get(key), kind):
            raise DamagedError(f"has lost its {key}")
    return manifest


def _no_bundle(reason: str) -> StudyError:
    return refusal("no-bundle", f"this is no bundle: {reason}. Download the bundle from a study's Report tab.")


@contextmanager
def _opened(path: Path) -> Iterator[_Files]:
    try:
        if path.name == MANIFEST and path.is_file():
            path = path.parent
        if path.is_dir():
            yield _Files(list(_in_folder(path)))
            return
        with _as_archive(path) as archive:
            yield _Files([_entry(archive, info) for info in archive.infolist()])
    except OSError as error:
        raise refusal("unreadable", f"the file cannot be read: {error.strerror}. Check its name.") from None


def _as_archive(path: Path) -> Archive:
    if path.stat().st_size > MOST_BYTES:
        raise refusal("too-large", f"it is over the limit of {MOST_BYTES // 2**20} MB.")
    if path.is_file():
        with path.open("rb") as file:
            refuse_many_entries(file)
    try:
        return Archive(path)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _no_bundle("it is not a zip archive, or only the start of one") from None


def _in_folder(folder: Path) -> Iterator[_Entry]:
    """List the files in a folder or, since unpacking often adds one, in a folder within it.

    No more is searched, since this may be somebody's whole disk.
    """
    manifests = [folder / MANIFEST] if (folder / MANIFEST).exists() else folder.glob(f"*/{MANIFEST}")
    for manifest in manifests:
        for file in (*manifest.parent.glob("*"), *manifest.parent.glob("sign-offs/*")):
            if file.is_file():
                yield _Entry(file.relative_to(folder).as_posix(), file.stat().st_size, file.read_bytes)


def _entry(archive: Archive, info: zipfile.ZipInfo) -> _Entry:
    name = info.filename.replace("\\", "/").removeprefix("./")
    return _Entry(name, info.file_size, partial(_inflated, archive, info))


def _inflated(archive: Archive, info: zipfile.ZipInfo) -> bytes:
    if info.flag_bits & 1:
        raise refusal("unreadable", f"the archive has a password. {_UNPACK}")
    if not is_packed_plainly(info):
        raise refusal("unreadable", f"the archive is packed by another method than Deflate. {_UNPACK}")
    if info.file_size > max(_ALWAYS_READ, _MOST_EXPANSION * info.compress_size):
        message = f"{shown(info.filename)} would grow over {_MOST_EXPANSION} times when unpacked, as no bundle's does."
        raise refusal("too-large", message)
    try:
        return archive.read(info)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError):
        raise DamagedError("is damaged, and cannot be unpacked") from None


def _is_litter(name: str) -> bool:
    """Tell whether this is a folder, or what Finder and Explorer leave in one."""
    last = name.split("/")[-1]
    return "__MACOSX/" in name or last.startswith("._") or last in ("", ".DS_Store", "Thumbs.db", "desktop.ini")
