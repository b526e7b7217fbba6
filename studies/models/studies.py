"""A study, the people who have a role in it, and its revisions."""

from datetime import datetime
from functools import cached_property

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
        """A restore rewinds revision numbers and panel versions, so they name a state only together with this."""
        restores = AuditEntry.objects.filter(study_id=None, action="backup-restored")
        return restores.values_list("at", flat=True).last()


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


class PanelChanges(models.Model):
    """What a revision did to the panel. It stands apart from the revision, since erasure has to rewrite it."""

    revision = models.OneToOneField(Revision, models.CASCADE, primary_key=True, related_name="panel_changes")
    # A file may be named after an expert, so no summary holds this.
    file_name = models.TextField(blank=True)
    # A list of `elicitation.changes.Change`, as JSON text, since jsonb would respell numbers.
    changes = models.TextField()
    # An import from before these rows were kept, which may have done anything to the panel.
    is_unknown = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Panel changes of {self.revision}"
