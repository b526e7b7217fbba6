"""Reading a finished run's row, with no regard to who may see it. Pages go through `editions.analysis_of`."""

from uuid import UUID

from pydantic import ValidationError
from pydantic_core import from_json

from engine.results import read_results
from engine.results.earlier import add_judgements, as_computed
from engine.runtime import collector_paused
from engine.study.parts import Document
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from presentation.analysis import Analysis
from studies.models import Run


def read_stored(run_id: UUID, *, is_pooled: bool = False) -> Analysis:
    """Read a run's full or pooled study file and results."""
    columns = ("pooled_file", "pooled_results") if is_pooled else ("study_file", "results")
    study_file, results = Run.objects.values_list(*columns).get(pk=run_id)
    with collector_paused():
        analysis = Analysis(_read_checked(as_computed(from_json(study_file))), read_results(results))
    add_judgements(analysis.file, analysis.results)
    return analysis


def _read_checked(document: Document) -> StudyFile:
    """Read a file that passed every check when it was frozen. Only one that this version refuses needs them again."""
    try:
        terms = StudyFile.model_validate({"scale": document["scale"]}).terms
        return StudyFile.model_validate(document, context=terms)
    except ValidationError:
        return examine(document)[0]
