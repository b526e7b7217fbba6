"""Elicitree's Python interface: `analyse(load(path))`. It needs no database and does not import Django.

The rest of this package is the command line, which starts in `cli`.
"""

from collections.abc import Collection, Mapping
from os import PathLike

from engine.formats import MISSION_TIME_UNUSED, load_any
from engine.formats.mission_time import mission_hours
from engine.results import Results
from engine.study.problems import StudyError
from engine.study.schema import Study
from engine.study.validation import validate
from engine.version import VERSION

__all__ = ["StudyError", "analyse", "load"]
__version__ = VERSION


def load(path: str | PathLike[str], *others: str | PathLike[str], mission_time: str | float | None = None) -> Study:
    """Read the study in a YAML, JSON, .xlsx or Open-PSA file. Raises StudyError with all of its problems.

    An Open-PSA model may also be a folder, a zip archive or several paths. The study's `source` says what had to be
    assumed in reading it. `mission_time` is for such a model alone: hours, or a text such as "1 year". Raises
    ValueError if it is neither, or if the file is in another format. Candidates that nobody has rated are left out.
    """
    notes: list[str] = []
    hours = None if mission_time is None else mission_hours(mission_time)
    study = load_any(path, *others, mission_hours=hours, tell=notes.append)
    if MISSION_TIME_UNUSED in notes:
        raise ValueError(
            "mission_time is only for an Open-PSA model. Leave it out: a study has its times in its events."
        )
    return study


def analyse(study: Study | Mapping[str, object], skip: Collection[str] = ()) -> Results:
    """Analyse a study from `load`, or a study file's content as plain data, into plain data. Raises StudyError.

    `skip` may name `inner-gates`, `cut-sets`, `importance`, `variations` and `monte-carlo`.
    """
    if not isinstance(study, Study | Mapping):
        raise TypeError(f"expected a study, not {type(study).__name__}. For a file, call analyse(load(path))")
    # Imported here because the engine is slow to load, and the web process never needs it.
    from engine import analysis

    return analysis.analyse(study if isinstance(study, Study) else validate(dict(study)), skip)
