"""How a study differs from what a run analysed and a reviewer signed. The words tell of no one expert."""

import json
from functools import lru_cache
from typing import Any
from uuid import UUID

from studies.editing.differences import differences
from studies.editing.history import document_at
from studies.files import version_tag
from studies.freezing import freeze
from studies.models import Run, SignOff, Study
from studies.review.statements import parts_changed, statements_of
from studies.runs.reading import collector_paused

_MOST_NAMED = 6


def changes_since(sign_off: SignOff) -> list[str]:
    """A sentence for each change. None if the study is as it was signed, even by way of an undo."""
    run = sign_off.run
    parts = parts_changed(sign_off.statements, statements_of(run.study))
    return [*changes_since_run(run), *(f"The {part} changed." for part in parts)]


def changes_since_run(run: Run) -> list[str]:
    study = Study.objects.select_related("panel").get(pk=run.study_id)
    if (run.revision_number, run.panel_version) == (study.revision_number, study.panel.version):
        return []
    return list(_changes(run.pk, study, version_tag(study)))


@lru_cache(maxsize=64)
def _changes(run_id: UUID, study: Study, version: str) -> tuple[str, ...]:
    """Freezing checks the whole study, so it is done once for each `version` of it."""
    run = Run.objects.get(pk=run_id)
    with collector_paused():
        now = freeze(study).fields
    if now["sha256"] == run.sha256:
        return ()
    found = _in_the_document(study, run.revision_number)
    found += _in_the_panel(json.loads(run.study_file), json.loads(now["study_file"]))
    return tuple(found or ["The study file changed."])


def _in_the_document(study: Study, revision_number: int) -> list[str]:
    found = differences(document_at(study, revision_number), document_at(study, study.revision_number))
    return [f"{one.verb} {one.subject}." for one in found[:_MOST_NAMED]]


def _in_the_panel(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    return ["The panel changed."] if before.get("experts") != after.get("experts") else []
