"""A study's precursor records."""

from typing import Any
from uuid import UUID

from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.users import signed_in
from api.errors import Refusal, refusals
from api.policies import JSONParser
from engine.study.problems import Problem
from studies import revisions
from studies.access import get_study
from studies.editing.records import MOST_AT_ONCE, Entry, Fault, Refused, read_entry
from studies.models import Role
from studies.records import listing, saving


class RecordSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not declared on the class, where `source` would hide that of a Field.
        optional: dict[str, Any] = {"required": False, "allow_null": True}
        return {
            "event": serializers.CharField(help_text="The id of a basic event."),
            "count": serializers.FloatField(min_value=0, help_text="Failures or occurrences."),
            "out_of": serializers.FloatField(help_text="Demands or, for a frequency, exposure. Above 0."),
            "date": serializers.CharField(help_text="Such as 2024-03-01 or 2024-03-01T14:30Z.", **optional),
            "source": serializers.CharField(**optional),
            "id": serializers.CharField(help_text="Unique in the event. Sent again, a record counts once.", **optional),
            "prior_weight": serializers.FloatField(
                min_value=0, help_text="The event's. A POST sets it, and needs it if the event has none.", **optional
            ),
        }


class RecordsAddedSerializer(serializers.Serializer):
    added = serializers.IntegerField()
    known = serializers.IntegerField(help_text="Those that the study already had, by their ids.")
    revision = serializers.IntegerField()


_ONE_OR_MANY = PolymorphicProxySerializer(
    "NewRecords", [RecordSerializer, RecordSerializer(many=True)], resource_type_field_name=None, many=False
)
_MOST_FAULTS = 200


def _entries(given: list[object]) -> list[Entry]:
    if len(given) > MOST_AT_ONCE:
        message = f"The list has {len(given):,} records, over the limit of {MOST_AT_ONCE:,}. Send it in parts."
        raise Refusal(400, [Problem("too-large", "request", message)])
    faults: list[Fault] = []
    read = [read_entry(one, position, faults) for position, one in enumerate(given) if len(faults) < _MOST_FAULTS]
    if faults:
        raise Refused(faults[:_MOST_FAULTS])
    return [entry for entry in read if entry]


@extend_schema(tags=["Studies"])
class Records(GenericAPIView):
    parser_classes = [JSONParser]

    @extend_schema(
        operation_id="list_records",
        parameters=[OpenApiParameter("event", str, description="Only the records of the event with this id.")],
        responses={200: RecordSerializer(many=True), **refusals()},
    )
    def get(self, request: Request, study_id: UUID) -> Response:
        """The study's precursor records, by event and in the order of their entry."""
        records = listing.all_records(revisions.current_document(get_study(request.user, study_id)))
        if name := request.query_params.get("event"):
            records = [record for record in records if record["event"] == name]
        return self.get_paginated_response(RecordSerializer(self.paginate_queryset(records), many=True).data)

    @extend_schema(
        operation_id="add_records",
        request=_ONE_OR_MANY,
        responses={200: RecordsAddedSerializer, 201: RecordsAddedSerializer, **refusals(400, 403, 409, 415)},
    )
    def post(self, request: Request, study_id: UUID) -> Response:
        """Add one record or a list, all or none, and queue a run. The status is 200 if none of them was new."""
        study, body = get_study(request.user, study_id, role=Role.LEAD), request.data
        try:
            entries = _entries(body if isinstance(body, list) else [body])
            addition = saving.add(study, entries, signed_in(request), origin="through the API")
        except Refused as refused:
            status = 409 if all(fault.code == "id-taken" for fault in refused.faults) else 400
            raise Refusal(status, refused.problems(numbered=isinstance(body, list))) from None
        reply = {"added": len(addition.added), "known": len(addition.known), "revision": study.revision_number}
        return Response(RecordsAddedSerializer(reply).data, status=201 if addition.added else 200)
