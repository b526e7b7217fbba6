"""Mail that waits in a table. As with runs, the row is the truth and the broker only wakes a worker.

A table of mail has the fields `delivery`, `delivery_changed_at`, `failure` and `created_at`, as `PasswordMail` does.
A row that is queued and has a `failure` is delayed: it waits until a sweep finds that its next try is due.
"""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.core.mail import EmailMessage
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import mail_faults
from accounts.dispatch import send_on_commit
from accounts.models import PasswordMail
from accounts.outages import database_is_away, store_patiently

logger = logging.getLogger(__name__)

_Delivery = PasswordMail.Delivery
_RESEND_AFTER = timedelta(seconds=30)
_SENDING_TAKES_AT_MOST = timedelta(minutes=3)
_LONGEST_PAUSE = timedelta(hours=1)
_TRIED_FOR = timedelta(days=1)


def claim(row: QuerySet[Any], **fields: Any) -> bool:
    """True for only one of the workers that are told about a row. `fields` are stored in the same write."""
    return _mark(row.filter(delivery=_Delivery.QUEUED, failure=""), _Delivery.SENDING, **fields)


def withdraw(row: QuerySet[Any], reason: str) -> None:
    """Fail the mail, unless a worker has claimed it."""
    _mark(row.filter(delivery=_Delivery.QUEUED), _Delivery.FAILED, failure=reason)


def deliver(row: QuerySet[Any], compose: Callable[[], EmailMessage], name: str) -> None:
    """Send a claimed row's message and store how that went. `name` is for the log."""
    try:
        compose().send()
    except Exception as error:
        # No fault of the mail's, so a sweep queues it again.
        if database_is_away(error):
            raise
        fault = mail_faults.fault_of(error)
        logger.warning("%s was not mailed: %s (%s)", name, fault.reason, error)
        store_patiently(lambda: _delay_or_fail(row.filter(delivery=_Delivery.SENDING), fault))
    else:
        # Or a sweep would send it again, and an invitation's second link ends its first.
        store_patiently(lambda: _mark(row, _Delivery.SENT))


def _delay_or_fail(row: QuerySet[Any], fault: mail_faults.Fault) -> None:
    if not fault.may_pass:
        _mark(row, _Delivery.FAILED, failure=fault.reason)
    elif not _mark(row.filter(created_at__gt=timezone.now() - _TRIED_FOR), _Delivery.QUEUED, failure=fault.reason):
        _mark(row, _Delivery.FAILED, failure=f"{fault.reason} It was given up after a day.")


def sweep(rows: QuerySet[Any], task: str, *, at_start: bool) -> None:
    """Queue again the mail that a dead worker or a lost broker left behind, and delayed mail that is due.

    A worker that starts tries all delayed mail, since its settings may have been mended.
    """
    now = timezone.now()
    waiting = Q(delivery=_Delivery.QUEUED, delivery_changed_at__lte=now if at_start else now - _RESEND_AFTER)
    stuck = Q(delivery=_Delivery.SENDING, delivery_changed_at__lte=now - _SENDING_TAKES_AT_MOST)
    lost = rows.filter(waiting | stuck)
    for row in list(lost.values("pk", "failure", "created_at", "delivery_changed_at")):
        is_due = at_start or not row["failure"] or _next_try(row["created_at"], row["delivery_changed_at"]) <= now
        if is_due and _mark(lost.filter(pk=row["pk"]), _Delivery.QUEUED, failure=""):
            send_on_commit(task, row["pk"])


def _next_try(created_at: datetime, failed_at: datetime) -> datetime:
    """Wait as long again as the mail has waited so far, so that each pause is twice the last."""
    return failed_at + min(failed_at - created_at, _LONGEST_PAUSE)


def _mark(row: QuerySet[Any], delivery: str, **fields: Any) -> bool:
    return bool(row.update(delivery=delivery, delivery_changed_at=timezone.now(), **fields))
