"""Every error is {"errors": [{code, where, message}]}."""

from collections.abc import Sequence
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
from engine.study.problems import Problem, StudyError

_MEANINGS = {
    400: "The request or the study file is faulty.",
    401: "The token is missing or not known.",
    403: "Your role does not allow this, the study is archived, or the token is read only.",
    404: "There is no such thing, or you have no role in its study.",
    409: "The study or the run is not ready for this, what was asked for could not be made, or a record's id is taken.",
    412: "The study has changed since the ETag in If-Match.",
    413: "The study file is over the size limit.",
    415: "The body was not sent as application/json.",
    429: "You are over the limit on calls or on invitations. Nothing was done.",
}


class ProblemSerializer(serializers.Serializer):
    code = serializers.CharField()
    where = serializers.CharField()
    message = serializers.CharField()


class ErrorsSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        # Not declared on the class, where it would hide Serializer.errors.
        return {"errors": ProblemSerializer(many=True)}


def refusals(*statuses: int) -> dict[int, OpenApiResponse]:
    """For the schema: these, and those that every route can give."""
    return {
        status: OpenApiResponse(ErrorsSerializer, _MEANINGS[status]) for status in sorted({401, 404, 429, *statuses})
    }


class Refusal(Exception):
    def __init__(self, status: int, problems: Sequence[Problem]) -> None:
        super().__init__(problems)
        self.status, self.problems = status, problems


def error_response(status: int, code: str, message: str) -> HttpResponse:
    return JsonResponse({"errors": [Problem(code, "request", message).as_json()]}, status=status)


@csrf_exempt
def no_such_route(request: HttpRequest, rest: str) -> HttpResponse:
    """Django would redirect to the address with a final slash, and most clients would turn a POST into a GET."""
    message = "There is no such route. All but those of files end with a slash, and /api/v1/docs/ lists them."
    return error_response(404, "not-found", message)


def _place(field: str | int) -> str:
    return "request" if field == api_settings.NON_FIELD_ERRORS_KEY else str(field)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal | StudyError):
        status = error.status if isinstance(error, Refusal) else 400
        return Response({"errors": [problem.as_json() for problem in error.problems]}, status=status)
    if isinstance(error, LimitReached):
        refusal = {"errors": [Problem("too-many-requests", "request", str(error)).as_json()]}
        return Response(refusal, status=429, headers={"Retry-After": str(error.seconds)})
    if isinstance(error, Http404):
        error = exceptions.NotFound("There is nothing at this address that you may see.")
    elif isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(str(error))
    response = exception_handler(error, context)
    if response is not None and isinstance(error, exceptions.APIException):
        by_field = error.detail if isinstance(error.detail, dict) else {"request": [error.detail]}
        problems = [
            Problem(str(getattr(detail, "code", "invalid")).replace("_", "-"), _place(field), str(detail))
            for field, details in by_field.items()
            for detail in details
        ]
        response.data = {"errors": [problem.as_json() for problem in problems]}
    return response
