"""`elicitree convert`: write a study in another format."""

import sys
from argparse import Namespace
from pathlib import Path

from elicitree.commands import note_printer, print_problems, replace_file
from engine.formats import EXTENSIONS, load_any, write_as
from engine.runtime import collect_rarely
from engine.study.parts import as_document
from engine.study.problems import StudyError, listed


def run(options: Namespace) -> int:
    target = Path(options.target)
    extension, source = target.suffix.lower(), " + ".join(options.sources)
    if extension not in EXTENSIONS:
        print(
            f"{target}: the name does not say which format to write. End it in {listed(EXTENSIONS, 'or')}.",
            file=sys.stderr,
        )
        return 2
    collect_rarely()
    try:
        study = load_any(
            *options.sources, open_panel=True, mission_hours=options.mission_hours, tell=note_printer(source)
        )
        replace_file(target, write_as(extension, as_document(study), note_printer(options.target)))
    except StudyError as error:
        print_problems(source, error)
        return 2
    except OSError as error:
        print(f"{target}: the file cannot be written: {error.strerror}.", file=sys.stderr)
        return 2
    return 0
