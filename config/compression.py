"""Which replies are sent compressed.

The size of a compressed reply shows how far a text that somebody chose matches a secret beside it (BREACH). So a reply
is sent as it is if it can hold a link or a token, or repeat what another site made the browser ask. Django masks the
CSRF token anew for each page, and pads what it compresses by a random length.
"""

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.middleware.gzip import GZipMiddleware

_TYPES = ("text/html", "application/json")
# More would hold a thread for long, and the reply twice in memory.
MOST_BYTES = 32 * 2**20


class Compressed(GZipMiddleware):
    """The middleware. It stands outside `ActsOnce`, whose kept replies must suit whoever repeats a request."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if _is_safe(request) and _is_suitable(response):
            return super().process_response(request, response)
        return response


def _is_safe(request: HttpRequest) -> bool:
    # A new link or API token is shown once, in reply to a POST.
    if request.method not in ("GET", "HEAD"):
        return False
    if request.resolver_match is None or "token" in request.resolver_match.kwargs:
        return False
    # Pages repeat their query, in a search box or in their links.
    return not request.GET or request.headers.get("Sec-Fetch-Site") == "same-origin"


def _is_suitable(response: HttpResponseBase) -> bool:
    return (
        isinstance(response, HttpResponse)
        and response.headers.get("Content-Type", "").startswith(_TYPES)
        # Compressing would make the ETag weak, and If-Match is for strong ones.
        and "ETag" not in response.headers
        and "Content-Disposition" not in response.headers
        and len(response.content) <= MOST_BYTES
    )
