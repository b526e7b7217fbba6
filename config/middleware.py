from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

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
