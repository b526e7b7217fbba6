"""Single sign-on: its two pages, and which account belongs to a person whom the provider vouches for.

It starts from a link, since the content security policy lets no form lead to another host. An attempt is kept in a
signed cookie, so that one that is never finished leaves no session behind.
"""

import json
import logging
from datetime import timedelta

from django.conf import settings
from django.contrib.auth import login
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render, resolve_url
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET

from accounts import audit, limits, notices, provider
from accounts.models import Identity, User
from accounts.provider import Person, SignOnFailed
from accounts.users import user_for

logger = logging.getLogger(__name__)

_ATTEMPT_LASTS = timedelta(minutes=15)
# Short, because the provider does not say when it shuts somebody out.
_SESSION_LASTS = timedelta(hours=12)
# A browser drops a cookie of over 4 kB.
_LONGEST_NEXT = 500
_REFUSED = "A sign-on was refused: %s."


@require_GET
def start(request: HttpRequest) -> HttpResponse:
    """Send the browser to the provider."""
    _count_step(request)
    wanted = request.GET.get("next", "")
    is_here = wanted.startswith("/") and len(wanted) <= _LONGEST_NEXT and url_has_allowed_host_and_scheme(wanted, None)
    next_page = wanted if is_here else resolve_url(settings.LOGIN_REDIRECT_URL)
    try:
        address, attempt = provider.begin()
    except SignOnFailed as failure:
        return _failed(request, failure, next_page)
    response = redirect(address)
    response.set_signed_cookie(
        _cookie_name(),
        json.dumps(attempt | {"next": next_page}),
        max_age=_ATTEMPT_LASTS,
        path=reverse("accounts:sso"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    """Sign in whoever the provider has sent back."""
    _count_step(request)
    attempt = json.loads(request.get_signed_cookie(_cookie_name(), "", max_age=_ATTEMPT_LASTS) or "{}")
    if not attempt or not constant_time_compare(attempt["state"], request.GET.get("state", "")):
        stale = "This sign-in took too long, or was begun in another tab or browser. It needs cookies to be allowed."
        cause = "the state is that of another attempt" if attempt else "the attempt's cookie is missing or too old"
        return _failed(request, SignOnFailed(stale, 400, cause=cause), "")
    try:
        user = _account_of(provider.finish(_code(request), attempt))
    except SignOnFailed as failure:
        response = _failed(request, failure, attempt["next"])
    else:
        login(request, user)
        request.session.set_expiry(_SESSION_LASTS)
        limits.SIGN_ON_STEPS.give_back(limits.client_of(request), 2)
        response = redirect(attempt["next"])
    response.delete_cookie(_cookie_name(), path=reverse("accounts:sso"))
    return response


def _count_step(request: HttpRequest) -> None:
    """Count a step against the client's limit, since each makes this server call the provider."""
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        limits.SIGN_ON_STEPS.take(limits.client_of(request))
    except limits.LimitReached:
        logger.warning(_REFUSED, "its client is over ELICITREE_LIMIT_SIGN_INS")
        raise


def _code(request: HttpRequest) -> str:
    if "error" in request.GET or not request.GET.get("code"):
        message = "The sign-on service refused, or you cancelled. If you should have access, ask who runs it."
        raise SignOnFailed(
            message, cause=f"the provider sent no code, and the error {request.GET.get('error', '')[:100]!r}"
        )
    return request.GET["code"]


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_sign_on"


def _failed(request: HttpRequest, failure: SignOnFailed, next_page: str) -> HttpResponse:
    logger.warning(_REFUSED, failure.cause)
    context = {"reason": str(failure), "next": next_page}
    return render(request, "accounts/sign_on_failed.html", context, status=failure.status)


@transaction.atomic
def _account_of(person: Person) -> User:
    """Find the person's account, by their address only the first time, as those change hands. Raises SignOnFailed."""
    known = Identity.objects.filter(issuer=settings.OIDC_ISSUER, subject=person.subject).first()
    user = known.user if known else _account_at(person)
    if not user.is_active:
        raise SignOnFailed(
            "Your account is deactivated. An administrator can reactivate it.", cause=f"user {user.pk} is deactivated"
        )
    if not known:
        _link(user, person.subject)
    return user


def _account_at(person: Person) -> User:
    if person.doubt:
        message = "The sign-on service gave no verified email address for you. This server's log has the reason."
        raise SignOnFailed(message, cause=person.doubt)
    email, domain = person.email, person.email.rpartition("@")[2]
    if user := User.objects.filter(email=email).first():
        return user
    if domain not in settings.OIDC_SIGN_UP_DOMAINS:
        raise SignOnFailed(
            f"{email} has no account here. Ask an administrator, or a study's lead, to add you.",
            cause=f"the address has no account, and {domain[:100]!r} is not in OIDC_SIGN_UP_DOMAINS",
        )
    try:
        return user_for(email, by="sign-on")
    except ValidationError:
        message = "The sign-on service gave an email address that is not valid."
        raise SignOnFailed(message, cause="the email claim is no valid address") from None


def _link(user: User, subject: str) -> None:
    identity, is_new = user.identities.get_or_create(issuer=settings.OIDC_ISSUER, defaults={"subject": subject})
    if identity.subject != subject:
        raise SignOnFailed(
            f"The account of {user.email} is linked to another identity at the sign-on service. "
            "If it is yours, ask an administrator to unlink it.",
            cause=f"user {user.pk} is linked to another identity",
        )
    if is_new:
        User.objects.filter(pk=user.pk, email_verified_at=None).update(email_verified_at=timezone.now())
        if not user.has_usable_password():
            user.is_sign_on_only = True
            user.save(update_fields=["is_sign_on_only"])
        elif notices.history(user):
            # Somebody else may have set the password before the address's owner ever came.
            notices.warn(user)
        audit.record(None, user, "sign-on-linked", issuer=identity.issuer, subject=subject)
