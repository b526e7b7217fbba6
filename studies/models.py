import json
import uuid
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NoReturn

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import AppendOnly, AuditEntry, User
from elicitation.models import Panel


class Role(models.TextChoices):
    LEAD = "lead"
    REVIEWER = "reviewer"


class Study(models.Model):
    panel = models.OneToOneField(Panel, models.CASCADE, primary_key=True, related_name="+")
    # Revisions are numbered from 1, and the greatest is the current one.
    revision_number = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    archived_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("studies:dashboard", args=[self.pk])

    @property
    def title(self) -> str:
        return self.panel.title

    @property
    def revision(self) -> "Revision":
        return self.revisions.get(number=self.revision_number)

    @cached_property
    def restored_at(self) -> datetime | None:
        """A restore rewinds revision numbers and panel versions, so what is cached by them is cached by this too."""
        return last_restore().first()


def last_restore() -> "models.QuerySet[AuditEntry, datetime]":
    restores = AuditEntry.objects.filter(study_id=None, action="backup-restored")
    return restores.order_by("-pk").values_list("at", flat=True)[:1]


class Membership(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "user"], name="one_role_a_study")]

    def __str__(self) -> str:
        return f"{self.user}: {self.role}"

    @property
    def other_role(self) -> Role:
        return Role.REVIEWER if self.role == Role.LEAD else Role.LEAD


class Revision(models.Model):
    """The study without its panel, as one edit left it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    # JSON as text, since jsonb would reorder keys.
    document = models.TextField()
    summary = models.TextField()
    # The number of the revision that this one takes back.
    undoes = models.PositiveIntegerField(null=True, blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    objects = AppendOnly.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_revision_a_number")]

    def __str__(self) -> str:
        return f"Revision {self.number}"


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        # These can be megabytes each, and most readers want neither.
        return super().get_queryset().defer("study_file", "results", "pooled_file", "pooled_results")


class Run(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (Status.QUEUED, Status.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    number = models.PositiveIntegerField()
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED, db_index=True)
    # Null for a run that a change of the panel started.
    started_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    cause = models.TextField(blank=True)

    # What was analysed. An automatic run is frozen only when a worker claims it, and has none of these until then.
    study_file = models.TextField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    revision_number = models.PositiveIntegerField(default=0)
    panel_version = models.PositiveIntegerField(default=0)
    last_rating_id = models.BigIntegerField(default=0)
    seat_count = models.PositiveIntegerField(default=0)
    # [{expert, reason, left_out}]: the seats on whose account the results are provisional.
    awaited = models.JSONField(default=list)

    engine_version = models.CharField(max_length=50, blank=True)
    results = models.TextField(blank=True)
    # The same study and results with each rated event reduced to its aggregate, so that they tell of no one expert.
    pooled_file = models.TextField(blank=True)
    pooled_results = models.TextField(blank=True)
    pooled_sha256 = models.CharField(max_length=64, blank=True)
    # [{code, where, message}]
    errors = models.JSONField(default=list)
    # What the analysis is doing, in words, or was doing when it was stopped. Up to a second behind.
    stage = models.TextField(blank=True)

    attempt = models.PositiveIntegerField(default=0)
    losses = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = RunManager()

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["study", "number"], name="one_run_a_number"),
            models.UniqueConstraint(
                fields=["study"], condition=models.Q(status="queued", sha256=""), name="one_unfrozen_run_a_study"
            ),
        ]

    def __str__(self) -> str:
        return f"Run {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("studies:run", args=[self.study_id, self.number])

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def elapsed_seconds(self) -> float | None:
        """Since a worker took it up, and until it ended."""
        if self.started_at is None or self.status == self.Status.QUEUED:
            return None
        # The worker's clock may be ahead of this machine's.
        return max(((self.finished_at or timezone.now()) - self.started_at).total_seconds(), 0)

    @property
    def counted_seats(self) -> int:
        return self.seat_count - sum(seat["left_out"] for seat in self.awaited)


class Record(models.Model):
    """A row that is written once. It goes only with its study."""

    objects = AppendOnly.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise TypeError(f"{type(self).__name__} rows are never changed")
        super().save(*args, **options)

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError(f"{type(self).__name__} rows are never deleted")


@dataclass(frozen=True)
class Statements:
    """What a study says in words. It is no part of the study file."""

    scope: str = ""
    assumptions: tuple[str, ...] = ()
    recommendations: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.scope or self.assumptions or self.recommendations)


class StatementsVersion(Record):
    """A study's statements as one edit left them. Numbered from 1, and the greatest is the current one."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="statement_versions")
    number = models.PositiveIntegerField()
    scope = models.TextField(blank=True)
    assumptions = models.JSONField(default=list)
    recommendations = models.JSONField(default=list)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["study", "number"], name="one_statements_version_a_number")]

    def __str__(self) -> str:
        return f"Version {self.number}"

    @property
    def statements(self) -> Statements:
        return Statements(self.scope, tuple(self.assumptions), tuple(self.recommendations))


class Comment(Record):
    """One entry of a thread: its opening, a reply, or the act of resolving or reopening it."""

    class Act(models.TextChoices):
        COMMENTED = "commented"
        REPLIED = "replied"
        RESOLVED = "resolved"
        REOPENED = "reopened"

    study = models.ForeignKey(Study, models.CASCADE, related_name="comments")
    # Threads are numbered from 1 in each study.
    thread = models.PositiveIntegerField()
    # Empty for a comment on the whole study. The name is for when the element is gone.
    element_key = models.CharField(max_length=64, blank=True)
    element_name = models.TextField(blank=True)
    revision_number = models.PositiveIntegerField()
    act = models.CharField(max_length=20, choices=Act)
    text = models.TextField(blank=True)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    # The author's, at the time.
    role = models.CharField(max_length=20, choices=Role)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Comment {self.thread}: {self.act}"


class SignOff(Record):
    run = models.ForeignKey(Run, models.CASCADE, related_name="sign_offs")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    # 0 if the study had no statements.
    statements_number = models.PositiveIntegerField()
    signed_at = models.DateTimeField()
    # What was signed, as engine.signatures makes it. The properties read it, so that they tell only what is hashed.
    content = models.TextField()
    sha256 = models.CharField(max_length=64)
    # Only for those who see the experts.
    salt = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Sign-off by {self.signer}"

    def get_absolute_url(self) -> str:
        return reverse("studies:sign-off", args=[self.run.study_id, self.run.number]) + f"#signed-{self.pk}"

    @cached_property
    def particulars(self) -> dict[str, Any]:
        return dict(json.loads(self.content))

    @property
    def signer(self) -> str:
        return str(self.particulars["signer"])

    @property
    def remark(self) -> str:
        return str(self.particulars["remark"])

    @property
    def open_comments(self) -> int:
        return int(self.particulars["open_comments"])

    @property
    def statements(self) -> Statements:
        signed = self.particulars
        return Statements(signed["scope"], tuple(signed["assumptions"]), tuple(signed["recommendations"]))
