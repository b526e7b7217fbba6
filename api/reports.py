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
from reports import keeping
from reports.kinds import KINDS
from studies.models import Run


class EditionSerializer(serializers.Serializer):
    edition = serializers.ChoiceField(
        ["pooled"], required=False, help_text="For a lead of a confidential study: the edition that shows no expert."
    )


def _wants_pooled(request: Request, run: Run) -> bool:
    # Not the QueryDict, in which an empty value would count as none given.
    asked = EditionSerializer(data=request.query_params.dict())
    asked.is_valid(raise_exception=True)
    if asked.validated_data and not run.study.panel.is_confidential:
        raise Refusal(409, [Problem("not-confidential", "edition", "Only a confidential study has a pooled edition.")])
    return bool(asked.validated_data)


def _export_view(kind: str, summary: str) -> Callable[..., HttpResponseBase]:
    class Export(APIView):
        @extend_schema(
            operation_id=f"get_{kind}",
            tags=["Reports"],
            description=f"{summary} The first request queues it. Ask again while the status is 202.",
            parameters=[EditionSerializer, RETRY_AFTER],
            responses={(200, KINDS[kind].content_type): OpenApiTypes.BINARY, **WAITING, **refusals(400, 409)},
        )
        def get(self, request: Request, run_id: UUID) -> HttpResponse:
            run = finished_run(request, run_id)
            export = keeping.export_of(run, kind, wants_pooled=_wants_pooled(request, run))
            if export.status != export.Status.DONE:
                return not_made("export", export.status, export.errors)
            return keeping.as_download(export)

    return Export.as_view()


pdf = _export_view("pdf", "A run's report as PDF.")
docx = _export_view("docx", "A run's report as an editable document.")
xlsx = _export_view("xlsx", "A run's tables as a workbook.")
bundle = _export_view("bundle", "A run's bundle, for `elicitree verify`.")
