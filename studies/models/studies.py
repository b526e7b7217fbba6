"""A study, the people who have a role in it, and its revisions."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import AppendOnly, AuditEntry, User
from elicitation.models import Panel
from studies import patches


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
    """The study without its panel, as one edit left it.

    The current revision is stored whole. Most earlier ones are stored as a patch to the one that follows them.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="revisions")
    number = models.PositiveIntegerField()
    # One of these two is empty. Read `document`.
    whole = models.TextField(blank=True)
    patch = models.TextField(blank=True)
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

    @cached_property
    def document(self) -> str:
        """JSON as text, since jsonb would reorder keys."""
        if self.whole:
            return self.whole
        onward = Revision.objects.filter(study=self.study_id, number__gte=self.number)
        next_whole = onward.filter(patch="").order_by("number").values("number")[:1]
        # In one query, since an edit may turn that revision into a patch at any moment.
        texts = texts_backwards(onward.filter(number__lte=models.Subquery(next_whole)), at_once=True)
        [document] = (str(text) for number, text in texts if number == self.number)
        return document


def texts_backwards(
    revisions: models.QuerySet[Revision], *, at_once: bool = False
) -> Iterator[tuple[int, patches.Text]]:
    """Yield the numbers and documents of consecutive revisions, the last of which is whole, from that one back.

    A text holds only until the next is asked for.
    """
    rows, text = revisions.order_by("-number").values_list("number", "whole", "patch"), patches.Text("")
    for number, whole, patch in rows if at_once else rows.iterator(chunk_size=20):
        if whole:
            text = patches.Text(whole)
        else:
            text.apply(patch)
        yield number, text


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
