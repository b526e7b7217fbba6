import uuid

from django.db import models
from django.utils import timezone


class Leased(models.Model):
    """Work that waits for a worker, which then holds it by a lease. `studies.runs.leases` claims and ends it."""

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
