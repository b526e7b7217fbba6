"""The health check, and what is shown when no page can be."""

from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from api.errors import error_response


@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "down", "database": "down"}, status=503)
    return JsonResponse({"status": "ok", "database": "ok"})


def _refusal(request: HttpRequest, status: int, code: str, title: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return error_response(status, code, f"{title}. {advice}")
    context = {"title": title, "advice": advice}
    if status in (400, 500):
        # The session and the database may be what failed.
        return HttpResponse(render_to_string("refusal.html", context), status=status)
    return render(request, "refusal.html", context, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = "It may be too large, or this server's ELICITREE_URL may not be the address that you used."
    return _refusal(request, 400, "bad-request", "The request could not be read", advice)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    title = getattr(exception, "title", "You may not do this")
    return _refusal(request, 403, "forbidden", title, str(exception) or "Ask the study's lead.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    advice = "Check the address. If it belongs to a study, ask its lead for access or for a new link."
    return _refusal(request, 404, "not-found", "There is nothing here for you", advice)


def server_error(request: HttpRequest) -> HttpResponse:
    advice = "The fault is logged, and what you saved before is kept. Try again in a moment."
    return _refusal(request, 500, "server-error", "Something went wrong on the server", advice)


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Go back, reload the page and try again. Elicitree needs cookies to be allowed."
    return _refusal(request, 403, "forbidden", "This form is out of date", advice)
