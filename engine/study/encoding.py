"""From the bytes that an editor saved to text."""

import codecs
import re

from engine.study import limits
from engine.study.problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {b"PK\x03\x04": "a workbook or a zip archive", b"%PDF": "a PDF", b"\xd0\xcf\x11\xe0": "an Office file"}
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}"
    rb"|[\xc2-\xdf][\x80-\xbf]"  # UTF-8 in part of the file
    rb"|(?<![A-Za-z\x80-\xff])[\xc0-\xff]{2,}(?![A-Za-z])"  # a word without a Latin letter
    rb"|([\x82\x83][\x40-\xff]){2}"  # kana in Shift JIS
)


def refuse_oversized(size: int) -> None:
    if size > limits.FILE_BYTES:
        megabytes = limits.FILE_BYTES // 2**20
        raise refusal("too-large", f"the file is over the limit of {megabytes} MB. Split the study into smaller ones.")


def decode(content: bytes) -> str:
    """Text with plain line ends, from UTF-8, from UTF-16 or UTF-32, or from Western Windows text."""
    refuse_oversized(len(content))
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise refusal("not-text", f"the file is {kind}, not text. Give a study file in YAML or JSON.")
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        western = _western(content) if encoding == "utf-8" else None
        if western is None:
            line = content.count(b"\n", 0, error.start) + 1
            message = "the file is not in UTF-8, and its encoding cannot be told for sure. Save it again as UTF-8."
            raise refusal("encoding", message, line) from None
        text = western
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){2}", content):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", content) else "utf-8"


def _western(content: bytes) -> str | None:
    """Western text has an accented letter here and there. Runs of them mean another script's code page."""
    if _NOT_WESTERN.search(content):
        return None
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return None
