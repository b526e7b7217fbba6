"""Mail to users: password links and notices."""

from datetime import timedelta

from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from accounts import audit
from accounts.links import password_link, sign_in_link
from accounts.models import PasswordMail, User
from jobs.mail import Delivery, MailKind

Reason = PasswordMail.Reason
_BETWEEN_MAILS = timedelta(minutes=5)


@transaction.atomic
def mail_password_link(user: User, reason: PasswordMail.Reason, by: User | None) -> None:
    """Queue a link, unless one has just gone out. Only an administrator may repeat it, so nobody floods a mailbox."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    recent = links_of(user).filter(created_at__gt=timezone.now() - _BETWEEN_MAILS)
    if reason == Reason.ADMINISTRATOR or not recent.exclude(delivery=Delivery.FAILED).exists():
        mail = user.password_mails.create(reason=reason, asked_by=by)
        if by and reason == Reason.ADMINISTRATOR and user.may_use_password:
            audit.record_about(user, by, "password-link-mailed", user=user.email)
        else:
            action = "password-link-mailed" if user.may_use_password else "sign-in-link-mailed"
            audit.record(None, by or "anonymous", action, user=user.email)
        ACCOUNT_MAIL.wake_worker(mail.pk)


def mail_notice(user: User, notice: str) -> None:
    ACCOUNT_MAIL.wake_worker(user.password_mails.create(reason=Reason.NOTICE, notice=notice).pk)


def links_of(user: User) -> QuerySet[PasswordMail]:
    """Select the user's mails that hold a link."""
    return user.password_mails.exclude(reason=Reason.NOTICE)


def _message(mail: PasswordMail) -> EmailMessage:
    # No Reply-To: a reply that quotes the link would hand the account to the lead who added the address.
    if mail.reason == Reason.NOTICE:
        subject, template = "Somebody else had a way into your account in Elicitree", "accounts/notice.txt"
        link = sign_in_link()
    elif mail.user.may_use_password:
        subject, template = "Set your password for Elicitree", "accounts/password_link.txt"
        link = password_link(mail.user)
    else:
        subject, template = "Your account in Elicitree", "accounts/sign_on_link.txt"
        link = sign_in_link()
    body = render_to_string(template, {"mail": mail, "link": link})
    return EmailMessage(subject=subject, body=body, to=[mail.user.email])


ACCOUNT_MAIL = MailKind(
    task="elicitree.mail_password_link",
    model=PasswordMail,
    name="Account mail",
    compose=_message,
    withdrawn={"the account was deactivated first.": Q(user__is_active=False) & ~Q(reason=Reason.NOTICE)},
)
