"""From a file's bytes to text, and from that to a valid study."""

from os import PathLike
from pathlib import Path

from engine.study import limits
from engine.study.problems import refusal, shown
from engine.study.schema import Study
from engine.study.syntax import parse
from engine.study.validation import validate

_NOT_TEXT = {b"PK\x03\x04": "a workbook or a zip archive", b"%PDF": "a PDF", b"\xd0\xcf\x11\xe0": "an Office file"}
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
# The share of a text that may look garbled. The library's own 0.2 refuses a short table with a few umlauts.
_MOST_GARBLED = 0.3


def load(path: str | PathLike[str]) -> Study:
    """Read the study in a YAML or JSON file. Raises StudyError with all of its problems."""
    return read(file_content(Path(path)))


def read(content: bytes, *, open_panel: bool = False) -> Study:
    """Read the study in a YAML or JSON file's bytes. Raises StudyError with all of its problems."""
    text = decode(content)
    # More than a valid file has room for. Empty ones take thirty times their size once they are parsed.
    if text.count("{") + text.count("[") > limits.BRACKETS:
        raise refusal("too-large", f"the file is over the limit of {limits.BRACKETS:,} lists and mappings. Split it.")
    return validate(parse(text), open_panel=open_panel)


def file_content(path: Path, name: str = "") -> bytes:
    """Read a file as far as shows whether it is over the limit. `name` tells it from other files in a message."""
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        message = f"{shown(name) if name else 'the file'} cannot be read: {error.strerror}. Check its name."
        raise refusal("unreadable", message) from None


def refuse_oversized(size: int) -> None:
    if size > limits.FILE_BYTES:
        megabytes = limits.FILE_BYTES // 2**20
        raise refusal("too-large", f"the file is over the limit of {megabytes} MB. Split the study into smaller ones.")


def decode(content: bytes) -> str:
    """Make text with plain line ends of UTF-8, UTF-16, UTF-32 or Western Windows text."""
    refuse_oversized(len(content))
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise refusal("not-text", f"the file is {kind}, not text. Give a study file in YAML or JSON.")
    # In two steps, since each copy of the text can take 80 MB.
    text = _text_of(content).lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _text_of(content: bytes) -> str:
    # Valid UTF-8 is never put to the guess, which takes a short file with "10 €" in it for Windows text.
    line = None
    try:
        # Zeros are valid UTF-8 too, but at the start they mean UTF-16 without its mark.
        if b"\0" not in content[:2]:
            return content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    from charset_normalizer import from_bytes

    # Windows text holds no UTF-8. A file that holds both would have all its accents garbled.
    encodings = _WIDE_ENCODINGS + ["cp1252"] * content.decode(errors="ignore").isascii()
    if guess := from_bytes(content, cp_isolation=encodings, threshold=_MOST_GARBLED).best():
        return str(guess)
    message = "the file is not in UTF-8, and its encoding cannot be told for sure. Save it again as UTF-8."
    raise refusal("encoding", message, line)
