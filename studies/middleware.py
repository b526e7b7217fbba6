"""A request that was authorised just before its study was deleted."""

from collections.abc import Callable
from contextlib import suppress

from django.db import Error
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import ResolverMatch

from accounts.tokens import hashed
from elicitation.models import Invitation, Seat
from studies.models import Run, Study

_NAMED_BY = {"study_id": Study, "run_id": Run, "seat_id": Seat}


class DeletedMeanwhile:
    """Such a request can fail at any query and in many ways. It is answered as it would have been a moment later."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.respond(request)

    def process_exception(self, request: HttpRequest, exception: Exception) -> None:
        # If the database is what failed, the first error stands.
        with suppress(Error):
            if request.resolver_match and _is_gone(request.resolver_match):
                raise Http404 from exception


def _is_gone(address: ResolverMatch) -> bool:
    """Whether the outermost thing that the address names no longer exists."""
    if address.view_name == "elicitation:join":
        return not Invitation.objects.filter(token_hash=hashed(address.kwargs["token"])).exists()
    for name, model in _NAMED_BY.items():
        if name in address.kwargs:
            return not model._default_manager.filter(pk=address.kwargs[name]).exists()
    return False
