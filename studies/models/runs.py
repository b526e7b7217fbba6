"""An analysis of a frozen study, its release to reviewers, and a comparison of two."""

import json
from functools import cached_property

from django.db import models
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from engine.results.comparison import ComparisonDocument, Differences
from engine.results.packed import Packed
from jobs.models import Job
from studies.models.studies import Study


class Edition(models.TextChoices):
    """How much of a run a reader gets."""

    FULL = "full"
    # The same figures, with the panel as one voice.
    POOLED = "pooled"
    # The verdicts, and few figures with few digits.
    ROUNDED = "rounded"


class RunManager(models.Manager["Run"]):
    def get_queryset(self) -> models.QuerySet["Run"]:
        # These can be megabytes each, and most readers want neither.
        return super().get_queryset().defer("study_file", "packed_results")


class Run(Job):
    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    number = models.PositiveIntegerField()
    # Null for a run that a change of the panel started.
    started_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    cause = models.TextField(blank=True)
    # No worker takes it before then, so that a burst of records shares it.
    due_at = models.DateTimeField(null=True, blank=True)

    # What was analysed. An automatic run is frozen only when a worker claims it, and has none of these until then.
    study_file = models.TextField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True)
    revision_number = models.PositiveIntegerField(default=0)
    panel_version = models.PositiveIntegerField(default=0)
    last_rating_id = models.BigIntegerField(default=0)
    # The panel's seats, if it is asked anything; those with an answer that counts; and of these, those with gaps.
    seat_count = models.PositiveIntegerField(default=0)
    counted_seats = models.PositiveIntegerField(default=0)
    partial_seats = models.PositiveIntegerField(default=0)
    # [{expert, reason, left_out}]: the seats on whose account the results are provisional.
    awaited = models.JSONField(default=list)

    engine_version = models.CharField(max_length=50, blank=True)
    # The results, and the pooled study file and results, in which each rated event is reduced to its aggregate so
    # that they tell of no one expert. Null until the run is done.
    packed_results = models.BinaryField(null=True, blank=True)
    # The results' own `verdict`, for lists of runs. `stored_runs.verdict_of` fills in an earlier release's.
    verdict = models.JSONField(null=True, blank=True)
    pooled_sha256 = models.CharField(max_length=64, blank=True)
    # What the analysis is doing, in words, or was doing when it was stopped. Up to a second behind.
    stage = models.TextField(blank=True)

    started_at = models.DateTimeField(null=True, blank=True)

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

    def unpacked(self) -> Packed:
        """Open a finished run's texts, to read them by part."""
        assert self.packed_results is not None
        return Packed(bytes(self.packed_results))

    @property
    def results(self) -> str:
        """The whole JSON, which can be hundreds of megabytes. Like the next two, it is empty until the run is done."""
        return self.unpacked().text("results") if self.packed_results else ""

    @property
    def pooled_results(self) -> str:
        return self.unpacked().text("pooled_results") if self.packed_results else ""

    @property
    def pooled_file(self) -> str:
        return self.unpacked().text("pooled_file") if self.packed_results else ""

    def has_versions_of(self, study: Study) -> bool:
        """Tell whether the model and the panel are as they were when it was frozen. A change may bear on no result."""
        return (self.revision_number, self.panel_version) == (study.revision_number, study.panel.version)

    @property
    def is_gathering_records(self) -> bool:
        return self.due_at is not None and self.due_at > timezone.now()

    @property
    def elapsed_seconds(self) -> float | None:
        """Count the time since a worker took it up, and until it ended."""
        if self.started_at is None or self.status == self.Status.QUEUED:
            return None
        # The worker's clock may be ahead of this machine's.
        return max(((self.finished_at or timezone.now()) - self.started_at).total_seconds(), 0)

    @property
    def experts_in_words(self) -> str:
        """Say how many experts it rests on, as in "2 of 3 experts in full, 1 in part"."""
        whole = f"{self.counted_seats - self.partial_seats} of {self.seat_count} expert{pluralize(self.seat_count)}"
        return f"{whole} in full, {self.partial_seats} in part" if self.partial_seats else whole

    @property
    def shortfall_in_words(self) -> str:
        """Say how many experts' answers it lacks in whole or in part, or nothing if it has them all."""
        absent = self.seat_count - self.counted_seats
        gaps = [f"{self.partial_seats} answered on only some of the events"] if self.partial_seats else []
        gaps += [f"{absent} {pluralize(absent, 'has,have')} no answer that counts"] if absent else []
        seats = f"{self.seat_count} expert{pluralize(self.seat_count)}"
        return f"Of {seats}, {' and '.join(gaps)}. Each event is pooled among those who rated it." if gaps else ""


class ReleaseManager(models.Manager["Release"]):
    def get_queryset(self) -> models.QuerySet["Release"]:
        return super().get_queryset().defer("rounded_results")


class Release(models.Model):
    """A run that reviewers see although the panel is confidential. Releases are judged in the order of their keys."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="release")
    created_at = models.DateTimeField(default=timezone.now)
    # Sentences on how the pooled edition could be tied to a person. Null until `disclosure.assessed` has looked.
    dangers = models.JSONField(null=True, blank=True)
    rounded_results = models.TextField(blank=True)

    objects = ReleaseManager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Release of {str(self.run).lower()}"

    @property
    def edition(self) -> Edition:
        return Edition.POOLED if self.dangers == [] else Edition.ROUNDED


class Comparison(Job):
    """Two finished runs compared."""

    before = models.ForeignKey(Run, models.CASCADE, related_name="+")
    after = models.ForeignKey(Run, models.CASCADE, related_name="+")
    # Made from the pooled files alone, for those who may not see the experts.
    is_pooled = models.BooleanField()
    # JSON as text, since jsonb would reorder keys.
    content = models.TextField(blank=True)
    stage = models.TextField(blank=True)

    objects = models.Manager["Comparison"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["before", "after", "is_pooled"], name="one_comparison_a_pair")]

    def __str__(self) -> str:
        return f"{self.before} and {str(self.after).lower()}"

    @cached_property
    def document(self) -> ComparisonDocument | None:
        if self.status != self.Status.DONE:
            return None
        differences: Differences = json.loads(self.content)
        return {
            "before": {"id": str(self.before.pk), "number": self.before.number},
            "after": {"id": str(self.after.pk), "number": self.after.number},
            "pooled": self.is_pooled,
            **differences,
        }
