"""A study's experts, links for them, and its rounds."""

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
from api.errors import refusals, refused_with
from api.policies import JSONParser
from elicitation import invitations, mail, rounds, seats, tallies
from elicitation import mail as reminders
from elicitation.panels import locked
from elicitation.seat_status import Progress, progress_of
from engine.study import limits
from engine.study.problems import Problem, StudyError, listed, shown
from studies import revisions
from studies.access import get_study
from studies.models import Role, Study
from studies.panel.forms import LONGEST_BRIEFING, refuse_past


class ExpertSerializer(serializers.Serializer):
    id = serializers.CharField(source="status.seat.file_id", help_text="In the study file.")
    code = serializers.CharField(source="status.seat.code", help_text="In runs and their results.")
    name = serializers.CharField(source="status.seat.name", allow_blank=True)
    answered = serializers.SerializerMethodField(
        help_text="Whether they have answered on every event, and all that the latest round asks of them."
    )
    events_answered = serializers.SerializerMethodField(help_text="In any round, with “can't judge” as an answer.")
    unsubmitted = serializers.IntegerField(source="drafted", help_text="Answers begun or changed, and not submitted.")
    awaited = serializers.SerializerMethodField(help_text="Whether a run would be provisional on their account.")

    def get_answered(self, one: Progress) -> bool:
        return one.status.has_answered and len(one.status.ratings) == one.status.asked

    def get_events_answered(self, one: Progress) -> int:
        return len(one.status.ratings)

    def get_awaited(self, one: Progress) -> bool:
        return bool(one.status.awaited_because)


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


class TallySerializer(serializers.Serializer):
    judged = serializers.IntegerField()
    cannot_judge = serializers.IntegerField()
    not_answered = serializers.IntegerField()
    entered_by_lead = serializers.IntegerField()


class ExpertTallySerializer(TallySerializer):
    expert = serializers.CharField(help_text="The seat's code.")


class EventTallySerializer(TallySerializer):
    event = serializers.CharField(allow_null=True, help_text="Its id now, or null if it is no longer asked.")
    name = serializers.CharField(help_text="Its label in this round.")
    judges = serializers.IntegerField(help_text="How many had judged it by this round's end, in any round.")
    below_quorum = serializers.BooleanField()
    agreement = serializers.FloatField(allow_null=True)


class RoundSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    state = serializers.CharField(help_text="`open`, `closed`, or `informal` for a first round that nobody opened.")
    opened_at = serializers.DateTimeField()
    closed_at = serializers.DateTimeField(allow_null=True)
    deadline = serializers.DateField(allow_null=True)
    briefing = serializers.CharField()
    agreement = serializers.FloatField(allow_null=True, help_text="The mean over its events.")
    experts = ExpertTallySerializer(many=True)
    events = EventTallySerializer(many=True)


class RoundsSerializer(serializers.Serializer):
    quorum = serializers.IntegerField()
    rounds = RoundSerializer(many=True)


class OpeningSerializer(serializers.Serializer):
    deadline = serializers.DateField(required=False, allow_null=True, validators=[refuse_past])
    briefing = serializers.CharField(required=False, allow_blank=True, max_length=LONGEST_BRIEFING)
    events = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Ids of the events to ask. Without it, all."
    )
    experts = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        required=False,
        help_text="Events by expert, in place of `events` for those named.",
    )
    quorum = serializers.IntegerField(required=False, min_value=0, max_value=limits.EXPERTS)
    mail = serializers.BooleanField(default=False, help_text="Mail a link to everyone who is asked.")


def _rounds_of(study: Study) -> list[dict[str, object]]:
    ids = {key: name for name, key in revisions.keys_of_asked_events(study).items()}
    return [
        {
            **{key: getattr(one.round, key) for key in ("number", "opened_at", "closed_at", "deadline", "briefing")},
            "state": "closed" if one.round.closed_at else "open" if one.round.opened_by_id else "informal",
            "agreement": one.agreement,
            "experts": [{"expert": seat.code, **vars(tally)} for seat, tally in one.experts],
            "events": [
                {
                    "event": ids.get(event.question.event_key),
                    "name": str(event.question),
                    "judges": event.judges,
                    "below_quorum": event.is_below_quorum,
                    "agreement": event.agreement,
                    **vars(event.tally),
                }
                for event in one.events
            ],
        }
        for one in tallies.tallies_of(study.panel)
    ]


def _assignments(study: Study, events: list[str] | None, experts: dict[str, list[str]]) -> dict[str, list[str]]:
    """Give the keys of the events to ask by seat code, and under "" those for every other seat."""
    keys = revisions.keys_of_asked_events(study)

    def keys_of(names: list[str], where: str) -> list[str]:
        for name in names:
            if name not in keys:
                raise StudyError([Problem("unknown-event", where, f"{shown(name)} is no event that experts rate.")])
        return [keys[name] for name in names]

    assignments = {"": keys_of(events, "events")} if events is not None else {}
    for expert, names in experts.items():
        seat = seats.find_seat(study.panel, expert)
        if seat is None:
            raise StudyError([Problem("unknown-expert", "experts", f"{shown(expert)} has no seat on the panel.")])
        assignments[seat.code] = keys_of(names, "experts")
    if "" in assignments and not any(assignments.values()):
        raise StudyError([Problem("nothing-to-ask", "events", "Name at least one event, or leave this out for all.")])
    return assignments


@extend_schema(tags=["Panel"])
class Rounds(APIView):
    parser_classes = [JSONParser]

    @extend_schema(operation_id="list_rounds", responses={200: RoundsSerializer, **refusals(403)})
    def get(self, request: Request, study_id: UUID) -> Response:
        """Every round, oldest first, with its progress and agreement."""
        study = get_study(request.user, study_id, about_experts=True)
        return Response(RoundsSerializer({"quorum": study.panel.quorum, "rounds": _rounds_of(study)}).data)

    @extend_schema(
        operation_id="open_round",
        request=OpeningSerializer,
        responses={201: RoundSerializer, **refusals(400, 403, 409, 415)},
    )
    def post(self, request: Request, study_id: UUID) -> Response:
        """Open the next round. One that was opened before must be closed first."""
        study, user = get_study(request.user, study_id, role=Role.LEAD), signed_in(request)
        opening = OpeningSerializer(data=request.data)
        opening.is_valid(raise_exception=True)
        asked = opening.validated_data
        terms = {key: asked[key] for key in ("deadline", "briefing") if key in asked}
        with locked(study.pk) as panel:
            assignments = _assignments(study, asked.get("events"), asked.get("experts", {}))
            with refused_with(409):
                rounds.open_round(study.pk, user, assignments=assignments, **terms)
            rounds.set_quorum(study.pk, asked.get("quorum", panel.quorum), user)
            if asked["mail"]:
                reminders.invite(panel, user)
        study.panel.refresh_from_db()
        return Response(RoundSerializer(_rounds_of(study)[-1]).data, status=201)


@extend_schema(tags=["Panel"])
class Closing(APIView):
    @extend_schema(operation_id="close_round", request=None, responses={200: RoundSerializer, **refusals(403, 409)})
    def post(self, request: Request, study_id: UUID) -> Response:
        """Close the open round, so that it takes no more answers."""
        study = get_study(request.user, study_id, role=Role.LEAD)
        with refused_with(409):
            closed = rounds.close_round(study.pk, signed_in(request))
        return Response(RoundSerializer(_rounds_of(study)[closed.number - 1]).data)
