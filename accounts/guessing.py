"""A limit on password guesses, counted in the database so that all processes share it.

Guesses count against the email address, since behind a proxy everyone has one network address. Browsers that have
signed in with the current password have a count of their own, which a stranger cannot use up.
"""

from datetime import timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from accounts import audit
from accounts.models import GuessCount, User

MOST_GUESSES = 5
MINUTES = 5
_KNOWN_FOR = timedelta(days=365)


def count_guess(request: HttpRequest, email: str) -> None:
    """Call before checking the password, so that guesses sent at once all count. Raises ValidationError."""
    now = timezone.now()
    GuessCount.objects.filter(since__lte=now - timedelta(minutes=MINUTES)).delete()
    with transaction.atomic():
        row, _ = GuessCount.objects.select_for_update().get_or_create(key=_key(request, email))
        row.guesses += 1
        row.save(update_fields=["guesses"])
        if row.guesses == MOST_GUESSES + 1 and User.objects.filter(email=email).exists():
            audit.record(None, "anonymous", "sign-in-limited", user=email)
    if row.guesses > MOST_GUESSES:
        raise ValidationError(f"There were too many wrong passwords for this address. Try again in {MINUTES} minutes.")


def forget_guesses(request: HttpRequest, email: str) -> None:
    GuessCount.objects.filter(key=_key(request, email)).delete()


def remember_browser(response: HttpResponse, user: User) -> HttpResponse:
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


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_known"


def _mark(user: User) -> str:
    return salted_hmac("accounts.known-browser", f"{user.pk} {user.password}", algorithm="sha256").hexdigest()


def _key(request: HttpRequest, email: str) -> str:
    """Hashed, since most addresses that strangers try are no user's."""
    user = User.objects.filter(email=email).first()
    is_known = user is not None and constant_time_compare(request.COOKIES.get(_cookie_name(), ""), _mark(user))
    return salted_hmac("accounts.guesses", f"{is_known} {email}", algorithm="sha256").hexdigest()
