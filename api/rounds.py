"""Listing, opening and closing rounds."""

from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.users import signed_in
from api.errors import Refusal, refusals
from api.formats import JSONParser
from elicitation import reminders, rounds, seats, tallies
from elicitation.panels import locked
from engine.study import limits
from engine.study.problems import Problem, StudyError, shown
from studies import revisions
from studies.access import get_study
from studies.models import Role, Study
from studies.panel.round_forms import LONGEST_BRIEFING, refuse_past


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


def _rounds_of(study: Study) -> list[dict[str, Any]]:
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


def _assignments(study: Study, asked: dict[str, Any]) -> dict[str, list[str]]:
    keys = revisions.keys_of_asked_events(study)

    def keys_of(names: list[str], where: str) -> list[str]:
        for name in names:
            if name not in keys:
                raise StudyError([Problem("unknown-event", where, f"{shown(name)} is no event that experts rate.")])
        return [keys[name] for name in names]

    assignments = {"": keys_of(asked["events"], "events")} if "events" in asked else {}
    for expert, names in asked.get("experts", {}).items():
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
            assignments = _assignments(study, asked)
            try:
                rounds.open_round(study.pk, user, assignments=assignments, **terms)
            except StudyError as error:
                raise Refusal(409, error.problems) from None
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
        try:
            closed = rounds.close_round(study.pk, signed_in(request))
        except StudyError as error:
            raise Refusal(409, error.problems) from None
        return Response(RoundSerializer(_rounds_of(study)[closed.number - 1]).data)
