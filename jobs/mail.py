"""The life of a mail: claiming it, sending it, trying it again, and saying why it was not sent.

A table of mail has the columns `delivery`, `delivery_changed_at`, `failure` and `created_at`. A row that is queued and
has a `failure` is delayed: it waits until a sweep finds that its next try is due.
"""

import logging
import smtplib
import ssl
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import models
from django.db.models import Q, QuerySet
from django.utils import timezone

from jobs.broker import RESEND_AFTER, Kind, RowId
from jobs.outages import database_is_away, store_patiently

logger = logging.getLogger(__name__)

_Row = TypeVar("_Row", bound=models.Model)

_SENDING_TAKES_AT_MOST = timedelta(minutes=3)
_LONGEST_PAUSE = timedelta(hours=1)
_TRIED_FOR = timedelta(days=1)
_TELL = "Tell whoever runs this server."


class Delivery(models.TextChoices):
    QUEUED = "queued"
    SENDING = "sending"
    SENT = "sent"
    FAILED = "failed"


@dataclass(kw_only=True)
class MailKind(Kind, Generic[_Row]):
    """A kind of job that sends one message for each row."""

    queue: str = "elicitree.mail"
    model: type[_Row]
    # What the log calls it.
    name: str
    compose: Callable[[_Row], EmailMessage]
    # Other rows are left as they are.
    wanted: Q = field(default_factory=Q)
    # Rows that have lost their point while they waited, by the reason with which they fail.
    withdrawn: Mapping[str, Q]

    def execute(self, row_id: RowId) -> None:
        row = self.model._default_manager.filter(pk=row_id)
        queued = row.filter(delivery=Delivery.QUEUED)
        for reason, condition in self.withdrawn.items():
            _mark(queued.filter(condition), Delivery.FAILED, failure=reason)
        # Only one of the workers that are told about a row can claim it.
        if not _mark(queued.filter(self.wanted, failure=""), Delivery.SENDING):
            return
        try:
            self.compose(row.get()).send()
        except Exception as error:
            if database_is_away(error):
                raise  # No fault of the mail's, so a sweep queues it again.
            fault = _fault_of(error)
            logger.warning("%s %s was not mailed: %s (%s)", self.name, row_id, fault.reason, error)
            store_patiently(lambda: _delay_or_fail(row.filter(delivery=Delivery.SENDING), fault))
        else:
            # Or a sweep would send it again, and an invitation's second link ends its first.
            store_patiently(lambda: _mark(row, Delivery.SENT))

    def sweep(self, *, at_start: bool = False) -> None:
        """Also queue delayed mail that is due. A worker that starts tries all of it, as its settings may be mended."""
        now = timezone.now()
        waiting = Q(delivery=Delivery.QUEUED, delivery_changed_at__lte=now if at_start else now - RESEND_AFTER)
        stuck = Q(delivery=Delivery.SENDING, delivery_changed_at__lte=now - _SENDING_TAKES_AT_MOST)
        lost: QuerySet[Any] = self.model._default_manager.filter(self.wanted, waiting | stuck)
        for row in list(lost.values("pk", "failure", "created_at", "delivery_changed_at")):
            is_due = at_start or not row["failure"] or _next_try(row["created_at"], row["delivery_changed_at"]) <= now
            if is_due and _mark(lost.filter(pk=row["pk"]), Delivery.QUEUED, failure=""):
                self.wake_worker(row["pk"])


def _mark(row: QuerySet[Any], delivery: Delivery, **fields: str) -> bool:
    return bool(row.update(delivery=delivery, delivery_changed_at=timezone.now(), **fields))


def _next_try(created_at: datetime, failed_at: datetime) -> datetime:
    """Wait as long again as the mail has waited so far, so that each pause is twice the last."""
    return failed_at + min(failed_at - created_at, _LONGEST_PAUSE)


@dataclass(frozen=True)
class _Fault:
    reason: str  # completes "The mail was not sent: "
    may_pass: bool


def _delay_or_fail(row: QuerySet[Any], fault: _Fault) -> None:
    if not fault.may_pass:
        _mark(row, Delivery.FAILED, failure=fault.reason)
    elif not _mark(row.filter(created_at__gt=timezone.now() - _TRIED_FOR), Delivery.QUEUED, failure=fault.reason):
        _mark(row, Delivery.FAILED, failure=f"{fault.reason} It was given up after a day.")


def _fault_of(error: Exception) -> _Fault:
    """Explain what sending a mail raised. Only a reply's code is used, as its text may quote the link."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            code, _ = next(iter(error.recipients.values()))
            return _refusal(code, "this address", "Check its spelling.")
        case smtplib.SMTPAuthenticationError():
            return _refusal(error.smtp_code, "this server's user name or password", _TELL)
        case smtplib.SMTPSenderRefused():
            return _refusal(error.smtp_code, "this server as a sender", _TELL)
        case smtplib.SMTPResponseException():
            return _refusal(error.smtp_code, "the message", _TELL)
        # All that follow are kinds of OSError, so their order matters.
        case smtplib.SMTPServerDisconnected():
            return _Fault("the mail server hung up, or did not answer.", may_pass=True)
        case smtplib.SMTPException():
            return _Fault(
                f"the mail server lacks the encryption or the sign-in that is set up. {_TELL}", may_pass=False
            )
        case ssl.SSLCertVerificationError():
            return _Fault(f"the mail server's certificate is not trusted. {_TELL}", may_pass=True)
        case ssl.SSLError():
            return _Fault(f"no encrypted connection to the mail server could be made. {_TELL}", may_pass=True)
        case OSError() if not settings.MAIL_CONFIGURED:
            return _Fault(f"the worker has no EMAIL_URL, and so knows no mail server. {_TELL}", may_pass=True)
        case OSError():
            return _Fault("the mail server could not be reached.", may_pass=True)
    return _Fault(f"something went wrong on this server, whose log has the reason. {_TELL}", may_pass=False)


def _refusal(code: int, what: str, advice: str) -> _Fault:
    if 500 <= code < 600:
        return _Fault(f"the mail server refused {what} (code {code}). {advice}", may_pass=False)
    return _Fault(f"the mail server cannot take it just now (code {code}).", may_pass=True)
