import json
import sys
from argparse import Namespace
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from elicitree import StudyError, analyse
from elicitree.problems import note_line, problem_lines
from engine.cores import core_count
from engine.formats import load_any
from engine.garbage import collect_rarely

# Further processes take a moment to start, which only this much input repays.
_BYTES_FOR_PROCESSES = 100_000
# A large tree can take 2 GB.
_MOST_PROCESSES = 4

_Reply = tuple[list[str], str | None]  # the lines for standard error, and the results unless the study was refused


def _reply(paths: Sequence[str], skip: Sequence[str], as_json: bool) -> _Reply:
    collect_rarely()
    path, lines = " + ".join(paths), list[str]()
    try:
        study = load_any(*paths, tell=lambda note: lines.append(note_line(path, note)))
        results = analyse(study, skip)
        if as_json:
            return lines, json.dumps(results, allow_nan=False)
    except StudyError as error:
        return lines + problem_lines(path, error), None
    except MemoryError:
        return [*lines, f"{path}: the memory ran out. Split the study, or use fewer α levels."], None
    from elicitree.printing import results_as_text

    return lines, results_as_text(study, results, path)


def _replies(reply: Callable[[list[str]], _Reply], studies: list[list[str]]) -> Generator[_Reply, None, None]:
    """In the order given."""
    sizes = [sum(_size_of(Path(path)) for path in paths) for paths in studies]
    processes = min(len(studies), core_count(), _MOST_PROCESSES)
    # Only this process is sure to have a pipe open.
    has_pipe = any(path.startswith("/dev/") for paths in studies for path in paths)
    if processes < 2 or sum(sizes) < _BYTES_FOR_PROCESSES or has_pipe:
        yield from map(reply, studies)
        return
    from elicitree.spreading import spread

    yield from spread(reply, studies, sizes, processes)


def _size_of(path: Path) -> int:
    try:
        return sum(file.stat().st_size for file in (path.glob("*.xml") if path.is_dir() else [path]))
    except OSError:
        return 0


def run(options: Namespace) -> int:
    status = 0
    studies = [options.files] if options.together else [[path] for path in options.files]
    with closing(_replies(partial(_reply, skip=options.skip, as_json=options.json), studies)) as replies:
        for lines, results in replies:
            for line in lines:
                print(line, file=sys.stderr)
            if results is None:
                status = 2
            else:
                print(results)
    return status
