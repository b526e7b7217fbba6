"""A study's register of who does what."""

from uuid import UUID

from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.errors import refusals
from api.results import BOM, asks_for
from engine.study.measures import STATES
from presentation import register
from studies.access import get_study
from studies.downloads import register_download
from studies.duties import register_of


class RegisterEntrySerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not declared on the class, where `label` would hide that of a Field.
        return {
            "owner": serializers.CharField(allow_null=True),
            "kind": serializers.ChoiceField(register.KINDS),
            "id": serializers.CharField(help_text="Unique within its kind. A barrier's is that of its event or gate."),
            "label": serializers.CharField(help_text="For a recommendation, all that it says."),
            "due": serializers.DateField(allow_null=True),
            "state": serializers.ChoiceField(STATES, allow_null=True, help_text="A barrier has none."),
            "reason": serializers.CharField(allow_null=True, help_text="Why it was rejected."),
            "overdue": serializers.BooleanField(help_text="Proposed or accepted, and due before today in UTC."),
        }


@extend_schema(tags=["Studies"])
class Register(GenericAPIView):
    @extend_schema(operation_id="list_register", responses={200: RegisterEntrySerializer(many=True), **refusals()})
    def get(self, request: Request, study_id: UUID) -> Response:
        """Who does what today: recommendations, measures and barriers by owner, and those without one last."""
        records = register.records_of(register_of(get_study(request.user, study_id)).entries, timezone.now().date())
        return self.get_paginated_response(RegisterEntrySerializer(self.paginate_queryset(records), many=True).data)


@extend_schema(tags=["Studies"])
class RegisterTable(APIView):
    @extend_schema(
        operation_id="get_register_table",
        parameters=[BOM],
        responses={(200, "text/csv"): OpenApiTypes.STR, **refusals()},
    )
    def get(self, request: Request, study_id: UUID) -> HttpResponse:
        """Who does what today, as one table."""
        return register_download(get_study(request.user, study_id), has_mark=asks_for(request, "bom"))
