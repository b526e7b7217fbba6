"""A finished run's study file and results, side by side."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any
from uuid import UUID

from engine.study.schema import Study as StudyFile
from engine.study.validation import examine
from studies.models import Run

Result = dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    file: StudyFile
    results: dict[str, Any]

    @cached_property
    def by_id(self) -> dict[str, Result]:
        """The result of everything that has a value."""
        sections = ("events", "gates", "outcomes", "groups")
        return {name: result for section in sections for name, result in self.results.get(section, {}).items()}

    @cached_property
    def headline_kinds(self) -> dict[str, str]:
        """The results that a study is done for, each with what it is."""
        return (
            {group.id: "group" for group in self.file.groups}
            | {gate.id: "top event" for gate in self.file.top_gates}
            | {outcome.id: "outcome" for outcome in self.file.outcomes}
        )

    def name_of(self, element_id: str) -> str:
        return self.file.elements[element_id].name

    def headline(self, element_id: str) -> float:
        """The figure that the study's method puts first."""
        result = self.by_id[element_id]
        return float(result["fuzzy"]["value"] if self.file.method.headline == "fuzzy" else result["point"])


def analysis_of(run: Run) -> Analysis:
    assert run.status == Run.Status.DONE
    return _load(run.pk)


# A finished run never changes, and reading a large one costs more than drawing its page.
@lru_cache(maxsize=8)
def _load(run_id: UUID) -> Analysis:
    study_file, results = Run.objects.values_list("study_file", "results").get(pk=run_id)
    return Analysis(examine(json.loads(study_file))[0], json.loads(results))
