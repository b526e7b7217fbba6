"""A form that is posted after its session has ended keeps what was typed, and is offered for sending again.

It is never sent unasked, since somebody else may have signed in meanwhile. A page that htmx posts from stays as it
is, and `static/pages.js` hears why.
"""

import uuid
from contextlib import suppress
from datetime import timedelta
from typing import TypedDict

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import CSRF_TOKEN_LENGTH, REASON_NO_CSRF_COOKIE, get_token
from django.shortcuts import redirect, render, resolve_url
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_safe
from django_htmx.http import trigger_client_event

from accounts import limits
from accounts.tokens import new_secret
from config import error_pages
from config.middleware import View
from config.models import UNSENT_LASTS, UnsentForm, seal, unseal

_TOKEN, _KEPT_AS, _COOKIE = "csrfmiddlewaretoken", "unsent_form", "unsent"
_TITLE = "Not saved yet"
# Anybody can post a form without signing in, and must not fill the disk with them.
KILOBYTES_KEPT = limits.Limit("unsent forms", 25_000, timedelta(days=1), "")
_LEAST_KILOBYTES = 10


class Form(TypedDict):
    """What it takes to post a form again. Of its files only the names are kept."""

    action: str
    page: str
    fields: list[tuple[str, str]]
    files: list[tuple[str, list[str | None]]]


def form_token(request: HttpRequest) -> str:
    """Find the token that a page drew into the posted form. Scripts that post the cookie's bare secret have none."""
    token = request.POST.get(_TOKEN, "") if request.method == "POST" else ""
    return token if len(token) == CSRF_TOKEN_LENGTH else ""


def asks_to_sign_in(response: HttpResponse) -> bool:
    return response.headers.get("Location", "").startswith(f"{resolve_url(settings.LOGIN_URL)}?next=")


def form_of(request: HttpRequest) -> Form | None:
    """Copy the request's form, unless it holds a password, which no page may carry."""
    if not form_token(request) or any("password" in name for name in request.POST):
        return None
    page = request.headers.get("Referer", "")
    return {
        "action": request.get_full_path(),
        "page": page if url_has_allowed_host_and_scheme(page, request.get_host()) else "/",
        "fields": [(name, value) for name, values in request.POST.lists() if name != _TOKEN for value in values],
        "files": [(name, [upload.name for upload in uploads]) for name, uploads in request.FILES.lists()],
    }


def offer(request: HttpRequest, form: Form, title: str, advice: str, *, status: int = 200) -> HttpResponse:
    """Show what is in a form, with a new token and a button to send it."""
    filled = [(name, value) for name, value in form["fields"] if value and name != _KEPT_AS]
    # Nothing tells a typed field from a hidden one, but the hidden ones hold no spaces.
    texts = [value for _, value in filled if " " in value]
    context = {"title": title, "advice": advice, "filled": filled, "texts": texts}
    return render(request, "unsent.html", {**form, **context}, status=status)


def keeps_what_was_typed(respond: View) -> View:
    """Keep a posted form when a view says that the session has ended, whether to a user or to an expert."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        if asks_to_sign_in(response):
            if "HX-Request" in request.headers:
                return trigger_client_event(HttpResponse(status=403), "signed-out")
            if form := form_of(request):
                return _keep_until_signed_in(request, form)
        elif response.status_code == 404 and _is_to_a_seat(request) and (form := form_of(request)):
            advice = "This browser no longer has the form. Open your link again in another tab, then send this."
            return offer(request, form, _TITLE, advice, status=404)
        elif response.status_code < 400 and form_token(request):
            _discard(request.POST.get(_KEPT_AS, ""))
        return response

    return middleware


def _is_to_a_seat(request: HttpRequest) -> bool:
    return request.resolver_match is not None and "seat_id" in request.resolver_match.kwargs


def _discard(form_id: str) -> None:
    with suppress(ValueError):
        UnsentForm.objects.filter(pk=uuid.UUID(form_id)).delete()


def _keep_until_signed_in(request: HttpRequest, form: Form) -> HttpResponse:
    """Keep a form in the database, since single sign-on leads through another site. Its secret goes in a cookie."""
    secret = new_secret()
    sealed = seal(form, secret)
    try:
        KILOBYTES_KEPT.take(limits.client_of(request), _LEAST_KILOBYTES + len(sealed) // 1000)
    except limits.LimitReached:
        advice = "You are signed out. Sign in again in another tab, then send this."
        return offer(request, form, _TITLE, advice, status=403)
    address = reverse("unsent", args=[UnsentForm.objects.create(id=uuid.uuid4(), sealed_form=sealed).pk])
    messages.warning(request, "You were signed out, so nothing is saved yet. Sign in to send what you typed.")
    response = redirect_to_login(address)
    response.set_cookie(
        _COOKIE,
        secret,
        max_age=UNSENT_LASTS,
        path=address,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


@login_required
@require_safe
def kept_form(request: HttpRequest, form_id: uuid.UUID) -> HttpResponse:
    """Offer a kept form once its sender has signed in."""
    row = UnsentForm.objects.filter(pk=form_id).first()
    form: Form | None = unseal(row.sealed_form, request.COOKIES.get(_COOKIE, ""), UNSENT_LASTS) if row else None
    if form is None:
        advice = "The form has been sent, is over a day old, or was filled in with another browser."
        return render(request, "refusal.html", {"title": "Nothing waits to be sent", "advice": advice}, status=404)
    form["fields"].append((_KEPT_AS, str(form_id)))
    return offer(request, form, _TITLE, "You sent this form while you were signed out. What you typed is kept.")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a CSRF failure. Signing in changes the CSRF secret, which outdates every form that is open."""
    has_cookie = reason != REASON_NO_CSRF_COOKIE
    # Django checks the origin before the token, so a form from another site fails for neither of these reasons.
    if not form_token(request) or (has_cookie and reason != "CSRF token from POST incorrect."):
        return error_pages.stale_form(request)
    if "HX-Request" in request.headers:
        return trigger_client_event(HttpResponse(status=403), "token-outdated", {"token": get_token(request)})
    if form := form_of(request):
        cause = "somebody has signed in since" if has_cookie else "this browser has lost or refused its cookies"
        return offer(request, form, _TITLE, f"The form was out of date: {cause}. What you typed is kept.", status=403)
    if not has_cookie:
        return error_pages.stale_form(request)
    messages.warning(request, "The page was out of date. Enter the password again.")
    return redirect(request.get_full_path())
