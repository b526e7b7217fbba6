"""The small middleware: for caching, for the charset, and for what a proxy in front says about a request."""

import ipaddress
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]

_SCHEME = "HTTP_X_FORWARDED_PROTO"
# Not a header's name, so no client can set it.
_ASSUMED = "elicitree.scheme_assumed"


def never_stored(respond: View) -> View:
    """Forbid caching, since pages hold ratings and links, and Back must not show a form with old answers."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        return response

    return middleware


def utf8_only(respond: View) -> View:
    """Read every form as UTF-8. Under another declared charset, it could hold text that no database stores."""

    def middleware(request: HttpRequest) -> HttpResponse:
        request.encoding = "utf-8"
        return respond(request)

    return middleware


def client_address(respond: View) -> View:
    """Make REMOTE_ADDR the client's. Each proxy appends its peer, and what stands further left is the client's word."""

    def middleware(request: HttpRequest) -> HttpResponse:
        hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
        if 0 < settings.PROXIES <= len(hops):
            with suppress(ValueError):
                request.META["REMOTE_ADDR"] = _without_port(hops[-settings.PROXIES].strip())
        return respond(request)

    return middleware


def _without_port(hop: str) -> str:
    if hop.startswith("["):
        hop = hop[1:].partition("]")[0]
    elif hop.count(":") == 1:
        hop = hop.partition(":")[0]
    address = ipaddress.ip_address(hop)
    return str(getattr(address, "ipv4_mapped", None) or address)


def assume_tls(respond: View) -> View:
    """Keep SecurityMiddleware, which comes next, from redirecting a request that no proxy calls plain.

    That is a script on the server itself, or comes through a proxy that names no scheme and would loop for ever.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        if _SCHEME not in request.META:
            request.META |= {_SCHEME: "https", _ASSUMED: True}
        return respond(request)

    return middleware


def drop_assumed_tls(respond: View) -> View:
    """Undo `assume_tls` once SecurityMiddleware has seen the request."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.META.pop(_ASSUMED, False):
            del request.META[_SCHEME]
        return respond(request)

    return middleware
