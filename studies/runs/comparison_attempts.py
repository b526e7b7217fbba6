"""One worker's attempt at a comparison."""

import json
from functools import partial
from uuid import UUID

from django.utils import timezone

from studies.documents import keyed
from studies.editions import ensure_pooled
from studies.models import Comparison, Run
from studies.revisions import document_at
from studies.runs import attempts, computing
from studies.runs.aligning import REQUEST
from studies.runs.leases import claimed, held, logged


def execute(comparison_id: UUID | str) -> None:
    """Claim a comparison, compute it and store how it ended. One that is not queued is left alone."""
    with computing.COMPUTER.reserved() as available:
        if available and (comparison := claim(comparison_id)):
            with logged(comparison):
                attempts.compute(comparison, partial(request_for, comparison), lambda parts: finish(comparison, *parts))


def claim(comparison_id: UUID | str) -> Comparison | None:
    return claimed(Comparison, comparison_id)


def finish(comparison: Comparison, content: str) -> None:
    held(comparison).update(status=Comparison.Status.DONE, content=content, stage="", finished_at=timezone.now())


def request_for(comparison: Comparison) -> str:
    """One line for the computing child. JSON holds no raw tab, so the stored texts go in unparsed."""
    runs = [Run.objects.get(pk=run_id) for run_id in (comparison.before_id, comparison.after_id)]
    texts: list[str] = []
    for run in runs:
        if comparison.is_pooled:
            ensure_pooled(run)
        texts += (run.pooled_file, run.pooled_results) if comparison.is_pooled else (run.study_file, run.results)
    old, new = map(_ids_by_key, runs)
    renamed = [(place[0], id, new[place]) for place, id in old.items() if new.get(place, id) != id]
    return "\t".join((REQUEST, *texts, json.dumps(renamed)))


def _ids_by_key(run: Run) -> dict[tuple[str, str], str]:
    document = document_at(run.study, run.revision_number)
    return {(section, element["key"]): element["id"] for section, element in keyed(document)}
