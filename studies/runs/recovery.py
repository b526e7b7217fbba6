"""Picking up what a dead worker or a lost broker left behind."""

import logging
from datetime import timedelta
from typing import Any

from django.db.models import F, QuerySet
from django.utils import timezone

from accounts.dispatch import send_on_commit
from engine.study.problems import Problem
from studies import queueing
from studies.models import Comparison, Leased, Run
from studies.runs import comparisons

logger = logging.getLogger(__name__)

_MOST_LOSSES = 3
_RESEND_AFTER = timedelta(seconds=30)


def sweep(*, at_start: bool = False) -> None:
    sweep_rows(Run.objects.all(), queueing.TASK, "run", at_start, stage="")
    sweep_rows(Comparison.objects.all(), comparisons.TASK, "comparison", at_start, stage="")


def sweep_rows(rows: QuerySet[Any], task: str, what: str, at_start: bool, **cleared: str) -> None:
    """For any leased rows. One that is queued again gets the values in `cleared`."""
    now = timezone.now()
    lost = rows.filter(status=Leased.Status.RUNNING, lease_until__lt=now)
    if lost_ids := ", ".join(map(str, lost.values_list("pk", flat=True))):
        logger.warning("No word has come from the worker of %s %s, so it is taken for dead.", what, lost_ids)
        message = f"The worker stopped three times during this {what}. It may lack memory: see the server's log."
        problem = Problem("worker-lost", what, message)
        lost.filter(losses__gte=_MOST_LOSSES - 1).update(
            status=Leased.Status.FAILED, losses=F("losses") + 1, errors=[problem.as_json()], finished_at=now
        )
        lost.update(
            status=Leased.Status.QUEUED,
            losses=F("losses") + 1,
            lease_until=None,
            sent_at=now - _RESEND_AFTER,
            **cleared,
        )
    # A message sent twice does no harm, since only one claim succeeds.
    waiting = rows.filter(status=Leased.Status.QUEUED, sent_at__lte=now if at_start else now - _RESEND_AFTER)
    for row_id in list(waiting.order_by("created_at").values_list("pk", flat=True)):
        if waiting.filter(pk=row_id).update(sent_at=timezone.now()):
            send_on_commit(task, str(row_id))
