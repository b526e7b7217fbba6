"""The files that are made from a run."""

from collections.abc import Callable
from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from api.errors import Refusal, refusals
from api.runs import finished_run
from api.waiting import RETRY_AFTER, WAITING, not_made
from engine.study.problems import Problem
from reports import exports
from reports.kinds import KINDS
from studies.editions import editions_of
from studies.models import Edition, Run


class EditionSerializer(serializers.Serializer):
    edition = serializers.ChoiceField(
        [Edition.POOLED.value, Edition.ROUNDED.value],
        required=False,
        help_text="For a lead of a confidential study. `rounded` is what reviewers get where the run's `released` says "
        "so. `pooled` names no expert, but unless `released` is `pooled` it may be solved for who said what.",
    )


def _edition_asked(request: Request, run: Run) -> Edition | None:
    # Not the QueryDict, in which an empty value would count as none given.
    asked = EditionSerializer(data=request.query_params.dict())
    asked.is_valid(raise_exception=True)
    if not asked.validated_data:
        return None
    edition = Edition(asked.validated_data["edition"])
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
            parameters=[EditionSerializer, RETRY_AFTER],
            responses={(200, KINDS[kind].content_type): OpenApiTypes.BINARY, **WAITING, **refusals(400, 403, 409)},
        )
        def get(self, request: Request, run_id: UUID) -> HttpResponse:
            run = finished_run(request, run_id)
            export = exports.export_of(run, kind, _edition_asked(request, run))
            if export.status != export.Status.DONE:
                return not_made("export", export.status, export.errors)
            return exports.as_download(export)

    return Export.as_view()


pdf = _export_view("pdf", "A run's report as PDF.")
docx = _export_view("docx", "A run's report as an editable document.")
xlsx = _export_view("xlsx", "A run's tables as a workbook.")
bundle = _export_view("bundle", "A run's bundle, for `elicitree verify`.")
