import sys
import uuid
from argparse import Namespace
from pathlib import Path

from elicitree.commands.analyse import print_problems
from engine.formats import WRITERS, load_any
from engine.study.parts import as_document
from engine.study.problems import StudyError, listed


def run(options: Namespace) -> int:
    target = Path(options.target)
    write = WRITERS.get(target.suffix.lower())
    if write is None:
        print(
            f"{target}: the name does not say which format to write. End it in {listed(WRITERS, 'or')}.",
            file=sys.stderr,
        )
        return 2
    try:
        _replace(target, write(as_document(load_any(options.source, open_panel=True))))
    except StudyError as error:
        print_problems(options.source, error)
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
