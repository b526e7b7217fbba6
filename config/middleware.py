from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import resolve_url
from django_htmx.http import HttpResponseClientRefresh

View = Callable[[HttpRequest], HttpResponse]


def never_stored(respond: View) -> View:
    """Pages hold ratings and links, so no proxy keeps them, and Back never shows a form with old answers."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware


def utf8_only(respond: View) -> View:
    """Our pages post UTF-8. Under another declared charset, a form could hold text that no database stores."""

    def middleware(request: HttpRequest) -> HttpResponse:
        request.encoding = "utf-8"
        return respond(request)

    return middleware


def whole_page_sign_in(respond: View) -> View:
    """When a session ends under an open page, reload that page rather than put the sign-in form inside it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        to_sign_in = response.headers.get("Location", "").startswith(resolve_url(settings.LOGIN_URL))
        return HttpResponseClientRefresh() if to_sign_in and "HX-Request" in request.headers else response

    return middleware
