"""The limits on password guesses: for each email address, and for each client.

Browsers that have signed in with the current password have a count of their own, which a stranger cannot use up.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

from accounts import audit
from accounts.limits import GUESSES, GUESSES_OF_CLIENT, LimitReached, client_of
from accounts.models import User

logger = logging.getLogger(__name__)

_KNOWN_FOR = timedelta(days=365)


class _LockedOut(ValidationError):
    def __init__(self, refusal: LimitReached) -> None:
        way_in = "A password link gets you in at once: the sign-in page says how to ask for one."
        super().__init__(f"{refusal} {way_in}")
        self.seconds = refusal.seconds


@contextmanager
def counted(request: HttpRequest, email: str) -> Iterator[None]:
    """Count a guess around a check that raises if the password is wrong. Raises ValidationError at a limit.

    The guess is counted first and taken back if it was right, so that guesses sent at once all count.
    """
    user = User.objects.filter(email=email).first()
    is_known = user is not None and constant_time_compare(request.COOKIES.get(_cookie_name(), ""), _mark(user))
    guesser = _guesser(email, is_known)
    try:
        if not is_known:
            GUESSES_OF_CLIENT.take(client_of(request))
    except LimitReached as refusal:
        logger.warning("A password was not checked, after too many wrong ones from one client.")
        raise _LockedOut(refusal) from None
    counter = GUESSES.add(guesser)
    if user and counter.uses == GUESSES.most + 1:
        audit.record(None, "anonymous", "sign-in-limited", user=email)
    if counter.uses > GUESSES.most:
        logger.warning("A password was not checked, after too many wrong ones for one email address.")
        raise _LockedOut(GUESSES.reached(counter))
    yield
    GUESSES.forget(guesser)
    if not is_known:
        GUESSES_OF_CLIENT.give_back(client_of(request))


def mark_if_locked_out(page: HttpResponse, form: BaseForm) -> HttpResponse:
    """Give the form's page the status 429 if a limit is among its errors."""
    for errors in form.errors.as_data().values():
        for error in errors:
            if isinstance(error, _LockedOut):
                page.status_code, page["Retry-After"] = 429, error.seconds
    return page


def forget(email: str) -> None:
    """Clear the wrong guesses at an address."""
    for is_known in (True, False):
        GUESSES.forget(_guesser(email, is_known))


def remember_browser(response: HttpResponse, user: User) -> HttpResponse:
    """Mark the browser as one that knew the current password."""
    response.set_cookie(
        _cookie_name(),
        _mark(user),
        max_age=_KNOWN_FOR,
        path=reverse("accounts:account"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def _guesser(email: str, is_known: bool) -> str:
    return f"{is_known} {email}"


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_known"


def _mark(user: User) -> str:
    return salted_hmac("accounts.known-browser", f"{user.pk} {user.password}", algorithm="sha256").hexdigest()
