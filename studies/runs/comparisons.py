"""Finding, queueing and discarding comparisons."""

from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.utils import timezone

from accounts.dispatch import send_on_commit
from engine.study.problems import Problem, StudyError
from studies.access import sees_experts
from studies.editions import ONLY_ROUNDED, is_rounded
from studies.models import Comparison, Run

TASK = "elicitree.compare"
_FAILURE_STANDS_FOR = timedelta(minutes=1)


def comparison_of(before: Run, after: Run) -> Comparison:
    """The kept comparison for whoever `after.study` was fetched for, queued if there is none. Raises StudyError."""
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
    comparison, is_new = Comparison.objects.get_or_create(before=before, after=after, is_pooled=is_pooled)
    if is_new:
        send_on_commit(TASK, str(comparison.pk))
    comparison.before, comparison.after = before, after
    return comparison


def tried_again_in_time(comparison: Comparison) -> Comparison:
    """For a script, which has no button to press. A failure is the answer for a minute after it was first given."""
    if comparison.status != Comparison.Status.FAILED:
        return comparison
    failed, now = Comparison.objects.filter(pk=comparison.pk, status=Comparison.Status.FAILED), timezone.now()
    # A failed row is sent to no worker, so a `sent_at` after its end is when the failure was first sent to a script.
    if comparison.finished_at and comparison.sent_at <= comparison.finished_at:
        failed.update(sent_at=now)
    elif now - comparison.sent_at > _FAILURE_STANDS_FOR:
        failed.delete()
        return comparison_of(comparison.before, comparison.after)
    return comparison


def unfinished(before: Run, after: Run) -> QuerySet[Comparison]:
    """Deleting it cancels it, since the worker finds its lease gone, and lets one that failed be tried again."""
    own = Comparison.objects.filter(before=before, after=after, is_pooled=not sees_experts(after.study))
    return own.exclude(status=Comparison.Status.DONE)
