"""The life of a job that computes: claiming it, working on it in a child process, ending it and recovering it.

    queued ──claim──► running ──► done or failed
       ▲                 │
       └─────────────────┘ handed back, or its lease ran out

Each claim is a new attempt, and only the attempt that holds the lease can store anything. So a job is cancelled by
changing or deleting its row: its worker finds the lease gone within a second, and ends the child.
"""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar, TypeVarTuple

from django.conf import settings
from django.db import Error, close_old_connections
from django.db.models import F, QuerySet
from django.utils import timezone

from engine.study.problems import Problem, StudyError
from jobs import turns
from jobs.broker import RESEND_AFTER, Kind, RowId
from jobs.child import Abandoned, Child, Limits, OverLimit
from jobs.models import LEASE, Job, end
from jobs.outages import DATABASE_AWAY

logger = logging.getLogger(__name__)

_Row = TypeVar("_Row", bound=Job)
_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")

_Status = Job.Status
_MOST_LOSSES = 3
_FAILURE_STANDS_FOR = timedelta(minutes=1)


@dataclass(kw_only=True)
class Lane:
    """A queue, a worker's child process for it, and the kinds of job that take turns there."""

    queue: str
    child: Child
    # Whether a study's further jobs are stopped and queued again for a study that has no worker.
    gives_way: bool = False
    # How a failure is worded: the problem's `where`, what "crashed", and the message for a limit.
    where: str
    activity: str
    explain_limit: Callable[[OverLimit], str]
    kinds: "dict[type[Job], LeasedKind[Any]]" = field(default_factory=dict, repr=False)

    @property
    def tables(self) -> turns.Tables:
        return {model: kind.study for model, kind in self.kinds.items()}

    def call(self, job: Job, function: Callable[[*_Arguments], _Value], *arguments: *_Arguments) -> _Value:
        """Call a function in the child, under the limits of a run, and renew the job's lease meanwhile."""

        def still_wanted(stage: str) -> bool:
            try:
                return job.renew(stage) and not (self.gives_way and turns.must_give_way(self.tables, job.pk))
            except Error:
                # The database may be back before the work is done.
                close_old_connections()
                return True

        limits = Limits(settings.RUN_SECONDS, settings.RUN_MEGABYTES)
        return self.child.call(function, *arguments, limits=limits, still_wanted=still_wanted)


@dataclass(kw_only=True)
class LeasedKind(Kind, Generic[_Row]):
    """A kind of job whose rows are `Job`s."""

    queue: str = field(init=False)
    model: type[_Row]
    # The path from the model to its study.
    study: str
    lane: Lane
    # Given a claimed row, it calls `lane.call` and then the row's `finish`.
    work: Callable[[_Row], None]
    # What to do to a queued row before it is claimed.
    prepare: Callable[[RowId], None] = lambda row_id: None
    # The column that notes when a failure was first given as an answer. A failed row is sent to no worker.
    told_at: str = "sent_at"
    _alarm: threading.Timer | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        self.queue = self.lane.queue
        self.lane.kinds[self.model] = self

    def on_message(self, row_id: RowId) -> None:
        """Do all that waits in the lane, in the studies' turns, whichever row the message named."""
        began = timezone.now()
        for job in turns.in_turn(self.lane.tables):
            if self.lane.child.is_stopping:
                return
            self.lane.kinds[job.model].execute(job.pk)
        self._set_alarm(began)

    def _set_alarm(self, since: datetime) -> None:
        """Come back when the first job is due that may have been passed over since then."""
        if self._alarm:
            self._alarm.cancel()
        if hasattr(self.model, "due_at"):
            put_off = self._rows(status=_Status.QUEUED).filter(self.model.put_off_past(since))
            for row_id, due in put_off.order_by("due_at").values_list("pk", "due_at")[:1]:
                self._alarm = self.wake_worker_in((due - timezone.now()).total_seconds(), row_id)

    def execute(self, row_id: RowId) -> None:
        with self.lane.child.reserved() as available:
            job = None
            with self._storing_failure(row_id, self._rows(pk=row_id, status=_Status.QUEUED)):
                job = self.claim(row_id) if available else None
            if job:
                with self.attempting(job):
                    self.work(job)

    def claim(self, row_id: RowId) -> _Row | None:
        """Begin the row's next attempt, unless it is not queued or another worker was quicker."""
        self.prepare(row_id)
        # With every column, since the row may be deleted at any moment.
        queued = self._rows(pk=row_id, status=_Status.QUEUED).defer(None)
        if (job := queued.first()) is None:
            return None
        now = timezone.now()
        fields = {"status": _Status.RUNNING, "attempt": job.attempt + 1, "lease_until": now + LEASE}
        if hasattr(job, "started_at"):
            fields["started_at"] = now
        if not queued.filter(attempt=job.attempt).update(**fields):
            return None
        vars(job).update(fields)
        return job

    @contextmanager
    def attempting(self, job: _Row) -> Iterator[None]:
        """Log an attempt's start and end, and store why it came to nothing. The log quotes no study."""
        name, began = f"{self.model.__name__} {job.pk}", time.monotonic()
        logger.info("%s started", name)
        with self._storing_failure(job.pk, job.held()):
            try:
                yield
            except Abandoned:
                job.hand_back()
        status, errors = self._rows(pk=job.pk).values_list("status", "errors").first() or ("deleted", [])
        # Another worker may have claimed it already.
        ending = "was handed back" if status in Job.ACTIVE else f"ended as {status}"
        code = f" ({errors[0]['code']})" if errors else ""
        logger.info("%s %s%s after %.1f s", name, ending, code, time.monotonic() - began)

    @contextmanager
    def _storing_failure(self, row_id: RowId, row: QuerySet[_Row]) -> Iterator[None]:
        try:
            yield
        except OverLimit as over:
            problem = Problem(over.code, self.lane.where, self.lane.explain_limit(over))
            end(row, _Status.FAILED, [problem], **self.model.at_stage(over.stage))
        except StudyError as error:
            end(row, _Status.FAILED, error.problems, **self.model.at_stage(""))
        except DATABASE_AWAY:
            raise  # No fault of the job's, so a sweep sends it again.
        except Exception:
            # Otherwise its study was deleted meanwhile, or nobody awaits this attempt.
            if row.exists():
                end(row, _Status.FAILED, [self._log_crash(row_id)], **self.model.at_stage(""))

    def _log_crash(self, row_id: RowId) -> Problem:
        reference = secrets.token_hex(4)
        logger.exception("%s %s crashed. Reference: %s", self.model.__name__, row_id, reference)
        crashed = f"{self.lane.activity} crashed, through no fault of the study."
        return Problem("crash", self.lane.where, f"{crashed} The server's log has it under {reference}.")

    def retry(self, job: _Row) -> None:
        """Queue a failed job again, as if it were new. Any other is left alone."""
        now = timezone.now()
        fields = {"status": _Status.QUEUED, "errors": [], "losses": 0, "created_at": now, "sent_at": now}
        if self._rows(pk=job.pk, status=_Status.FAILED).update(finished_at=None, **fields, **job.at_stage("")):
            self.wake_worker(job.pk)
            vars(job).update(fields)

    def retry_if_failure_expired(self, job: _Row) -> None:
        """Queue a failed job again a minute after its failure was first the answer, since a script has no button."""
        if job.status != _Status.FAILED:
            return
        told_at = getattr(job, self.told_at)
        if told_at is None or (job.finished_at and told_at <= job.finished_at):
            self._rows(pk=job.pk, status=_Status.FAILED).update(**{self.told_at: timezone.now()})
        elif timezone.now() - told_at > _FAILURE_STANDS_FOR:
            self.retry(job)

    def sweep(self, *, at_start: bool = False) -> None:
        now, noun = timezone.now(), self.model.__name__.lower()
        lost = self._rows(status=_Status.RUNNING, lease_until__lt=now)
        if lost_ids := ", ".join(map(str, lost.values_list("pk", flat=True))):
            logger.warning("No word has come from the worker of %s %s, so it is taken for dead.", noun, lost_ids)
            message = f"The worker stopped three times during this {noun}. It may lack memory: see the server's log."
            errors, losses = [Problem("worker-lost", noun, message).as_json()], F("losses") + 1
            given_up = lost.filter(losses__gte=_MOST_LOSSES - 1)
            given_up.update(status=_Status.FAILED, losses=losses, errors=errors, finished_at=now)
            due, no_stage = now - RESEND_AFTER, self.model.at_stage("")
            lost.update(status=_Status.QUEUED, losses=losses, lease_until=None, sent_at=due, **no_stage)
        waiting = self._rows(status=_Status.QUEUED, sent_at__lte=now if at_start else now - RESEND_AFTER)
        for row_id in list(waiting.order_by("created_at").values_list("pk", flat=True)):
            if waiting.filter(pk=row_id).update(sent_at=timezone.now()):
                self.wake_worker(row_id)

    def _rows(self, **conditions: object) -> QuerySet[_Row]:
        return self.model._default_manager.filter(**conditions)
