"""Telling a user, and their studies, that somebody else was given a way into their account.

The notices are entries of the audit log, so whoever got in can remove none of them.
"""

from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from accounts import audit, mail
from accounts.models import AuditEntry, User
from accounts.users import signed_in

PHRASES = {
    "password-link-copied": "copied a link that sets the password of {user}",
    "copied-link-used": "used a copied link to set the password of {user}",
    "token-given": "made an API token for {user}",
    "sign-on-unlinked": "freed {user} for another identity at the sign-on service",
}
_WARNS_FOR = timedelta(days=30)
_MOST_LISTED = 50
_SEEN = "notices_seen"


@transaction.atomic
def tell(user: User, by: User | str, action: str) -> None:
    """Record one of the actions in PHRASES, warn the user on every page, and mail them."""
    has_studies = audit.record_about(user, by, action, user=user.email)
    if user.is_in_use:
        warn(user)
    if settings.MAIL_CONFIGURED and (user.is_in_use or has_studies):
        mail.mail_notice(user, _sentence(str(by), action))


def warn(user: User) -> None:
    """Point each of the user's browsers to their notices."""
    user.warned_at = timezone.now()
    user.save(update_fields=["warned_at"])


def entries() -> QuerySet[AuditEntry]:
    """Select every notice, in the server's log and in those of studies, oldest first."""
    return AuditEntry.objects.filter(action__in=PHRASES).order_by("pk")


def history(user: User) -> list[tuple[datetime, str]]:
    """List the time and the words of the user's notices, newest first."""
    own = entries().filter(study_id=None, detail__user=user.email).reverse()
    return [(entry.at, _sentence(entry.actor, entry.action)) for entry in own[:_MOST_LISTED]]


def is_unseen(request: HttpRequest) -> bool:
    """Tell whether this browser has yet to show the user's newest notice."""
    at = signed_in(request).warned_at
    return at is not None and at > timezone.now() - _WARNS_FOR and request.session.get(_SEEN) != str(at)


def mark_seen(request: HttpRequest) -> bool:
    """End the warning, and return whether there was one. Only in this session, which may be that of whoever got in."""
    if was_unseen := is_unseen(request):
        request.session[_SEEN] = str(signed_in(request).warned_at)
    return was_unseen


def _sentence(actor: str, action: str) -> str:
    who = "Somebody who ran adduser on the server" if actor == "adduser" else actor
    return f"{who} {PHRASES[action].format(user='your account')}."
