"""The commands, and what they share: writing a file, and wording its problems.

`cli` imports a command's module only when it runs, so that `analyse` never loads Django. Whatever needs the models is
imported inside the command, after `application.set_up`.
"""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from engine.study.problems import StudyError


def replace_file(target: Path, content: bytes) -> None:
    """Write a file all at once, so that a full disk or Ctrl-C leaves the former one as it was."""
    target = target.resolve()
    partial = target.with_name(f".{os.urandom(16).hex()}.partial")
    try:
        partial.write_bytes(content)
        if target.is_file():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def problem_lines(path: str, error: StudyError) -> list[str]:
    """Word each problem with its place: `pump.yaml:14: gate TOP uses PUMP2, which is not defined.`"""
    return [f"{path}{f':{problem.line}' if problem.line else ''}: {problem.message}" for problem in error.problems]


def note_line(path: str, note: str) -> str:
    return f"{path}: note: {note}"


def print_problems(path: str, error: StudyError) -> None:
    print(*problem_lines(path, error), sep="\n", file=sys.stderr)


def note_printer(path: str) -> Callable[[str], None]:
    """Make a function that prints notes on this file to standard error."""
    return lambda note: print(note_line(path, note), file=sys.stderr)
