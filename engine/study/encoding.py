"""From the bytes that an editor saved to text."""

import codecs
import re
from functools import reduce
from typing import Any

from engine.study import limits
from engine.study.problems import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {b"PK\x03\x04": "a workbook or a zip archive", b"%PDF": "a PDF", b"\xd0\xcf\x11\xe0": "an Office file"}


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
    # In steps, since each copy of the text can take 80 MB.
    text = text.lstrip("\ufeff")
    text = text.rstrip("\x1a")
    text = text.replace("\r\n", "\n")
    return text.replace("\r", "\n")


def _marked_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){2}", content):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", content) else "utf-8"


def _western(content: bytes) -> str | None:
    if _is_of_another_script(content):
        return None
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return None


def _is_of_another_script(content: bytes) -> bool:
    """Western text has an accented letter here and there. Runs of them mean another script's code page."""
    # Slow to load, and few files get here. A regular expression would take seconds over a long one.
    import numpy as np

    codes = np.frombuffer(b" %s   " % content, np.uint8)

    def between(low: int, high: int) -> Any:
        return (codes >= low) & (codes <= high)

    def in_a_row(*kinds: Any) -> bool:
        return bool(reduce(np.logical_and, (kind[at : len(codes) - 4 + at] for at, kind in enumerate(kinds))).any())

    foreign, accented = codes >= 0x80, codes >= 0xC0
    not_latin = ~(between(ord("A"), ord("Z")) | between(ord("a"), ord("z")))
    return (
        in_a_row(foreign, foreign, foreign, foreign)
        or in_a_row(between(0xC2, 0xDF), between(0x80, 0xBF))  # UTF-8 in part of the file
        or in_a_row(not_latin & ~foreign, accented, accented, not_latin)  # a word without a Latin letter
        or in_a_row(*[between(0x82, 0x83), codes >= 0x40] * 2)  # kana in Shift JIS
    )
