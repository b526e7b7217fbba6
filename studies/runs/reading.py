"""A finished run's study file and results, side by side."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from pydantic import ValidationError
from pydantic_core import from_json

from engine.study.common_causes import CausePart, parts_of
from engine.study.parts import ELEMENT_SECTIONS, Element
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from studies.documents import read_model
from studies.models import Edition, Run
from studies.runs.parts import named_part
from studies.runs.pooled import ONLY_ROUNDED, edition_of, ensure_pooled, results_of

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
    study_file, results = Run.objects.values_list(file_column, results_column).get(pk=run_id)
    with collector_paused():
        return Analysis(_read_checked(from_json(study_file)), from_json(results))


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
