"""Reading a finished run's row, with no regard to who may see it. Pages go through `editions.analysis_of`."""

import json
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from uuid import UUID

from pydantic import ValidationError
from pydantic_core import from_json

from engine.results import Overall
from engine.results.earlier import (
    Correction,
    add_judgements,
    as_computed,
    corrections_to,
    corrections_to_verdict,
    is_earlier,
)
from engine.results.packed import TextName
from engine.runtime import collector_paused
from engine.signatures import sha256_of
from engine.study.parts import Document, as_document
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from presentation.analysis import Analysis
from studies.caching import MODEL_BYTES_PER_CHARACTER, cached_within
from studies.models import Run


def read_stored(run: Run, *, is_pooled: bool = False) -> Analysis:
    """Read a run's full or pooled study file and results. They are shared between readers, so never change them."""
    return _read(run.pk, run.finished_at, is_pooled)


# A finished run never changes, and reading a large one costs more than drawing its page.
# A run that a restore has put back in the queue finishes again, and may then hold another study.
@cached_within(megabytes=96)
def _read(run_id: UUID, finished_at: datetime | None, is_pooled: bool) -> tuple[Analysis, int]:
    run = Run.objects.defer(None).get(pk=run_id)
    packed = run.unpacked()
    study_file = packed.text("pooled_file") if is_pooled else run.study_file
    name: TextName = "pooled_results" if is_pooled else "results"
    with collector_paused():
        stored = packed.results(name)
        analysis = Analysis(_read_checked(as_computed(from_json(study_file))), stored, is_earlier=is_earlier(stored))
    add_judgements(analysis.file, analysis.results)
    return analysis, packed.parsed_size(name) + MODEL_BYTES_PER_CHARACTER * len(study_file)


def verdict_of(run: Run) -> Overall | None:
    """Give a finished run's verdict, which every edition shares. An earlier run's is worked out once, and kept."""
    if run.status != Run.Status.DONE:
        return None
    if run.verdict is None:
        run.verdict = read_stored(run).results["verdict"]
        Run.objects.filter(pk=run.pk, finished_at=run.finished_at).update(verdict=run.verdict)
    verdict: Overall = run.verdict
    return verdict


class Reread(NamedTuple):
    """A run as this release would take its study file."""

    sha256: str  # of that file with the defaults that the method has gained since
    corrections: list[Correction]


def reread(run: Run) -> Reread | None:
    """Read afresh a finished run of an earlier release. None for any other."""
    return _reread(run.pk, run.finished_at) if run.status == Run.Status.DONE else None


# A run that a restore has put back in the queue finishes again, and may then hold another study.
@lru_cache(maxsize=256)
def _reread(run_id: UUID, finished_at: datetime | None) -> Reread | None:
    # Every file that this release freezes names the deciding figure, so the database can pass those over.
    earlier = Run.objects.filter(pk=run_id).exclude(study_file__contains='"judge_by": ')
    if not (run := earlier.defer(None).first()):
        return None
    with collector_paused():
        document, results = from_json(run.study_file), dict(run.unpacked().results("results"))
        file = _read_checked(document)
        corrections = [*corrections_to(file, document, results), *corrections_to_verdict(file, results)]
        return Reread(sha256_of(frozen_text(file)), corrections)


def corrections_of(run: Run) -> list[Correction]:
    """List the corrections that may move a run's results. They follow from the model, and tell of no expert."""
    return found.corrections if (found := reread(run)) else []


def frozen_text(file: StudyFile) -> str:
    return json.dumps(as_document(file), ensure_ascii=False)


def _read_checked(document: Document) -> StudyFile:
    """Read a file that passed every check when it was frozen. Only one that this version refuses needs them again."""
    try:
        terms = StudyFile.model_validate({"scale": document["scale"]}).terms
        return StudyFile.model_validate(document, context=terms)
    except ValidationError:
        return examine(document)[0]
