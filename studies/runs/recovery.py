"""Picking up what a dead worker or a lost broker left behind."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from accounts.dispatch import send_on_commit
from engine.study.problems import Problem
from studies.models import Run
from studies.runs.queueing import TASK

_MOST_LOSSES = 3
_RESEND_AFTER = timedelta(seconds=30)
_LOST = Problem(
    "worker-lost", "run", "The worker stopped three times during this run. It may lack memory: see the server's log."
)


def sweep(*, at_start: bool = False) -> None:
    now = timezone.now()
    lost = Run.objects.filter(status=Run.Status.RUNNING, lease_until__lt=now)
    if lost.exists():
        lost.filter(losses__gte=_MOST_LOSSES - 1).update(
            status=Run.Status.FAILED, losses=F("losses") + 1, errors=[_LOST.as_json()], finished_at=now
        )
        lost.update(
            status=Run.Status.QUEUED, losses=F("losses") + 1, lease_until=None, stage="", sent_at=now - _RESEND_AFTER
        )
    # A message sent twice does no harm, since only one claim succeeds.
    waiting = Run.objects.filter(status=Run.Status.QUEUED, sent_at__lte=now if at_start else now - _RESEND_AFTER)
    for run_id in list(waiting.order_by("created_at").values_list("pk", flat=True)):
        if waiting.filter(pk=run_id).update(sent_at=timezone.now()):
            send_on_commit(TASK, str(run_id))
