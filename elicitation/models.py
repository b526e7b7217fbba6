"""Panels and what belongs to them. Questions never change, and answers are only added."""

import json
import uuid
from collections.abc import Sequence
from functools import cached_property, lru_cache

from django.db import models
from django.utils import timezone

from accounts.models import AppendOnly, User
from elicitation.answers import Quantity
from engine.study.scales import Term


class Channel(models.TextChoices):
    """How a rating came."""

    MAILED = "mailed", "by a mailed link"
    COPIED = "copied", "by a copied link"
    IMPORTED = "imported", "from a file"
    LEAD = "lead", "entered by the lead"


class Panel(models.Model):
    """The experts of one study. It has the study's id, and its row is the lock for every change to either."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    # Counts every change that a run could see.
    version = models.PositiveIntegerField(default=0)
    title = models.TextField()
    briefing = models.TextField(blank=True)
    # The study's method as JSON text, for the number under each term and the profile's pick lists.
    method = models.TextField(default="{}")
    shows_numbers = models.BooleanField(default=True)
    # While its study is archived, no link opens a seat.
    is_closed = models.BooleanField(default=False)
    # Then only leads see names, profiles, single ratings and weights.
    is_confidential = models.BooleanField(default=False)
    # The fewest experts who should have judged each event. 0 is no quorum.
    quorum = models.PositiveIntegerField(default=0)
    # {seat's code: {seat's code: how many times the first outweighs the second}}
    comparisons = models.JSONField(default=dict)
    # {a question's meaning: a hash of the words that it stands for}. Null until a round is first opened or closed.
    fixed_wording = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return self.title


class Round(models.Model):
    panel = models.ForeignKey(Panel, models.CASCADE, related_name="rounds")
    number = models.PositiveIntegerField()
    opened_at = models.DateTimeField(default=timezone.now)
    # Null for a first round that nobody has formally opened, whose questions follow the model.
    opened_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    briefing = models.TextField(blank=True)
    deadline = models.DateField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)
    # {seat's code, or "" for any other seat: the keys of the events put to it}. With neither, a seat is asked all.
    assignments = models.JSONField(default=dict)
    # {seat's code: the ids of the questions put to it}, since the model and the panel go on changing.
    asked_at_close = models.JSONField(default=dict)
    # When the worker sent its one reminder.
    reminded_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["panel", "number"], name="one_round_a_number")]

    def __str__(self) -> str:
        return f"Round {self.number}"

    @property
    def is_overdue(self) -> bool:
        return self.deadline is not None and self.deadline < timezone.localdate()

    def put_to(self, seat: "Seat", questions: Sequence["Question"]) -> list["Question"]:
        """Pick those of these questions that the round asks the seat."""
        chosen = self.assignments.get(seat.code, self.assignments.get(""))
        keys = set(chosen or ())
        return [question for question in questions if chosen is None or question.event_key in keys]


class Seat(models.Model):
    """One expert's place on a panel. Runs know it only by its code, so that the rest can be erased."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    panel = models.ForeignKey(Panel, models.CASCADE, related_name="seats")
    number = models.PositiveIntegerField()
    # The expert's id in an imported file, where that is not the seat's code.
    alias = models.TextField(blank=True)
    name = models.TextField(blank=True)
    description = models.TextField(blank=True)
    source = models.TextField(blank=True)
    email = models.EmailField(blank=True)
    title = models.TextField(blank=True)
    years = models.FloatField(null=True, blank=True)
    education = models.TextField(blank=True)
    # The entries of the score table that the lead chose for a title or an education which it does not list.
    title_counts_as = models.TextField(blank=True)
    education_counts_as = models.TextField(blank=True)
    weight = models.FloatField(null=True, blank=True)
    # The factor on the expert's belief masses. Null counts as 1.
    reliability = models.FloatField(null=True, blank=True)
    # No file overwrites a profile that the expert gave, or brings back a seat that a lead removed.
    gave_own_profile = models.BooleanField(default=False)
    removed_by_hand = models.BooleanField(default=False)
    removed_at = models.DateTimeField(null=True, blank=True)
    exclusion_reason = models.TextField(blank=True)
    consented_at = models.DateTimeField(null=True, blank=True)
    # What the expert was told when they agreed.
    consented_to = models.TextField(blank=True)
    conflict_of_interest = models.TextField(blank=True)
    erased_at = models.DateTimeField(null=True, blank=True)
    # A keyed hash of the alias that was erased, so that an old file finds this seat and makes no second one.
    erased_alias = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["panel", "number"], name="one_seat_a_number")]

    def __str__(self) -> str:
        name = self.name or self.alias or self.email
        return f"{name} ({self.code})" if name else self.code

    @property
    def code(self) -> str:
        return f"E{self.number}"

    @property
    def file_id(self) -> str:
        return self.alias or self.code

    @property
    def has_profile(self) -> bool:
        return bool(self.title and self.education) and self.years is not None


# Most of a study's questions have one scale.
@lru_cache(maxsize=8)
def _terms_of(scale: str) -> tuple[Term, ...]:
    return tuple(Term.model_construct(**{**term, "shape": tuple(term["shape"])}) for term in json.loads(scale))


class Question(models.Model):
    """What an expert was asked. It never changes: other wording makes another question."""

    class Kind(models.TextChoices):
        TERM = "term"
        MASSES = "masses"

    panel = models.ForeignKey(Panel, models.CASCADE, related_name="questions")
    event_key = models.CharField(max_length=32)
    kind = models.CharField(max_length=20, choices=Kind)
    wording = models.JSONField()
    scale = models.JSONField()
    # A hash of what an answer depends on. An answer carries over to a question of the same meaning.
    meaning = models.CharField(max_length=32, db_index=True)
    # A hash of all of it.
    fingerprint = models.CharField(max_length=32)

    objects = AppendOnly.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["panel", "fingerprint"], name="one_question_a_fingerprint")]

    def __str__(self) -> str:
        return str(self.wording["label"])

    @property
    def asks_masses(self) -> bool:
        return self.kind == self.Kind.MASSES

    @cached_property
    def terms(self) -> list[Term]:
        return list(_terms_of(json.dumps(self.scale)))

    @cached_property
    def quantity(self) -> Quantity:
        ends = self.wording.get("range")
        return Quantity(tuple(ends) if ends else None, self.wording.get("unit"))


class Listing(models.Model):
    """A question's place on a round's form."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="listings")
    question = models.ForeignKey(Question, models.CASCADE, related_name="listings")
    position = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.position}. {self.question}"


class Rating(models.Model):
    """A submitted answer. Rows are only added, and a seat's latest for a question counts."""

    seat = models.ForeignKey(Seat, models.CASCADE, related_name="ratings")
    question = models.ForeignKey(Question, models.CASCADE, related_name="ratings")
    round = models.ForeignKey(Round, models.CASCADE, related_name="ratings")
    # As in a study file, except that masses too can be `abstain`. Null takes back an imported rating.
    answer = models.JSONField(null=True)
    rationale = models.TextField(blank=True)
    channel = models.CharField(max_length=20, choices=Channel)
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.seat.code}: {self.question}"


class Draft(models.Model):
    """One question's fields as the expert last left them, valid or not. Nobody else sees it."""

    seat = models.ForeignKey(Seat, models.CASCADE, related_name="drafts")
    meaning = models.CharField(max_length=32)
    # Empty once submitted. The row stays for its sequence number.
    fields = models.JSONField(default=dict)
    sequence = models.PositiveIntegerField(default=0)
    # The round and the submitted answer that its page showed, as `drafts.basis_of` writes them.
    basis = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["seat", "meaning"], name="one_draft_a_question")]

    def __str__(self) -> str:
        return f"Draft {self.sequence} of {self.seat.code}"


class Invitation(models.Model):
    """One link to a seat. A mailed link's token is made as the mail is sent, so it is never stored."""

    class Delivery(models.TextChoices):
        COPIED = "copied"
        QUEUED = "queued"
        SENDING = "sending"
        SENT = "sent"
        FAILED = "failed"

    seat = models.ForeignKey(Seat, models.CASCADE, related_name="invitations")
    email = models.EmailField(blank=True, db_index=True)
    token_hash = models.CharField(max_length=64, blank=True, db_index=True)
    delivery = models.CharField(max_length=20, choices=Delivery, db_index=True)
    delivery_changed_at = models.DateTimeField(default=timezone.now)
    failure = models.TextField(blank=True)
    is_reminder = models.BooleanField(default=False)
    invited_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Link to {self.seat.code}"

    @property
    def channel(self) -> Channel:
        return Channel.COPIED if self.delivery == self.Delivery.COPIED else Channel.MAILED


class CalibrationQuestion(models.Model):
    """A question whose answer the lead knows. The answer never goes to an expert."""

    panel = models.ForeignKey(Panel, models.CASCADE, related_name="calibration_questions")
    # Its id in a study file.
    name = models.TextField()
    label = models.TextField(blank=True)
    description = models.TextField(blank=True)
    source = models.TextField(blank=True)
    answer = models.FloatField()
    axis = models.CharField(max_length=10, default="linear")
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.label or self.name


class Quantiles(models.Model):
    """An expert's 5%, 50% and 95% values. Rows are only added, and a seat's latest for a question counts."""

    seat = models.ForeignKey(Seat, models.CASCADE, related_name="quantiles")
    question = models.ForeignKey(CalibrationQuestion, models.CASCADE, related_name="quantiles")
    # Null where the expert passed, or a file took its values back.
    values = models.JSONField(null=True)
    channel = models.CharField(max_length=20, choices=Channel)
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.seat.code}: {self.question}"
