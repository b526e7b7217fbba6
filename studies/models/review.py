"""A study's statements, its comments and the sign-offs of its runs."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User, WrittenOnce
from presentation.register import Entry
from studies.models.runs import Run
from studies.models.studies import Role, Study


@dataclass(frozen=True)
class Statements:
    """What a study says in words. It is no part of the study file, but see `studies.duties` on recommendations."""

    scope: str = ""
    assumptions: tuple[str, ...] = ()
    recommendations: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.scope or self.assumptions or self.recommendations)


class StatementsVersion(WrittenOnce):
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


class Comment(WrittenOnce):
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


class SignOff(WrittenOnce):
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

    @property
    def register(self) -> list[Entry]:
        return [Entry(**one) for one in self.particulars.get("register", ())]
