"""A finished run's study file and results, side by side."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

from pydantic import ValidationError
from pydantic_core import from_json

from engine.study.common_causes import CausePart, parts_of
from engine.study.parts import ELEMENT_SECTIONS, Element
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from studies.access import sees_experts
from studies.models import Run
from studies.runs.parts import named_part
from studies.runs.pooled import ensure_pooled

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


def analysis_of(run: Run) -> Analysis:
    """The pooled analysis, unless `run.study` was fetched for someone who sees its experts."""
    assert run.status == Run.Status.DONE
    if sees_experts(run.study):
        return _load(run.pk, run.finished_at, "study_file", "results")
    ensure_pooled(run)
    return _load(run.pk, run.finished_at, "pooled_file", "pooled_results")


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
