import json
import uuid
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone

from studies.models import Run


class Comparison(models.Model):
    """Two finished runs compared. Workers hold it by a lease, as they do a run."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    before = models.ForeignKey(Run, models.CASCADE, related_name="+")
    after = models.ForeignKey(Run, models.CASCADE, related_name="+")
    # Made from the pooled files alone, for those who may not see the experts.
    is_pooled = models.BooleanField()
    status = models.CharField(max_length=20, choices=Run.Status, default=Run.Status.QUEUED, db_index=True)
    # JSON as text, since jsonb would reorder keys.
    content = models.TextField(blank=True)
    # [{code, where, message}]
    errors = models.JSONField(default=list)
    stage = models.TextField(blank=True)

    attempt = models.PositiveIntegerField(default=0)
    losses = models.PositiveIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)
    sent_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = models.Manager["Comparison"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["before", "after", "is_pooled"], name="one_comparison_a_pair")]

    def __str__(self) -> str:
        return f"{self.before} and {str(self.after).lower()}"

    @property
    def is_active(self) -> bool:
        return self.status in Run.ACTIVE

    @cached_property
    def document(self) -> dict[str, Any] | None:
        if self.status != Run.Status.DONE:
            return None
        runs = {"before": self.before, "after": self.after}
        named = {side: {"id": str(run.pk), "number": run.number} for side, run in runs.items()}
        return {**named, "pooled": self.is_pooled, **json.loads(self.content)}
