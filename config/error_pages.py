"""What is shown when no page can be, to a browser or to a script."""

import sys

from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from accounts.limits import LimitReached
from api.errors import error_response
from config.health import note_full_disk
from config.logs import request_id
from engine.study.limits import FILE_BYTES
from jobs.outages import database_is_away, disk_is_full
from studies.forms.uploads import TABLE_MEGABYTES

_TOO_LARGE = "The upload is too large"
_SIZE_LIMITS = (
    f"The limit is {FILE_BYTES // 2**20} MB, and {TABLE_MEGABYTES} MB for a table. "
    "Nothing was saved. Split it, and send it again."
)


def is_for_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _refusal(request: HttpRequest, status: int, code: str, title: str, advice: str) -> HttpResponse:
    if status >= 500:
        advice += f" Reference: {request_id.get()}."
    if is_for_api(request):
        return error_response(status, code, f"{title}. {advice}")
    context = {"title": title, "advice": advice, "is_outage": status == 503, "was_get": request.method == "GET"}
    if status in (400, 413, 500, 503):
        # The session and the database may be what failed.
        return HttpResponse(render_to_string("refusal.html", context), status=status)
    return render(request, "refusal.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        return _refusal(request, 400, "bad-request", _TOO_LARGE, _SIZE_LIMITS)
    advice = "It may be too large, or this server's ELICITREE_URL may not be the address that you used."
    return _refusal(request, 400, "bad-request", "The request could not be read", advice)


def too_large(path: str) -> HttpResponse:
    """Refuse an oversized upload for the web server, which does not pass it on."""
    request = HttpRequest()
    request.path = path
    return _refusal(request, 413, "too-large", _TOO_LARGE, _SIZE_LIMITS)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    title = getattr(exception, "title", "You may not do this")
    if isinstance(exception, LimitReached):
        response = _refusal(request, 429, "too-many-requests", title, str(exception))
        response["Retry-After"] = exception.seconds
        return response
    return _refusal(request, 403, "forbidden", title, str(exception) or "Ask the study's lead.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = "Check the address. If it belongs to a study, ask its lead for access or for a new link."
    return _refusal(request, 404, "not-found", "There is nothing here for you", advice)


def server_error(request: HttpRequest) -> HttpResponse:
    # A link could not repeat a form's post, and would lose what was typed.
    retry = "try again" if is_for_api(request) or request.method == "GET" else "reload this page to send it again"
    if disk_is_full(sys.exception()):
        note_full_disk()
        advice = f"What you saved before is kept. Ask whoever runs the server to make room, then {retry}."
        return _refusal(request, 503, "unavailable", "The server's disk is full", advice)
    if database_is_away(sys.exception()):
        advice = f"What you saved before is kept. Wait a moment, then {retry}."
        response = _refusal(request, 503, "unavailable", "The database is not answering", advice)
        response["Retry-After"] = "5"
        return response
    advice = "The fault is logged, and what you saved before is kept. Try again in a moment."
    return _refusal(request, 500, "server-error", "Something went wrong on the server", advice)


def stale_form(request: HttpRequest) -> HttpResponse:
    advice = "Go back, reload the page and try again. Elicitree needs cookies to be allowed."
    return _refusal(request, 403, "forbidden", "This form is out of date", advice)
