"""The XML in an archive, in pieces that are small enough to count and hold only whole tags."""

import codecs
import re
import zipfile
from collections.abc import Iterator

from engine.study import limits
from engine.study.problems import refusal

# A larger piece gives arrays of over 1 MB, which a server takes from the system anew each time.
_PIECE = 3 * 2**17
_NOT_XML = re.compile(rb"[\0\s\xbb\xbf\xef\xfe\xff]*+[^<]")
# Comments, CDATA and instructions, in which anything may look like a tag. The group is one that is still open.
_UNPARSED = re.compile(rb"<(?:!--.*?-->|!\[CDATA\[.*?]]>|\?.*?\?>|((?:!--|!\[CDATA\[|\?).*))", re.DOTALL)
_UNPARSED_BYTES = 2 * limits.FILE_BYTES


class UncutError(Exception):
    """There is too much in one tag, or in comments and the like."""


class Pieces:
    """Raises StudyError for a part that has a DOCTYPE, since entities and default attributes can both swell."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._unparsed = 0  # bytes, in all parts so far

    def of(self, part: zipfile.ZipInfo, unit: bytes = b"") -> Iterator[bytes]:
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
                    raise UncutError
        yield rest

    def _parsed(self, piece: bytes) -> tuple[bytes, bytes]:
        """What is parsed as tags and text, and a comment or the like that goes on in the next piece."""
        if b"!" not in piece and b"?" not in piece:
            return piece, b""
        parts = _UNPARSED.split(piece)
        parsed = b"".join(parts[::2])
        if b"<!DOCTYPE" in parsed:
            cause = "the workbook is damaged: it has a DOCTYPE, which can declare XML entities"
            raise refusal("not-a-workbook", f"{cause}. Open it in a spreadsheet program and save it as .xlsx.")
        self._unparsed += len(piece) - len(parsed)
        if self._unparsed > _UNPARSED_BYTES:
            raise UncutError
        return parsed, b"".join(b"<" + unclosed for unclosed in parts[-2:-1] if unclosed)
