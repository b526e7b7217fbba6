"""The routes for what a worker makes from runs: comparisons and files. Each answers 202 until that is made."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.errors import Refusal, refusals
from api.runs import finished_run
from api.schema import COMPARISON, reply_header
from engine.study.problems import Problem
from jobs.models import Job
from reports import exports
from reports.kinds import KINDS
from studies.access import finished_runs_of
from studies.editions import editions_of
from studies.models import Edition, Run
from studies.runs.comparisons import COMPARISONS, comparison_of


class WaitingSerializer(serializers.Serializer):
    status = serializers.ChoiceField([status.value for status in Job.ACTIVE])


_WAITING = {202: OpenApiResponse(WaitingSerializer, "It is being made. Ask again at the same address.")}
_RETRY_AFTER = reply_header("Retry-After", int, "Seconds to wait before asking again.", status=202)


def _not_made(what: str, job: Job) -> Response:
    """Answer 202 while there is hope. A failure is raised, with its reasons."""
    if not job.is_active:
        failure = Problem(f"{what}-failed", what, f"The {what} could not be made.")
        raise Refusal(409, [failure, *(Problem(**error) for error in job.errors)])
    return Response({"status": job.status}, status=202, headers={"Retry-After": "1"})


def _asked(request: Request, serializer: type[serializers.Serializer], name: str) -> Any:
    """Read one optional parameter of the query."""
    # Not the QueryDict, in which an empty value would count as none given.
    query = serializer(data=request.query_params.dict())
    query.is_valid(raise_exception=True)
    return query.validated_data.get(name)


class BeforeSerializer(serializers.Serializer):
    before = serializers.UUIDField(
        required=False, help_text="The id of another run of the study. Without it, the last earlier one with results."
    )


def _run_before(request: Request, after: Run) -> Run:
    if before := _asked(request, BeforeSerializer, "before"):
        return finished_run(request, before, where="before")
    if earlier := finished_runs_of(after.study).filter(number__lt=after.number).first():
        return earlier
    raise Refusal(409, [Problem("no-earlier-run", "before", "No earlier run has results. Name a run in `before`.")])


class Comparison(APIView):
    @extend_schema(
        operation_id="get_comparison",
        tags=["Results"],
        parameters=[BeforeSerializer, _RETRY_AFTER],
        responses={200: COMPARISON, **_WAITING, **refusals(400, 403, 409)},
    )
    def get(self, request: Request, run_id: UUID) -> Response:
        """What changed from another run to this one, and what that moved. Ask again while the status is 202."""
        after = finished_run(request, run_id)
        comparison = comparison_of(_run_before(request, after), after)
        COMPARISONS.retry_if_failure_expired(comparison)
        if comparison.status != Run.Status.DONE:
            return _not_made("comparison", comparison)
        return Response(comparison.document)


class EditionSerializer(serializers.Serializer):
    edition = serializers.ChoiceField(
        [Edition.POOLED.value, Edition.ROUNDED.value],
        required=False,
        help_text="For a lead of a confidential study. `rounded` is what reviewers get where the run's `released` says "
        "so. `pooled` names no expert, but unless `released` is `pooled` it may be solved for who said what.",
    )


def _edition_asked(request: Request, run: Run) -> Edition | None:
    if not (asked := _asked(request, EditionSerializer, "edition")):
        return None
    edition = Edition(asked)
    if not run.study.panel.is_confidential:
        message = f"Only a confidential study has a {edition} edition."
        raise Refusal(409, [Problem("not-confidential", "edition", message)])
    if edition == Edition.ROUNDED and edition not in editions_of(run):
        message = "Only a run that was released to reviewers as rounded has that edition."
        raise Refusal(409, [Problem("not-rounded", "edition", message)])
    return edition


def _export_view(kind: str, summary: str) -> Callable[..., HttpResponseBase]:
    class Export(APIView):
        @extend_schema(
            operation_id=f"get_{kind}",
            tags=["Reports"],
            description=f"{summary} The first request queues it. Ask again while the status is 202.",
            parameters=[EditionSerializer, _RETRY_AFTER],
            responses={(200, KINDS[kind].content_type): OpenApiTypes.BINARY, **_WAITING, **refusals(400, 403, 409)},
        )
        def get(self, request: Request, run_id: UUID) -> HttpResponse:
            run = finished_run(request, run_id)
            export = exports.export_of(run, kind, _edition_asked(request, run))
            if export.status != export.Status.DONE:
                return _not_made("export", export)
            return exports.as_download(export)

    return Export.as_view()


pdf = _export_view("pdf", "A run's report as PDF.")
docx = _export_view("docx", "A run's report as an editable document.")
xlsx = _export_view("xlsx", "A run's tables as a workbook.")
bundle = _export_view("bundle", "A run's bundle, for `elicitree verify`.")
