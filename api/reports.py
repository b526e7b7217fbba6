"""The files that are made from a run."""

from uuid import UUID

from django.http import HttpResponse
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.views import APIView

from api.errors import Refusal
from api.runs import finished_run
from api.serializers import refusals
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


def _route(kind: str, filename: str, summary: str) -> URLPattern:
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

    return path(f"runs/<uuid:run_id>/{filename}", Export.as_view(), name=kind)


urlpatterns = [
    _route("pdf", "report.pdf", "A run's report as PDF."),
    _route("docx", "report.docx", "A run's report as an editable document."),
    _route("xlsx", "report.xlsx", "A run's tables as a workbook."),
    _route("bundle", "bundle.zip", "A run's bundle, for `elicitree verify`."),
]
