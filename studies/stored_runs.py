"""Reading a finished run's row, with no regard to who may see it. Pages go through `reading.analysis_of`."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from pydantic import ValidationError
from pydantic_core import from_json

from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from studies.documents import Document
from studies.models import Run


def read_stored(
    run_id: UUID, file_column: str = "study_file", results_column: str = "results"
) -> tuple[StudyFile, Document]:
    study_file, results = Run.objects.values_list(file_column, results_column).get(pk=run_id)
    with collector_paused():
        return _read_checked(from_json(study_file)), from_json(results)


def _read_checked(document: dict[str, Any]) -> StudyFile:
    """A run's file passed every check when it was frozen. Only one that this version would refuse needs them again."""
    try:
        terms = StudyFile.model_validate({"scale": document["scale"]}).terms
        return StudyFile.model_validate(document, context=terms)
    except ValidationError:
        return examine(document)[0]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading a large study makes a few hundred thousand objects, and the collector would walk them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
