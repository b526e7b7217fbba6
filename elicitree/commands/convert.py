"""`elicitree convert`: write a study in another format."""

import sys
import uuid
from argparse import Namespace
from pathlib import Path

from elicitree.commands import note_printer, print_problems
from engine.formats import WRITERS, load_any, write_as
from engine.runtime import collect_rarely
from engine.study.parts import as_document
from engine.study.problems import StudyError, listed


def run(options: Namespace) -> int:
    target = Path(options.target)
    extension, source = target.suffix.lower(), " + ".join(options.sources)
    if extension not in WRITERS:
        print(
            f"{target}: the name does not say which format to write. End it in {listed(WRITERS, 'or')}.",
            file=sys.stderr,
        )
        return 2
    collect_rarely()
    try:
        study = load_any(*options.sources, open_panel=True, tell=note_printer(source))
        _replace(target, write_as(extension, as_document(study), note_printer(options.target)))
    except StudyError as error:
        print_problems(source, error)
        return 2
    except OSError as error:
        print(f"{target}: the file cannot be written: {error.strerror}.", file=sys.stderr)
        return 2
    return 0


def _replace(target: Path, content: bytes) -> None:
    """All at once, so that a full disk or Ctrl-C leaves the former file as it was."""
    target = target.resolve()
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        if target.is_file():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
