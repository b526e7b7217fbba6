"""Whose work comes next, so that no study starves another.

A message from the broker only wakes a worker. What it then takes is decided here, from the rows.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Max
from django.utils import timezone

from studies.models import Comparison, Leased, Run

# The models whose rows wait for the same workers, each with the path to its study.
Queue = Mapping[Any, str]
ANALYSES: Queue = {Run: "study", Comparison: "after__study"}
# Most runs end sooner than this by themselves, and one that gives way has to begin again.
_GIVES_WAY_AFTER = timedelta(seconds=15)


class Job(NamedTuple):
    created_at: datetime
    pk: UUID
    study_id: UUID
    attempt: int
    model: Any


def in_turn(queue: Queue) -> Iterator[Job]:
    """The waiting jobs, each chosen only when it is asked for. One that the caller could not claim is passed over."""
    offered: set[Job] = set()
    while waiting := [job for job in _jobs(queue, status=Leased.Status.QUEUED) if job not in offered]:
        job = _first_of(queue, waiting)
        offered.add(job)
        yield job


def _first_of(queue: Queue, waiting: list[Job]) -> Job:
    """The oldest job of the study that holds the fewest workers and, among those, has gone longest without one."""
    studies = {job.study_id for job in waiting}
    if len(studies) == 1:
        return waiting[0]
    workers, leases = Counter(job.study_id for job in _in_progress(queue)), _last_leases(queue, studies)
    return min(waiting, key=lambda job: (workers[job.study_id], job.study_id in leases, leases.get(job.study_id)))


def must_give_way(pk: UUID) -> bool:
    """Whether this analysis is to be handed back, since its study holds several workers and another waits for one.

    Only the newest such analysis gives way, and never a study's oldest, so every study gets on.
    """
    in_progress = _in_progress(ANALYSES)
    oldest = {job.study_id: job for job in reversed(in_progress)}
    further = [job for job in in_progress if job != oldest[job.study_id]]
    if not further or further[-1].pk != pk:
        return False
    now = timezone.now()
    overdue = _jobs(ANALYSES, status=Leased.Status.QUEUED, created_at__lt=now - _GIVES_WAY_AFTER)
    studies = {job.study_id for job in overdue} - oldest.keys()
    leases = _last_leases(ANALYSES, studies)
    # A study whose last lease has yet to run out is only between two of its jobs.
    return any(study not in leases or leases[study] < now for study in studies)


def _jobs(queue: Queue, **conditions: Any) -> list[Job]:
    """Oldest first."""
    return sorted(
        Job._make((*row, model))
        for model, study in queue.items()
        for row in model.objects.filter(**conditions).values_list("created_at", "pk", study, "attempt")
    )


def _in_progress(queue: Queue) -> list[Job]:
    return _jobs(queue, status=Leased.Status.RUNNING, lease_until__gte=timezone.now())


def _last_leases(queue: Queue, studies: Collection[UUID]) -> dict[UUID, datetime]:
    """A row keeps its lease when it ends, which tells when its study last had a worker."""
    leases: dict[UUID, datetime] = {}
    for model, study in queue.items():
        leased = model.objects.filter(**{f"{study}__in": studies}, lease_until__isnull=False)
        for study_id, until in leased.order_by().values_list(study).annotate(Max("lease_until")):
            leases[study_id] = max(until, leases.get(study_id, until))
    return leases
