"""Every error is {"errors": [{code, where, message}]}."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.utils import OpenApiResponse
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.settings import api_settings
from rest_framework.views import exception_handler

from accounts.limits import LimitReached
from engine.study.problems import Problem, StudyError, shown

_MEANINGS = {
    400: "The request or the study file is faulty.",
    401: "The token is missing or not known.",
    403: "Your role does not allow this, the study is archived, or the token is read only.",
    404: "There is no such thing, or you have no role in its study.",
    409: "The study or the run is not ready for this, what was asked for could not be made, or records conflict.",
    412: "The study has changed since the ETag in If-Match.",
    413: "The study file is over the size limit.",
    415: "The body was not sent as application/json.",
    429: "You are over the limit on calls or on invitations, or too many large files are being read. Nothing was done.",
}


class ProblemSerializer(serializers.Serializer):
    code = serializers.CharField()
    where = serializers.CharField()
    message = serializers.CharField()


class ErrorsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not declared on the class, where it would hide Serializer.errors.
        return {"errors": ProblemSerializer(many=True)}


def refusals(*statuses: int) -> dict[int, OpenApiResponse]:
    """Describe these statuses for the schema, with those that every route can give."""
    return {
        status: OpenApiResponse(ErrorsSerializer, _MEANINGS[status]) for status in sorted({401, 404, 429, *statuses})
    }


class Refusal(Exception):
    """Ends a request with this status and these problems."""

    def __init__(self, status: int, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.status, self.problems = status, problems


@contextmanager
def refused_with(status: int) -> Iterator[None]:
    """Answer a StudyError with this status, in place of 400."""
    try:
        yield
    except StudyError as error:
        raise Refusal(status, error.problems) from None


def _body(problems: Iterable[Problem]) -> dict[str, list[dict[str, str]]]:
    return {"errors": [problem.as_json() for problem in problems]}


def error_response(status: int, code: str, message: str) -> HttpResponse:
    return JsonResponse(_body([Problem(code, "request", message)]), status=status)


@csrf_exempt
def no_such_route(request: HttpRequest, rest: str) -> HttpResponse:
    """Answer 404 where Django would redirect to add a final slash, which most clients follow with a GET."""
    message = "There is no such route. All but those of files end with a slash, and /api/v1/docs/ lists them."
    return error_response(404, "not-found", message)


def _problems_of(field: str | int, detail: Any, path: str = "") -> Iterator[Problem]:
    """Flatten a field's faults, which Django REST framework nests by position or key. `path` gathers those."""
    where = "request" if field == api_settings.NON_FIELD_ERRORS_KEY else str(field)
    if isinstance(detail, dict):
        for key, inner in detail.items():
            yield from _problems_of(field, inner, f"{path}[{shown(key)}]")
    elif isinstance(detail, list):
        for inner in detail:
            yield from _problems_of(field, inner, path)
    elif path:
        yield Problem("invalid", where, f"{field}{path}: {detail}")
    else:
        yield Problem(str(getattr(detail, "code", "invalid")).replace("_", "-"), where, str(detail))


def handle(error: Exception, context: dict[str, object]) -> Response | None:
    """Turn an exception into a reply of the one error shape, or give None for one that is a bug."""
    if isinstance(error, Refusal | StudyError):
        return Response(_body(error.problems), status=error.status if isinstance(error, Refusal) else 400)
    if isinstance(error, LimitReached):
        problem = Problem("too-many-requests", "request", str(error))
        return Response(_body([problem]), status=429, headers={"Retry-After": str(error.seconds)})
    if isinstance(error, Http404):
        error = exceptions.NotFound("There is nothing at this address that you may see.")
    elif isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(str(error))
    response = exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.APIException):
        by_field = error.detail if isinstance(error.detail, dict) else {"request": error.detail}
        response.data = _body(one for field, detail in by_field.items() for one in _problems_of(field, detail))
    return response
