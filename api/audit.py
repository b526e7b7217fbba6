"""A study's audit log."""

from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from api.errors import refusals
from studies import audit_log
from studies.access import get_study


class AuditEntrySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    actor = serializers.CharField(help_text="A user's address or a seat's code.")
    action = serializers.CharField()
    detail = serializers.DictField()
    sentence = serializers.CharField()


@extend_schema(tags=["Studies"])
class Audit(GenericAPIView):
    @extend_schema(operation_id="list_audit_entries", responses={200: AuditEntrySerializer(many=True), **refusals()})
    def get(self, request: Request, study_id: UUID) -> Response:
        """The study's audit log, newest first."""
        study = get_study(request.user, study_id)
        page = self.paginate_queryset(audit_log.entries_of(study)) or []
        lines = [audit_log.line_of(study, entry) for entry in page]
        return self.get_paginated_response(AuditEntrySerializer(lines, many=True).data)
