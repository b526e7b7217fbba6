"""Password links by email. The row is the truth, and the broker only wakes a worker."""

import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import timezone

from accounts import audit
from accounts.dispatch import send_on_commit
from accounts.links import password_link
from accounts.models import PasswordMail, User

logger = logging.getLogger(__name__)

TASK = "elicitree.mail_password_link"
Delivery, Reason = PasswordMail.Delivery, PasswordMail.Reason
_BETWEEN_MAILS = timedelta(minutes=5)
_RESEND_AFTER = timedelta(seconds=30)
_SENDING_TAKES_AT_MOST = timedelta(minutes=3)


@transaction.atomic
def mail_password_link(user: User, reason: PasswordMail.Reason, by: User | None) -> None:
    """Only an administrator can send one mail right after another, so that nobody else can flood a mailbox."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    recent = user.password_mails.filter(created_at__gt=timezone.now() - _BETWEEN_MAILS)
    if reason == Reason.ADMINISTRATOR or not recent.exists():
        mail = user.password_mails.create(reason=reason, asked_by=by)
        audit.record(None, by or "anonymous", "password-link-mailed", user=user.email)
        send_on_commit(TASK, mail.pk)


def send(mail_id: int) -> None:
    row = PasswordMail.objects.filter(pk=mail_id)
    if not row.filter(delivery=Delivery.QUEUED).update(delivery=Delivery.SENDING, delivery_changed_at=timezone.now()):
        return
    try:
        _message(row.select_related("user", "asked_by").get()).send()
    except Exception as error:
        logger.warning("Password link %s was not mailed: %s", mail_id, error)
        row.update(delivery=Delivery.FAILED, delivery_changed_at=timezone.now(), failure=str(error)[:300])
    else:
        row.update(delivery=Delivery.SENT, delivery_changed_at=timezone.now())


def _message(mail: PasswordMail) -> EmailMessage:
    # No Reply-To: a reply that quotes the link would hand the account to the lead who added the address.
    subject, template = "Set your password for Elicitree", "accounts/password_link.txt"
    if not settings.PASSWORD_SIGN_IN:
        subject, template = "Your account in Elicitree", "accounts/sign_on_link.txt"
    body = render_to_string(template, {"mail": mail, "link": password_link(mail.user)})
    return EmailMessage(subject=subject, body=body, to=[mail.user.email])


def sweep(*, at_start: bool = False) -> None:
    """Queue again the mail that a dead worker or a lost broker left behind."""
    now = timezone.now()
    waiting = Q(delivery=Delivery.QUEUED, delivery_changed_at__lte=now if at_start else now - _RESEND_AFTER)
    stuck = Q(delivery=Delivery.SENDING, delivery_changed_at__lte=now - _SENDING_TAKES_AT_MOST)
    lost = PasswordMail.objects.filter(waiting | stuck)
    for mail_id in list(lost.values_list("pk", flat=True)):
        if lost.filter(pk=mail_id).update(delivery=Delivery.QUEUED, delivery_changed_at=now):
            send_on_commit(TASK, mail_id)
