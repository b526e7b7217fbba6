import uuid

from django.db import models
from django.utils import timezone

from reports.kinds import KINDS, filename_of
from studies.models import Run


class ExportManager(models.Manager["Export"]):
    def get_queryset(self) -> models.QuerySet["Export"]:
        return super().get_queryset().defer("file")


class Export(models.Model):
    """A file made from a run, or the promise of one. The row is the truth, not the broker."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20)
    is_pooled = models.BooleanField()
    # A digest of what the file shows besides the run.
    state = models.CharField(max_length=64)
    is_signed = models.BooleanField()

    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    # [{code, where, message}]
    errors = models.JSONField(default=list)
    # When somebody was first told of the failure.
    told_at = models.DateTimeField(null=True, blank=True)

    attempt = models.PositiveIntegerField(default=0)
    losses = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    size = models.PositiveIntegerField(default=0)
    # Last, since SQLite reads through it to reach any later column.
    file = models.BinaryField(default=b"")

    objects = ExportManager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "kind", "is_pooled", "state"], name="one_export_a_state")]

    def __str__(self) -> str:
        return f"{KINDS[self.kind].name} of {self.run}"

    @property
    def is_active(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.RUNNING)

    @property
    def content(self) -> bytes:
        return bytes(self.file)

    @property
    def content_type(self) -> str:
        return KINDS[self.kind].content_type

    @property
    def filename(self) -> str:
        title, number = self.run.study.title, self.run.number
        return filename_of(title, number, self.kind, is_signed=self.is_signed, is_pooled=self.is_pooled)
