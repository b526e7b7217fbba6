"""Loading a finished run in the edition that its reader may see."""

from datetime import datetime
from functools import lru_cache
from uuid import UUID

from django.core.exceptions import PermissionDenied
from pydantic_core import from_json

from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis, RoundedAnalysis
from studies.documents import read_model
from studies.editions import ONLY_ROUNDED, edition_of, ensure_pooled, results_of
from studies.models import Edition, Run
from studies.stored_runs import read_stored


def analysis_of(run: Run, edition: Edition | None = None) -> Analysis:
    """The run in this edition, by default that of whoever `run.study` was fetched for.

    The rounded edition is given only to code that asks for it, so a page that knows nothing of it is refused.
    """
    assert run.status == Run.Status.DONE
    if edition == Edition.ROUNDED:
        return Analysis(model_of_run(run), from_json(results_of(run, edition)))
    match edition or edition_of(run):
        case Edition.FULL:
            return _load(run.pk, run.finished_at, "study_file", "results")
        case Edition.POOLED:
            ensure_pooled(run)
            return _load(run.pk, run.finished_at, "pooled_file", "pooled_results")
    raise PermissionDenied(ONLY_ROUNDED)


def rounded_analysis_of(run: Run) -> RoundedAnalysis:
    """Load the rounded edition of a released run."""
    return RoundedAnalysis(model_of_run(run), from_json(results_of(run, Edition.ROUNDED)))


def model_of_run(run: Run) -> StudyFile:
    """The revision that it analysed, which holds no expert and no answer."""
    return read_model(run.study.revisions.get(number=run.revision_number).document)[0]


# A finished run never changes, and reading a large one costs more than drawing its page.
# A run that a restore has put back in the queue finishes again, and may then hold another study.
@lru_cache(maxsize=6)
def _load(run_id: UUID, finished_at: datetime | None, file_column: str, results_column: str) -> Analysis:
    return Analysis(*read_stored(run_id, file_column, results_column))
