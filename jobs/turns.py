"""Whose job comes next, so that no study starves another."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from django.db.models import Max
from django.utils import timezone

from jobs.models import Job

# The models whose rows wait for the same workers, each with the path to its study.
Tables = Mapping[type[Job], str]
# Most runs end sooner than this by themselves, and one that gives way has to begin again.
_GIVES_WAY_AFTER = timedelta(seconds=15)


class Turn(NamedTuple):
    """As much of a job as decides its place."""

    created_at: datetime
    pk: UUID
    study_id: UUID
    attempt: int
    model: type[Job]


def in_turn(tables: Tables) -> Iterator[Turn]:
    """Yield the waiting jobs, each chosen only when it is asked for. One that was not claimed is passed over."""
    offered: set[Turn] = set()
    while waiting := [job for job in _oldest_first(tables, status=Job.Status.QUEUED) if job not in offered]:
        job = _next_of(tables, waiting)
        offered.add(job)
        yield job


def _next_of(tables: Tables, waiting: list[Turn]) -> Turn:
    """Choose the oldest job of the study that holds the fewest workers and, of those, has gone longest without one."""
    studies = {job.study_id for job in waiting}
    if len(studies) == 1:
        return waiting[0]
    workers, leases = Counter(job.study_id for job in _in_progress(tables)), _last_leases(tables, studies)
    return min(waiting, key=lambda job: (workers[job.study_id], job.study_id in leases, leases.get(job.study_id)))


def must_give_way(tables: Tables, pk: UUID) -> bool:
    """Tell whether this job is to be handed back, since its study holds several workers and another waits for one.

    Only the newest such job gives way, and never a study's oldest, so every study gets on.
    """
    in_progress = _in_progress(tables)
    oldest = {job.study_id: job for job in reversed(in_progress)}
    further = [job for job in in_progress if job != oldest[job.study_id]]
    if not further or further[-1].pk != pk:
        return False
    now = timezone.now()
    overdue = _oldest_first(tables, status=Job.Status.QUEUED, created_at__lt=now - _GIVES_WAY_AFTER)
    studies = {job.study_id for job in overdue} - oldest.keys()
    leases = _last_leases(tables, studies)
    # A study whose last lease has yet to run out is only between two of its jobs.
    return any(study not in leases or leases[study] < now for study in studies)


def _oldest_first(tables: Tables, **conditions: object) -> list[Turn]:
    turns: list[Turn] = []
    for model, study in tables.items():
        due = model._default_manager.filter(**conditions).exclude(model.put_off_past(timezone.now()))
        turns += (Turn._make((*row, model)) for row in due.values_list("created_at", "pk", study, "attempt"))
    return sorted(turns)


def _in_progress(tables: Tables) -> list[Turn]:
    return _oldest_first(tables, status=Job.Status.RUNNING, lease_until__gte=timezone.now())


def _last_leases(tables: Tables, studies: Collection[UUID]) -> dict[UUID, datetime]:
    """Find when each study last had a worker. A row keeps its lease when it ends."""
    leases: dict[UUID, datetime] = {}
    for model, study in tables.items():
        leased = model._default_manager.filter(**{f"{study}__in": studies}, lease_until__isnull=False)
        for study_id, until in leased.order_by().values_list(study).annotate(Max("lease_until")):
            leases[study_id] = max(until, leases.get(study_id, until))
    return leases
