"""Refusing a workbook that is over a limit before openpyxl parses it, which would take up to minutes.

Cells and text are counted from below, so nothing within the limits is refused here. `xlsx_reading` counts them again,
exactly, as it reads.
"""

import codecs
import io
import re
import zipfile
from collections.abc import Iterator

import numpy as np
from openpyxl import Workbook
from openpyxl.reader.excel import ExcelReader

from engine.formats.sheets.xml_tags import Integers, Tags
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
_PIECE = 2**18
_NOT_XML = re.compile(rb"[\0\s\xbb\xbf\xef\xfe\xff]*+[^<]")
# Comments, CDATA and instructions, in which anything may look like a tag. The group is one that is still open.
_UNPARSED = re.compile(rb"<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>|((?:!--|!\[CDATA\[|\?).*))", re.DOTALL)
_UNPARSED_BYTES = 2 * limits.FILE_BYTES
_FORMAT = re.compile(rb"xf[\s/>](?<=[<:]...)", re.DOTALL)


def too_many_cells() -> StudyError:
    return _too_large(f"{CELLS:,} cells")


def too_much_text() -> StudyError:
    return _too_large(f"{limits.FILE_BYTES // 2**20} MB of text")


def _too_large(limit: str) -> StudyError:
    return refusal("too-large", f"the workbook is over the limit of {limit}. Delete unused sheets, rows and columns.")


def refuse_swelling(content: bytes) -> None:
    """Raises StudyError for a workbook that is too large, and errors of other kinds for a damaged one."""
    refuse_many_entries(io.BytesIO(content))
    archive = zipfile.ZipFile(io.BytesIO(content))
    if not all(map(is_packed_plainly, archive.infolist())):
        raise zipfile.BadZipFile
    if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
        raise _too_large(f"{UNPACKED_BYTES // 2**20} MB when unpacked")
    count = _Count(archive)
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
    for part in (one for one in streamed if not _STRINGS.search(one.filename)):
        count.sheet(part)


def open_counted(content: bytes, *, stored_values: bool) -> Workbook:
    """Open what `refuse_swelling` has passed. That goes by the parts' names, and openpyxl by the references to them."""
    reader = _CellReader(io.BytesIO(content), read_only=True, data_only=stored_values, keep_links=False)
    reader.archive = Archive(io.BytesIO(content))
    reader.read_manifest()
    main = (one.PartName for one in reader.package.Override if one.ContentType.endswith(("main+xml", "Strings+xml")))
    if any(name[1:].startswith(_NEVER_READ) for name in main):
        raise zipfile.BadZipFile
    reader.read_workbook()
    sheets = [reference.target for _, reference in reader.parser.find_sheets()]
    if len(set(sheets)) < len(sheets) or any(name.startswith(_NEVER_READ) for name in sheets):
        raise zipfile.BadZipFile
    reader.read()
    return reader.wb


class _CellReader(ExcelReader):
    def read_chartsheet(self, *_: object) -> None:
        """It has no cells, and openpyxl would parse its drawings and charts, which are not counted."""


class _Count:
    """Of all parts so far. It refuses the workbook as soon as it passes a limit."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._cells = self._characters = self._unparsed = 0
        self._lengths = np.zeros(1)  # of the shared strings

    def whole_part(self, part: zipfile.ZipInfo) -> None:
        elements = formats = 0
        for piece in self._pieces(part):
            if (elements := elements + piece.count(b"<") - piece.count(b"</")) > ELEMENTS_IN_A_PART:
                raise _too_large(f"{ELEMENTS_IN_A_PART:,} XML tags in its styles or settings")
            if (formats := formats + len(_FORMAT.findall(piece))) > FORMATS:
                raise _too_large(f"{FORMATS:,} cell formats")

    def strings(self, part: zipfile.ZipInfo) -> None:
        # The first entry is for text before any string, and the last stays 0 for a string that is not there.
        lengths, count = np.zeros(CELLS + 2), 0
        for tags, strings, _ in self._streamed(part, b"si"):
            if count + len(strings) > CELLS:
                raise too_many_cells()
            texts, characters = tags.texts()
            found = np.bincount(np.searchsorted(strings, texts), characters)
            lengths[count : count + len(found)] += found
            count += len(strings)
        self._lengths = lengths[1:]

    def sheet(self, part: zipfile.ZipInfo) -> None:
        row_count = last_row = 0
        begun = 0  # the cells so far of a row that goes on in the next piece
        for tags, rows, ends in self._streamed(part, b"row"):
            row_count += len(rows)
            last_row = max(last_row, row_count, tags.row_numbers(rows).max(initial=0))
            cells = tags.opening(b"c")
            before_ends = np.searchsorted(cells, ends)
            last_cells = cells[before_ends[np.diff(before_ends, prepend=0) > 0] - 1]
            # A row that has ended counts up to its last column, with the gaps.
            unended = len(cells) - before_ends.max(initial=0)
            self._cells += max(len(cells), tags.column_numbers(last_cells).sum() - begun + unended)
            begun = unended if len(ends) else begun + unended
            # One stored string can stand in any number of cells.
            self._characters += self._lengths.take(tags.string_numbers(), mode="clip").sum() + tags.texts()[1].sum()
            self._characters += tags.decimal_characters()
            if self._cells + last_row > CELLS:
                raise too_many_cells()
            if self._characters > limits.FILE_BYTES:
                raise too_much_text()
        self._cells += last_row

    def _streamed(self, part: zipfile.ZipInfo, unit: bytes) -> Iterator[tuple[Tags, Integers, Integers]]:
        """Each piece's tags, with those that open a row or a string and those that close one."""
        prefix, outside, waiting = None, 0, 0
        for piece in self._pieces(part, unit):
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

    def _pieces(self, part: zipfile.ZipInfo, unit: bytes = b"") -> Iterator[bytes]:
        """A part's XML without comments and the like, cut before a tag: before one of this name, if it can be."""
        with self._archive.open(part) as file:
            start, rest = file.read(512), b""
            if _NOT_XML.match(start):
                return
            encoding = "utf-16-be" if start.startswith((b"\0", b"\xfe")) else "utf-16-le"
            decoder = codecs.getincrementaldecoder(encoding)("replace") if b"\0" in start[:4] else None
            file.seek(0)
            while read := file.read(max(_PIECE, len(rest))):
                piece, unclosed = self._parsed(rest + (decoder.decode(read).encode() if decoder else read))
                cut = piece.rfind(b"<" + unit)
                cut = cut if cut > 0 else max(piece.rfind(b"<"), 0)
                if cut:
                    yield piece[:cut]
                elif len(piece) >= _PIECE and (end := piece.find(b">", 0, 100)) > 0:
                    yield piece
                    piece = piece[: end + 1]  # The rest of a long text follows a copy of its tag.
                if len(rest := piece[cut:] + unclosed) > limits.FILE_BYTES:
                    raise too_much_text()
        yield rest

    def _parsed(self, piece: bytes) -> tuple[bytes, bytes]:
        """What is parsed as tags and text, and a comment or the like that goes on in the next piece."""
        if b"!" not in piece and b"?" not in piece:
            return piece, b""
        parts = _UNPARSED.split(piece)
        parsed = b"".join(parts[::2])
        if b"<!ENTITY" in parsed:
            raise zipfile.BadZipFile
        self._unparsed += len(piece) - len(parsed)
        if self._unparsed > _UNPARSED_BYTES:
            raise too_much_text()
        return parsed, b"".join(b"<" + unclosed for unclosed in parts[-2:-1] if unclosed)
