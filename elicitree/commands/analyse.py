import json
import sys
from argparse import Namespace

from elicitree import StudyError, analyse
from elicitree.printing import results_as_text
from engine.formats import Tell, load_any


def print_problems(path: str, error: StudyError) -> None:
    for problem in error.problems:
        print(f"{path}{f':{problem.line}' if problem.line else ''}: {problem.message}", file=sys.stderr)


def note_printer(path: str) -> Tell:
    return lambda note: print(f"{path}: note: {note}", file=sys.stderr)


def run(options: Namespace) -> int:
    status = 0
    for paths in [options.files] if options.together else [[path] for path in options.files]:
        path = " + ".join(paths)
        try:
            study = load_any(*paths, tell=note_printer(path))
            results = analyse(study, options.skip)
        except StudyError as error:
            print_problems(path, error)
            status = 2
        else:
            print(json.dumps(results, allow_nan=False) if options.json else results_as_text(study, results, path))
    return status
