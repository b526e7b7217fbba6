"""A request that was authorised just before its study was deleted."""

from collections.abc import Callable
from contextlib import suppress

from django.db import Error
from django.http import Http404, HttpRequest, HttpResponse

from elicitation.models import Seat
from studies.models import Run, Study

_NAMED_BY = {"study_id": Study, "run_id": Run, "seat_id": Seat}


class DeletedMeanwhile:
    """Such a request can fail at any query and in many ways. It is answered as it would have been a moment later."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.respond(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> None:
        named = request.resolver_match.kwargs if request.resolver_match else {}
        # The outermost thing that the address names. If the database is what failed, the first error stands.
        if name := next((name for name in _NAMED_BY if name in named), None):
            with suppress(Error):
                if not _NAMED_BY[name]._default_manager.filter(pk=named[name]).exists():
                    raise Http404 from exception
