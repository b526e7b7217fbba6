"""The replies for something that a worker makes, until it is made."""

from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers
from rest_framework.response import Response

from api.errors import Refusal
from api.schema import reply_header
from engine.study.problems import Problem

_ACTIVE = ("queued", "running")


class WaitingSerializer(serializers.Serializer):
    status = serializers.ChoiceField(_ACTIVE)


WAITING = {202: OpenApiResponse(WaitingSerializer, "It is being made. Ask again at the same address.")}
RETRY_AFTER = reply_header("Retry-After", int, "Seconds to wait before asking again.", status=202)


def not_made(what: str, status: str, errors: list[dict[str, str]]) -> Response:
    """202 while there is hope. A failure is raised, with its reasons."""
    if status not in _ACTIVE:
        failure = Problem(f"{what}-failed", what, f"The {what} could not be made.")
        raise Refusal(409, [failure, *(Problem(one["code"], one["where"], one["message"]) for one in errors)])
    return Response({"status": status}, status=202, headers={"Retry-After": "1"})
