"""The one place where Typst is called."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import typst

from reports.fonts import FOLDER, Face

DRAWING = Path(__file__).with_name("drawing.typ")
KEPT_COMPILATIONS = 10


def typeset(template: bytes, data: str, faces: Sequence[Face], **options: Any) -> list[bytes]:
    """A PDF, or a picture for each page. The template finds the JSON as `data`, and can call `drawing`."""
    # Without the machine's other fonts, a report in the package's own is the same on every machine.
    folders = dict.fromkeys(str(face.path.parent) for face in faces)
    fonts = typst.Fonts(include_system_fonts=False, font_paths=list(folders))
    inputs = {"data": data, "fonts": json.dumps([face.family for face in faces])}
    source = DRAWING.read_bytes() + template
    try:
        # Typst's stubs want the root to be of the source's type, and know of no list of pages.
        compiled: Callable[..., bytes | list[bytes]] = typst.compile
        made = compiled(source, root=str(FOLDER), font_paths=fonts, sys_inputs=inputs, **options)
    except BaseException as error:
        # A panic in Rust is no Exception, so it would end the process and print its text, which may quote the study.
        if type(error).__name__ == "PanicException":
            raise RuntimeError("Typst panicked.") from error
        raise
    forget()
    return made if isinstance(made, list) else [made]


def forget() -> None:
    """Typst keeps what its latest compilations worked out, hundreds of megabytes, and has no call that drops it."""
    no_fonts = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False)
    for _ in range(KEPT_COMPILATIONS + 1):
        typst.compile(b"", font_paths=no_fonts, format="svg")
