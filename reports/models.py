"""The table of files."""

from django.db import models

from jobs.models import Job
from reports.kinds import KINDS, filename_of
from studies.models import Edition, Run


class ExportManager(models.Manager["Export"]):
    def get_queryset(self) -> models.QuerySet["Export"]:
        return super().get_queryset().defer("file")


class Export(Job):
    """A file made from a run, or the promise of one."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20)
    edition = models.CharField(max_length=20, choices=Edition, default=Edition.FULL)
    # A digest of what the file shows besides the run.
    state = models.CharField(max_length=64)
    is_signed = models.BooleanField()

    # An export is never cancelled.
    status = models.CharField(
        max_length=20,
        choices=[choice for choice in Job.Status.choices if choice[0] != Job.Status.CANCELLED],
        default=Job.Status.QUEUED,
        db_index=True,
    )
    # When somebody was first told of the failure.
    told_at = models.DateTimeField(null=True, blank=True)

    size = models.PositiveIntegerField(default=0)
    file = models.BinaryField(default=b"")

    objects = ExportManager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "kind", "edition", "state"], name="one_export_a_state")]

    def __str__(self) -> str:
        return f"{KINDS[self.kind].name} of {self.run}"

    @property
    def content(self) -> bytes:
        return bytes(self.file)

    @property
    def content_type(self) -> str:
        return KINDS[self.kind].content_type

    @property
    def filename(self) -> str:
        title, number = self.run.study.title, self.run.number
        return filename_of(title, number, self.kind, is_signed=self.is_signed, edition=self.edition)
