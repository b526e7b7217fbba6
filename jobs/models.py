"""The columns of a job that computes, and the writes by which its worker holds and ends it."""

import uuid
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any, Self

from django.db import models
from django.utils import timezone

from engine.study.problems import Problem
from jobs.outages import store_patiently

LEASE = timedelta(seconds=15)


class Job(models.Model):
    """Work that waits for a worker, which then holds it by a lease. A `jobs.leases.LeasedKind` claims it."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (Status.QUEUED, Status.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    # [{code, where, message}]
    errors = models.JSONField(default=list)
    # Counts the claims, so that a worker that has lost its lease can store nothing.
    attempt = models.PositiveIntegerField(default=0)
    # How often a lease ran out.
    losses = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)
    # When the broker was last told of it.
    sent_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @classmethod
    def at_stage(cls, stage: str) -> dict[str, str]:
        """Give the fields that store what the job is doing. A table without a `stage` column has none."""
        return {"stage": stage} if hasattr(cls, "stage") else {}

    @classmethod
    def put_off_past(cls, moment: datetime) -> models.Q:
        """Select the rows that no worker is to take yet at this moment. A table without `due_at` has none."""
        return models.Q(due_at__gt=moment) if hasattr(cls, "due_at") else models.Q(pk__in=[])

    def held(self) -> models.QuerySet[Self]:
        """Select this row, unless it was cancelled, deleted or taken over since this attempt claimed it."""
        return type(self)._default_manager.filter(pk=self.pk, status=self.Status.RUNNING, attempt=self.attempt)

    def renew(self, stage: str = "") -> bool:
        """Extend the lease, and return whether this attempt still holds it."""
        return bool(self.held().update(lease_until=timezone.now() + LEASE, **self.at_stage(stage)))

    def finish(self, **fields: object) -> None:
        """Store what the work made, if this attempt still holds the lease."""
        end(self.held(), self.Status.DONE, **self.at_stage(""), **fields)

    def hand_back(self) -> None:
        """Queue the job again for the next worker, if this attempt still holds the lease."""
        store_patiently(lambda: self.held().update(status=self.Status.QUEUED, lease_until=None, **self.at_stage("")))


def end(jobs: models.QuerySet[Any], status: Job.Status, problems: Sequence[Problem] = (), /, **fields: object) -> None:
    """Store how these jobs ended, and wait for the database if it is away."""
    errors = [problem.as_json() for problem in problems]
    store_patiently(lambda: jobs.update(status=status, errors=errors, finished_at=timezone.now(), **fields))


def delete_if_any(rows: models.QuerySet[Any]) -> None:
    """Delete rows in a sweep. On SQLite, even deleting nothing would make others wait to write."""
    if rows.exists():
        rows.delete()
