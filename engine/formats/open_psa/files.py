"""The files of one model, from a folder, a zip archive or an upload, with those that they include."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from engine.formats.open_psa.markup import UnreadError, XmlFile, named, parse, problem_in, required, unsupported
from engine.formats.zips import Archive, is_packed_plainly, refuse_many_entries
from engine.study import limits
from engine.study.problems import Problem, refusal, shown
from engine.study.reading import refuse_oversized

MOST_FILES = 100
MOST_TAGS = 1_000_000
ROOTS = ("opsa-mef", "open-psa")
_XINCLUDE = "{http://www.w3.org/2001/XInclude}include"
INCLUDES = ("include", _XINCLUDE)
# The pointers that take everything inside the root, which is what an included model gives anyway.
_WHOLE = re.compile(r"xpointer\(/(opsa-mef|\*)/\*\)")

# The content of a file by its path from the model's folder, or None if the model has no such file.
Fetch = Callable[[str], bytes | None]


class ModelFiles:
    def __init__(self, fetch: Fetch, alone: str | None = None) -> None:
        """`alone` is the path of the one file that was asked for, if the model was given that way."""
        self._fetch, self._alone = fetch, alone
        self._files: dict[str, XmlFile] = {}
        self._included: dict[Element, str] = {}
        self._made: dict[Element, Element] = {}
        self._taken: set[str] = set()
        self._bytes = self._tags = 0

    def open(self, paths: list[str]) -> list[str]:
        """Parse these files and all that they include. Returns those of them that no other includes."""
        queue = [path for path in paths if self._parse(path)]
        for path in queue:
            root = self._files[path].root
            for element in (one for tag in INCLUDES for one in root.iter(tag)):
                target = self._included[element] = _target(element, path)
                if target not in self._files:
                    if not self._parse(target):
                        hint = "Give all files of the model together, or as a zip archive."
                        message = f"the included file {shown(target)} is not among the model's files. {hint}"
                        raise UnreadError(element, message, "unreadable")
                    queue.append(target)
        included = set(self._included.values())
        return [path for path in paths if path not in included] or paths[:1]

    def _parse(self, path: str) -> bool:
        content = self._fetch(path)
        if content is None:
            return False
        self._bytes += len(content)
        self._tags += content.count(b"<") + content.count(b"=")
        for size, limit, what in (
            (self._bytes, limits.FILE_BYTES, f"{limits.FILE_BYTES // 2**20} MB"),
            (self._tags, MOST_TAGS, f"{MOST_TAGS:,} XML tags and attributes"),
            (len(self._files) + 1, MOST_FILES, f"{MOST_FILES} files"),
        ):
            if size > limit:
                raise refusal("too-large", f"the model is over the limit of {what}. Split it into smaller ones.")
        self._files[path] = parse("" if path == self._alone else path, content)
        return True

    @property
    def roots(self) -> list[Element]:
        return [file.root for file in self._files.values()]

    def take(self, path: str) -> Element | None:
        """Hand out a file's root, but only once, so that one included twice, or by itself, defines nothing twice."""
        if path in self._taken:
            return None
        self._taken.add(path)
        return self._files[path].root

    def take_included(self, include: Element) -> Element | None:
        return self.take(self._included[include])

    def untaken(self) -> Iterator[str]:
        return (path for path in self._files if path not in self._taken)

    def place_with(self, made: Element, element: Element) -> None:
        """Blame an element of a file for one that the reader made."""
        self._made[made] = element

    def place_of(self, element: Element) -> tuple[str, int | None]:
        element = self._made.get(element, element)
        return next(
            ((one.name, one.lines[element]) for one in self._files.values() if element in one.lines), ("", None)
        )

    def problem_at(self, element: Element, code: str, message: str, where: str = "") -> Problem:
        return problem_in(*self.place_of(element), code, message, where)


def _target(include: Element, path: str) -> str:
    typed = unquote(required(include, "href")) if include.tag == _XINCLUDE else required(include, "file")
    pointer = include.get("xpointer")
    if include.get("parse", "xml") != "xml" or (pointer and not _WHOLE.fullmatch(pointer)):
        raise unsupported(include, "Include the whole file as XML.", "an <include> of text or of part of a file")
    target = posixpath.normpath(posixpath.join(posixpath.dirname(path), typed.replace("\\", "/")))
    if ":" in typed or target.startswith(("/", "../")) or target == "..":
        what = "<include>" if include.tag == _XINCLUDE else named(include)
        message = f"{what} names {shown(typed)}, which is outside the model's folder. Put that file beside the model."
        raise UnreadError(include, message, "unreadable")
    return target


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
    """Pick the names that end in .xml, without the hidden copies that some systems add."""
    return sorted(
        name
        for name in names
        if name.lower().endswith(".xml") and not any(step.startswith((".", "__MACOSX")) for step in name.split("/"))
    )


def unzipped(content: bytes) -> dict[str, bytes] | None:
    """Unpack the XML files of an archive. Returns None if it is a workbook, holds none or is no archive."""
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
