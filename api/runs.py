"""Starting and releasing runs, and asking after them."""

from uuid import UUID

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.links import absolute_url
from accounts.users import signed_in
from api.errors import ErrorsSerializer, Refusal, refusals, refused_with
from engine.results import Overall
from engine.study.problems import Problem
from studies import editions, queueing
from studies.access import get_run, get_study, runs_of
from studies.models import Role, Run
from studies.runs import releasing
from studies.stored_runs import verdict_of


class AwaitedSerializer(serializers.Serializer):
    expert = serializers.CharField()
    reason = serializers.CharField()
    left_out = serializers.BooleanField(help_text="False where the ratings that the seat does have count.")


class VerdictSerializer(serializers.Serializer):
    overall = serializers.CharField(
        allow_null=True,
        help_text="`acceptable`, `tolerable` or `intolerable`. Null if nothing is judged, or if something is left out "
        "and the rest is not intolerable.",
    )
    complete = serializers.BooleanField(help_text="False if a severity or a branch is left out.")


class RunSerializer(ErrorsSerializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {
            "id": serializers.UUIDField(),
            "status": serializers.ChoiceField(Run.Status.choices),
            "study": serializers.UUIDField(source="study_id"),
            "number": serializers.IntegerField(),
            "url": serializers.SerializerMethodField(help_text="The run's page."),
            "revision": serializers.IntegerField(source="revision_number", help_text="0 until the run is frozen."),
            "sha256": serializers.CharField(allow_blank=True, help_text="Of the frozen study file that you get."),
            "engine": serializers.CharField(source="engine_version", allow_blank=True),
            "provisional": serializers.SerializerMethodField(),
            "verdict": serializers.SerializerMethodField(help_text="The study's verdict, or null until it is done."),
            "signed": serializers.SerializerMethodField(help_text="Whether a reviewer has signed it off."),
            "released": serializers.SerializerMethodField(
                help_text="The edition that a confidential study's reviewers get, `pooled` or `rounded`, or else null."
            ),
            "awaited": AwaitedSerializer(many=True),
            "experts": serializers.IntegerField(source="seat_count", help_text="Seats, or 0 if nothing is rated."),
            "experts_counted": serializers.IntegerField(source="counted_seats", help_text="With answers that count."),
            "experts_in_part": serializers.IntegerField(source="partial_seats", help_text="Of those, with gaps."),
            "created_at": serializers.DateTimeField(),
            "finished_at": serializers.DateTimeField(allow_null=True),
            "stage": serializers.CharField(
                allow_blank=True, help_text="In words for people: what it is doing, or was doing when it was stopped."
            ),
            "elapsed_seconds": serializers.FloatField(allow_null=True, help_text="Not counting its wait in the queue."),
            **super().get_fields(),
        }

    def get_url(self, run: Run) -> str:
        return absolute_url(run.get_absolute_url())

    def get_provisional(self, run: Run) -> bool:
        return bool(run.awaited)

    @extend_schema_field(VerdictSerializer(allow_null=True))
    def get_verdict(self, run: Run) -> Overall | None:
        return verdict_of(run)

    def get_signed(self, run: Run) -> bool:
        return run.sign_offs.exists()

    def get_released(self, run: Run) -> str | None:
        release = editions.release_of(run) if run.study.panel.is_confidential else None
        return release.edition if release else None


def finished_run(request: Request, run_id: UUID, *, where: str = "run") -> Run:
    """Fetch a run for its reader, and refuse one that has no results."""
    run = editions.for_reader(get_run(request.user, run_id))
    if run.status != Run.Status.DONE:
        advice = "Ask again when it is done." if run.is_active else "Start another."
        state = Problem(f"run-{run.status}", where, f"The run has no results: its status is {run.status}. {advice}")
        raise Refusal(409, [state, *(Problem(**error) for error in run.errors)])
    return run


@extend_schema(tags=["Runs"])
class Runs(GenericAPIView):
    @extend_schema(operation_id="list_runs", responses={200: RunSerializer(many=True), **refusals()})
    def get(self, request: Request, study_id: UUID) -> Response:
        """A study's runs, newest first."""
        page = self.paginate_queryset(runs_of(get_study(request.user, study_id))) or []
        return self.get_paginated_response(RunSerializer([editions.for_reader(run) for run in page], many=True).data)

    @extend_schema(operation_id="start_run", request=None, responses={202: RunSerializer, **refusals(403, 409)})
    def post(self, request: Request, study_id: UUID) -> Response:
        """Queue an analysis of the study as it is now."""
        study = get_study(request.user, study_id, role=Role.LEAD)
        with refused_with(409):
            run = queueing.start(study, signed_in(request))
        return Response(RunSerializer(run).data, status=202)


@extend_schema(tags=["Runs"])
class OneRun(APIView):
    @extend_schema(operation_id="get_run", responses={200: RunSerializer, **refusals()})
    def get(self, request: Request, run_id: UUID) -> Response:
        """A run's status, what it analysed, and why it failed if it did."""
        return Response(RunSerializer(editions.for_reader(get_run(request.user, run_id))).data)


@extend_schema(tags=["Runs"])
class Releasing(APIView):
    @extend_schema(operation_id="release_run", request=None, responses={200: RunSerializer, **refusals(403, 409)})
    def post(self, request: Request, run_id: UUID) -> Response:
        """Let a confidential study's reviewers see a run. This cannot be undone, and repeating it changes nothing."""
        run = get_run(request.user, run_id, role=Role.LEAD)
        with refused_with(409):
            releasing.release(run, signed_in(request))
        return Response(RunSerializer(run).data)
