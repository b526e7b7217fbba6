"""Links that are printed or mailed, and the form on which anyone can ask for one."""

import time
from collections.abc import Callable

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.signing import Signer
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from accounts import limits
from accounts.models import User

# Queueing a mail takes a moment, by which a known address could otherwise be told from an unknown one.
_REPLY_SECONDS = 0.2


class _PasswordTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}{user.deactivations or ''}"

    def check_token(self, user: User | None, token: str | None) -> bool:
        return user is not None and user.is_active and user.may_use_password and super().check_token(user, token)


class _CopiedTokens(_PasswordTokens):
    """Signed apart, so that the use of a link that passed through other hands can be told."""

    key_salt = "accounts.copied-link"


class _AnyTokens(PasswordResetTokenGenerator):
    def check_token(self, user: User | None, token: str | None) -> bool:
        return MAILED_TOKENS.check_token(user, token) or COPIED_TOKENS.check_token(user, token)


MAILED_TOKENS, COPIED_TOKENS, ANY_TOKENS = _PasswordTokens(), _CopiedTokens(), _AnyTokens()


def absolute_url(path: str) -> str:
    return f"{settings.PUBLIC_URL}{path}"


def sign_in_link() -> str:
    return absolute_url(reverse("accounts:sign-in"))


def password_link(user: User, kind: PasswordResetTokenGenerator = MAILED_TOKENS) -> str:
    """Make a link that sets the user's password. It works once, for three days."""
    arguments = [urlsafe_base64_encode(str(user.pk).encode()), kind.make_token(user)]
    return absolute_url(reverse("accounts:set-password", args=arguments))


def demo_signer() -> Signer:
    return Signer(salt="accounts.demo", sep=".")


def demo_link(user: User) -> str:
    return absolute_url(reverse("accounts:demo", args=[demo_signer().sign(str(user.pk))]))


def request_page(
    request: HttpRequest, form_class: type[Form], template: str, mail_to: Callable[[str], None], promise: str
) -> HttpResponse:
    """Show or answer a form that asks for a link by mail. The reply tells nothing about the address."""
    form = form_class(request.POST if request.method == "POST" else None)
    context = {"form": form, "can_mail": settings.MAIL_CONFIGURED}
    if not (settings.MAIL_CONFIGURED and form.is_valid()):
        return render(request, template, context)
    email = form.cleaned_data["email"].lower()
    try:
        limits.LINK_REQUESTS_OF_CLIENT.take(limits.client_of(request))
        limits.LINK_REQUESTS.take(f"{request.path} {email}")
    except limits.LimitReached as refusal:
        form.add_error(None, str(refusal))
        response = render(request, template, context, status=429)
        response["Retry-After"] = refusal.seconds
        return response
    reply_at = time.monotonic() + _REPLY_SECONDS
    mail_to(email)
    time.sleep(max(0, reply_at - time.monotonic()))
    messages.success(request, promise)
    return redirect(request.path)
