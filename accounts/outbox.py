"""Mail that waits in a table. As with runs, the row is the truth and the broker only wakes a worker.

A table of mail has the fields `delivery`, `delivery_changed_at` and `failure`, as `PasswordMail` does.
"""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.dispatch import send_on_commit
from accounts.models import PasswordMail
from accounts.outages import database_is_away, store_patiently

logger = logging.getLogger(__name__)

_Delivery = PasswordMail.Delivery
_RESEND_AFTER = timedelta(seconds=30)
_SENDING_TAKES_AT_MOST = timedelta(minutes=3)


def claim(row: QuerySet[Any], **fields: Any) -> bool:
    """True for only one of the workers that are told about a row. `fields` are stored in the same write."""
    return _mark(row.filter(delivery=_Delivery.QUEUED), _Delivery.SENDING, **fields)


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
        hint = "" if settings.MAIL_CONFIGURED else "the worker has no EMAIL_URL. "
        logger.warning("%s was not mailed: %s%s", name, hint, error)
        outcome = {"delivery": _Delivery.FAILED, "failure": f"{hint}{error}"[:300]}
    else:
        outcome = {"delivery": _Delivery.SENT}
    # Or a sweep would send it again, and an invitation's second link ends its first.
    store_patiently(lambda: _mark(row, **outcome))


def sweep(rows: QuerySet[Any], task: str, *, at_start: bool) -> None:
    """Queue again the mail that a dead worker or a lost broker left behind."""
    now = timezone.now()
    waiting = Q(delivery=_Delivery.QUEUED, delivery_changed_at__lte=now if at_start else now - _RESEND_AFTER)
    stuck = Q(delivery=_Delivery.SENDING, delivery_changed_at__lte=now - _SENDING_TAKES_AT_MOST)
    lost = rows.filter(waiting | stuck)
    for row_id in list(lost.values_list("pk", flat=True)):
        if _mark(lost.filter(pk=row_id), _Delivery.QUEUED):
            send_on_commit(task, row_id)


def _mark(row: QuerySet[Any], delivery: str, **fields: Any) -> bool:
    return bool(row.update(delivery=delivery, delivery_changed_at=timezone.now(), **fields))
