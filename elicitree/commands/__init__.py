"""The commands, and how they write a file's problems: `pump.yaml:14: gate TOP uses PUMP2, which is not defined.`

`cli` imports a command's module only when it runs, so that `analyse` never loads Django. Whatever needs the models is
imported inside the command, after `application.set_up`.
"""

import sys
from collections.abc import Callable

from engine.study.problems import StudyError


def problem_lines(path: str, error: StudyError) -> list[str]:
    return [f"{path}{f':{problem.line}' if problem.line else ''}: {problem.message}" for problem in error.problems]


def note_line(path: str, note: str) -> str:
    return f"{path}: note: {note}"


def print_problems(path: str, error: StudyError) -> None:
    print(*problem_lines(path, error), sep="\n", file=sys.stderr)


def note_printer(path: str) -> Callable[[str], None]:
    return lambda note: print(note_line(path, note), file=sys.stderr)
