"""Comparisons as jobs: finding or queueing one, and what a worker does with it."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from engine.results.earlier import is_earlier
from engine.study.problems import Problem, StudyError
from jobs.leases import LeasedKind
from studies.access import sees_experts
from studies.documents import keyed
from studies.editions import ONLY_ROUNDED, is_rounded
from studies.models import Comparison, Run
from studies.queueing import ANALYSES
from studies.revisions import document_at
from studies.runs.aligning import StoredRun, compare_runs


def comparison_of(before: Run, after: Run) -> Comparison:
    """Find or queue the comparison for whoever `after.study` was fetched for. Raises StudyError."""
    if before.study_id != after.study_id:
        raise StudyError(
            [Problem("other-study", "runs", "The two runs belong to different studies. Choose two of one.")]
        )
    for run in (before, after):
        if run.status != Run.Status.DONE:
            raise StudyError([Problem("not-done", "runs", f"{run} has no results. Choose two finished runs.")])
        if is_rounded(run):
            raise PermissionDenied(ONLY_ROUNDED)
    is_pooled = not sees_experts(after.study)
    comparison = _found_or_queued(before, after, is_pooled=is_pooled)
    if comparison.document and is_earlier(dict(comparison.document)):
        # An earlier release's has no verdicts. Unlike a run it is no record, so it is made again.
        Comparison.objects.filter(pk=comparison.pk).delete()
        return _found_or_queued(before, after, is_pooled=is_pooled)
    return comparison


def _found_or_queued(before: Run, after: Run, *, is_pooled: bool) -> Comparison:
    comparison, is_new = Comparison.objects.get_or_create(before=before, after=after, is_pooled=is_pooled)
    if is_new:
        COMPARISONS.wake_worker(comparison.pk)
    comparison.before, comparison.after = before, after
    return comparison


def unfinished(before: Run, after: Run) -> QuerySet[Comparison]:
    """Select the reader's comparison unless it is done. Deleting it cancels it, or lets a failure be tried again."""
    own = Comparison.objects.filter(before=before, after=after, is_pooled=not sees_experts(after.study))
    return own.exclude(status=Comparison.Status.DONE)


def _compare(comparison: Comparison) -> None:
    before, after = (Run.objects.get(pk=run_id) for run_id in (comparison.before_id, comparison.after_id))
    old, new = _ids_by_key(before), _ids_by_key(after)
    renamed = [(place[0], id, new[place]) for place, id in old.items() if new.get(place, id) != id]

    def stored(run: Run) -> StoredRun:
        assert run.packed_results is not None
        return StoredRun(None if comparison.is_pooled else run.study_file, bytes(run.packed_results))

    comparison.finish(content=ANALYSES.call(comparison, compare_runs, stored(before), stored(after), renamed))


def _ids_by_key(run: Run) -> dict[tuple[str, str], str]:
    document = document_at(run.study, run.revision_number)
    return {(section, element["key"]): element["id"] for section, element in keyed(document)}


COMPARISONS = LeasedKind(task="elicitree.compare", model=Comparison, study="after__study", lane=ANALYSES, work=_compare)
