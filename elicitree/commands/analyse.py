import json
import sys
from argparse import Namespace

from elicitree import StudyError, analyse, load
from elicitree.printing import results_as_text


def print_problems(path: str, error: StudyError) -> None:
    for problem in error.problems:
        print(f"{path}{f':{problem.line}' if problem.line else ''}: {problem.message}", file=sys.stderr)


def run(options: Namespace) -> int:
    status = 0
    for path in options.files:
        try:
            study = load(path)
            results = analyse(study, options.skip)
        except StudyError as error:
            print_problems(path, error)
            status = 2
        else:
            print(json.dumps(results, allow_nan=False) if options.json else results_as_text(study, results, path))
    return status
