"""A study's experts, and links for them."""

from uuid import UUID

from django.conf import settings
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.users import signed_in
from api.errors import refusals
from api.formats import JSONParser
from elicitation import invitations, mail, seats
from elicitation.progress import Progress, progress_of
from engine.study.problems import Problem, StudyError, listed, shown
from studies.access import get_study
from studies.models import Role


class ExpertSerializer(serializers.Serializer):
    id = serializers.CharField(source="standing.seat.file_id", help_text="In the study file.")
    code = serializers.CharField(source="standing.seat.code", help_text="In runs and their results.")
    name = serializers.CharField(source="standing.seat.name", allow_blank=True)
    answered = serializers.SerializerMethodField(
        help_text="Whether they have answered on every event, and all that the latest round asks of them."
    )
    events_answered = serializers.SerializerMethodField(help_text="In any round, with “can't judge” as an answer.")
    unsubmitted = serializers.IntegerField(source="drafted", help_text="Answers begun or changed, and not submitted.")
    awaited = serializers.SerializerMethodField(help_text="Whether a run would be provisional on their account.")

    def get_answered(self, one: Progress) -> bool:
        return one.standing.has_answered and len(one.standing.ratings) == one.standing.asked

    def get_events_answered(self, one: Progress) -> int:
        return len(one.standing.ratings)

    def get_awaited(self, one: Progress) -> bool:
        return bool(one.standing.awaited_because)


class InvitationRequestSerializer(serializers.Serializer):
    expert = serializers.CharField(help_text="The expert's id in the study file.")
    email = serializers.EmailField(required=False, allow_blank=True, max_length=254)


class InvitationSerializer(serializers.Serializer):
    url = serializers.URLField(help_text="A link to the seat.")
    mailed = serializers.BooleanField(help_text="Whether another link is being sent to the address.")


@extend_schema(tags=["Panel"])
class Experts(GenericAPIView):
    @extend_schema(operation_id="list_experts", responses={200: ExpertSerializer(many=True), **refusals(403)})
    def get(self, request: Request, study_id: UUID) -> Response:
        """The seats of the panel, with the code that runs know each by."""
        page = self.paginate_queryset(progress_of(get_study(request.user, study_id, about_experts=True).panel))
        return self.get_paginated_response(ExpertSerializer(page, many=True).data)


@extend_schema(tags=["Panel"])
class Invitations(APIView):
    parser_classes = [JSONParser]

    @extend_schema(
        operation_id="invite",
        request=InvitationRequestSerializer,
        responses={201: InvitationSerializer, **refusals(400, 403, 415)},
    )
    def post(self, request: Request, study_id: UUID) -> Response:
        """Make a link to an expert's seat. Given an address and a mail server, also mail one."""
        study, user = get_study(request.user, study_id, role=Role.LEAD), signed_in(request)
        asked = InvitationRequestSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        expert, email = asked.validated_data["expert"], asked.validated_data.get("email", "").lower()
        seat = seats.find_seat(study.panel, expert)
        if seat is None:
            known = listed((one.file_id for one in seats.active_seats(study.panel)), "or", most=12)
            hint = f"Use {known}." if known else "Add experts to the study file first."
            raise StudyError([Problem("unknown-expert", "expert", f"{shown(expert)} has no seat on the panel. {hint}")])
        mailed = bool(email) and settings.MAIL_CONFIGURED
        with transaction.atomic():
            if seat.email and email not in ("", seat.email):
                # A script sends the links that it gets to the address that it named, so they all went there.
                invitations.revoke(seat, user, only_to=seat.email)
            seats.update_seat(seat, user, email=email or seat.email)
            if mailed:
                mail.mail_link(seat, user)
            return Response({"url": invitations.copy_link(seat, user), "mailed": mailed}, status=201)
