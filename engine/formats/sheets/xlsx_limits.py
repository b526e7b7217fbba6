"""Refusing a workbook that is over a limit before openpyxl parses it, which would take up to minutes.

Cells and text are counted from below, so nothing within the limits is refused here, and somewhat more text can pass.
XML can be spelt in ways that this count does not see through, so a `Tally` keeps what is then read from swelling.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import ARC_STYLE

from engine.formats.sheets.xlsx_entries import StoredTexts, entries_in
from engine.formats.sheets.xlsx_formats import number_formats
from engine.formats.sheets.xlsx_lengths import characters_in
from engine.formats.sheets.xml_pieces import Pieces, UncutError
from engine.formats.sheets.xml_tags import Booleans, Integers, Tags
from engine.formats.zips import Archive, is_packed_plainly, refuse_many_entries
from engine.study import limits
from engine.study.problems import StudyError, refusal

UNPACKED_BYTES = 100 * 2**20
CELLS = 5_000_000  # with the empty ones before and between those that are filled
TAGS_AT_ONCE = 500_000
# Excel stops at about 65,000 cell formats, of up to three elements each. Named styles can have as many formats again.
ELEMENTS_IN_A_PART = 200_000
FORMATS = 2 * 2**16

# openpyxl reads these two a row or a string at a time. Any other part it holds whole, or never reads.
_SHEET = re.compile(r"(?i)(worksheets/[^/]+|sheet\d*\.xml)$")
_STRINGS = re.compile(r"(?i)sharedStrings\d*\.xml$")
_NEVER_READ = (
    "customXml/",
    "xl/calcChain",
    "xl/pivotCache/",
    "xl/externalLinks/",
    "xl/drawings/",
    "xl/charts/",
    "xl/media/",
    "xl/comments",
    "xl/threadedComments/",
)
# Each sheet takes time to count, however small. All but this many of the largest are too small to hold too many tags.
_MOST_STREAMED = 1_000
_QUICKLY_PARSED = 2**19
_FORMAT = re.compile(rb"xf[\s/>](?<=[<:]...)", re.DOTALL)


@dataclass
class Tally:
    """What has been read of all sheets so far."""

    cells: int = 0
    copied: int = 0  # characters that cells have from a stored string

    def add_cells(self, count: int) -> None:
        self.cells += count
        if self.cells > CELLS:
            raise _too_many_cells()

    def add_copied(self, characters: int) -> None:
        self.copied += characters
        # With room for what the first count leaves out, so that no ordinary workbook is refused this late.
        if self.copied > 2 * limits.FILE_BYTES:
            raise _too_much_text()


def _too_many_cells() -> StudyError:
    return _too_large(f"{CELLS:,} cells")


def _too_much_text() -> StudyError:
    return _too_large(f"{limits.FILE_BYTES // 2**20} MB of text")


def _too_large(limit: str) -> StudyError:
    return refusal("too-large", f"the workbook is over the limit of {limit}. Delete unused sheets, rows and columns.")


def refuse_swelling(content: bytes) -> "Count":
    """Raises StudyError for a workbook that is too large, and errors of other kinds for a damaged one."""
    refuse_many_entries(io.BytesIO(content))
    archive = Archive(io.BytesIO(content))
    if not all(map(is_packed_plainly, archive.infolist())):
        raise zipfile.BadZipFile
    if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
        raise _too_large(f"{UNPACKED_BYTES // 2**20} MB when unpacked")
    try:
        return _count_parts(archive)
    except UncutError:
        raise _too_much_text() from None


def _count_parts(archive: Archive) -> "Count":
    # Once it has freed a block of this size, glibc keeps smaller ones for reuse, which saves a quarter of the time.
    np.empty(2**24, np.uint8)
    count = Count(archive)
    streamed: list[zipfile.ZipInfo] = []
    for part in sorted(archive.infolist(), key=lambda part: -part.file_size):
        if part.filename.startswith(_NEVER_READ):
            continue
        if not (_STRINGS.search(part.filename) or _SHEET.search(part.filename)):
            count.whole_part(part)
        elif len(streamed) < _MOST_STREAMED:
            streamed.append(part)
    for part in (one for one in streamed if _STRINGS.search(one.filename)):
        count.strings(part)
    is_date = _date_styles(archive)
    for part in (one for one in streamed if not _STRINGS.search(one.filename)):
        count.sheet(part, is_date)
    return count


def _date_styles(archive: Archive) -> Booleans | None:
    """None where the styles would take long to parse."""
    if any(part.filename == ARC_STYLE and part.file_size > _QUICKLY_PARSED for part in archive.infolist()):
        return None
    return np.array([*(one.is_date for one in number_formats(archive)), False])


def open_counted(content: bytes) -> ExcelReader:
    """Open what `refuse_swelling` has passed. That goes by the parts' names, and openpyxl by the references to them."""
    reader = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
    reader.archive = Archive(io.BytesIO(content))
    reader.read_manifest()
    main = (one.PartName for one in reader.package.Override if one.ContentType.endswith(("main+xml", "Strings+xml")))
    if any(name[1:].startswith(_NEVER_READ) for name in main):
        raise zipfile.BadZipFile
    reader.read_workbook()
    sheets = [reference.target for _, reference in reader.parser.find_sheets()]
    if len(set(sheets)) < len(sheets) or any(name.startswith(_NEVER_READ) for name in sheets):
        raise zipfile.BadZipFile
    return reader


class Count:
    """Of all parts so far. It refuses the workbook as soon as it passes a limit."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._pieces = archive, Pieces(archive)
        self.rows = self._cells = self._characters = 0
        self._lengths = np.zeros(1, np.int32)  # of the shared strings
        self._stored = StoredTexts(iter(()))

    def whole_part(self, part: zipfile.ZipInfo) -> None:
        elements = formats = 0
        for piece in self._pieces.of(part):
            if part.filename == ARC_STYLE and (formats := formats + len(_FORMAT.findall(piece))) > FORMATS:
                raise _too_large(f"{FORMATS:,} cell formats")
            if (elements := elements + piece.count(b"<") - piece.count(b"</")) > ELEMENTS_IN_A_PART:
                raise _too_large(f"{ELEMENTS_IN_A_PART:,} XML tags in its styles or settings")

    def strings(self, part: zipfile.ZipInfo) -> None:
        # The first entry is for text before any string, and the last stays 0 for a string that is not there.
        lengths, count = np.zeros(CELLS + 2, np.int32), 0
        for tags, strings, _ in _streamed(self._pieces, part, b"si"):
            if count + len(strings) > CELLS:
                raise _too_many_cells()
            texts = tags.texts()
            found = np.bincount(np.searchsorted(strings, texts), tags.lengths(texts))
            lengths[count : count + len(found)] += found.astype(np.int32)
            count += len(strings)
        self._lengths = lengths[1:]
        self._stored = StoredTexts(piece[:2] for piece in _streamed(Pieces(self._archive), part, b"si"))

    def sheet(self, part: zipfile.ZipInfo, is_date: Booleans | None) -> None:
        row_count = last_row = 0
        begun = 0  # the cells so far of a row that goes on in the next piece
        for tags, rows, ends in _streamed(self._pieces, part, b"row"):
            row_count += len(rows)
            last_row = max(last_row, row_count, tags.numbers(tags.attribute(b"r", rows)).max(initial=0))
            cells = tags.opening(b"c")
            before_ends = np.searchsorted(cells, ends)
            last_cells = cells[before_ends[np.diff(before_ends, prepend=0) > 0] - 1]
            # A row that has ended counts up to its last column, with the gaps.
            unended = len(cells) - before_ends.max(initial=0)
            widths = tags.columns(tags.attribute(b"r", last_cells))
            self._cells += max(len(cells), widths.sum() - begun + unended)
            begun = unended if len(ends) else begun + unended
            self._characters += characters_in(tags, cells, self._lengths, is_date).sum(dtype=np.int64)
            if self._cells + last_row > CELLS:
                raise _too_many_cells()
            if self._characters > limits.FILE_BYTES:
                raise _too_much_text()
        self._cells += last_row
        self.rows += row_count

    def entries(self, name: str, column: int, least_cells: int) -> Iterator[str]:
        """Of a sheet that has been counted, as `surveys.Entries`."""
        for tags, rows, _ in _streamed(Pieces(self._archive), self._archive.getinfo(name), b"row"):
            characters = characters_in(tags, tags.opening(b"c"), self._lengths, None)
            yield from entries_in(tags, rows, characters, self._stored, column, least_cells)


def _streamed(pieces: Pieces, part: zipfile.ZipInfo, unit: bytes) -> Iterator[tuple[Tags, Integers, Integers]]:
    """Each piece's tags, with those that open a row or a string and those that close one."""
    prefix, outside, waiting = None, 0, 0
    for piece in pieces.of(part, unit):
        if prefix is None and (first := re.search(rb"[<:]%s[\s/>]" % unit, piece)):
            prefix = piece[piece.rfind(b"<", 0, first.end()) + 1 : first.start() + 1]
        tags = Tags(piece, prefix or b"")
        starts, ends = tags.opening(unit), tags.closing(unit)
        # openpyxl lets go of the tags before the end of a row. Those before the start of one it keeps.
        marks = np.sort(np.concatenate([[-1 - waiting], starts, ends, [len(tags)]]), kind="stable")
        before = np.diff(marks) - 1
        outside, waiting = outside + before[np.searchsorted(marks, starts) - 1].sum(), before[-1]
        if outside + before.max() > TAGS_AT_ONCE:
            raise _too_large(f"{TAGS_AT_ONCE:,} XML tags in one row")
        yield tags, starts, ends
