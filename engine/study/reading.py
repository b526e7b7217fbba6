"""From a file to a valid study."""

from os import PathLike
from pathlib import Path

from engine.study import limits
from engine.study.encoding import decode
from engine.study.problems import refusal
from engine.study.schema import Study
from engine.study.syntax import parse
from engine.study.validation import validate


def read(content: bytes, *, open_panel: bool = False) -> Study:
    """The study in a YAML or JSON file's bytes. Raises StudyError with all of its problems."""
    text = decode(content)
    # More than a valid file has room for. Empty ones take thirty times their size once they are parsed.
    if text.count("{") + text.count("[") > limits.BRACKETS:
        raise refusal("too-large", f"the file is over the limit of {limits.BRACKETS:,} lists and mappings. Split it.")
    return validate(parse(text), open_panel=open_panel)


def load(path: str | PathLike[str]) -> Study:
    """The study in a YAML or JSON file. Raises StudyError with all of its problems."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise refusal("unreadable", f"the file cannot be read: {error.strerror}. Check its name.") from None
    return read(content)
