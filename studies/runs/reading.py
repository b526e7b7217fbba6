"""A finished run's study file and results, side by side."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from pydantic_core import from_json

from engine.study.common_causes import CausePart, parts_of
from engine.study.parts import ELEMENT_SECTIONS, Element
from engine.study.schema import Study as StudyFile
from studies.documents import read_model
from studies.models import Edition, Run
from studies.runs.parts import named_part
from studies.runs.pooled import ONLY_ROUNDED, edition_of, ensure_pooled, results_of
from studies.runs.stored import read_stored

Result = dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    file: StudyFile
    results: dict[str, Any]

    @cached_property
    def by_id(self) -> dict[str, Result]:
        """The result of everything that has a value."""
        return {name: result for section in ELEMENT_SECTIONS for name, result in self.results.get(section, {}).items()}

    @cached_property
    def headline_kinds(self) -> dict[str, str]:
        """The results that a study is done for, each with what it is."""
        return (
            {group.id: "group" for group in self.file.groups}
            | {tree.id: "bow-tie top event" for tree in self.file.event_trees if tree.threats}
            | {gate.id: "top event" for gate in self.file.top_gates}
            | {outcome.id: "outcome" for outcome in self.file.outcomes}
        )

    @cached_property
    def parts(self) -> dict[str, CausePart]:
        return parts_of(self.file)

    def element(self, name: str) -> Element:
        """An element of the study, or a part of one of its common-cause groups."""
        return self.file.elements.get(name) or named_part(self.file, self.parts[name])

    def name_of(self, element_id: str) -> str:
        return self.element(element_id).name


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


def model_of_run(run: Run) -> StudyFile:
    """The revision that it analysed, which holds no expert and no answer."""
    return read_model(run.study.revisions.get(number=run.revision_number).document)[0]


# A finished run never changes, and reading a large one costs more than drawing its page.
# A run that a restore has put back in the queue finishes again, and may then hold another study.
@lru_cache(maxsize=6)
def _load(run_id: UUID, finished_at: datetime | None, file_column: str, results_column: str) -> Analysis:
    return Analysis(*read_stored(run_id, file_column, results_column))
