from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.users import signed_in
from api.errors import Refusal
from api.serializers import RunSerializer, refusals
from engine.study.problems import Problem, StudyError, listed, shown
from studies import tables
from studies.access import get_run, get_study
from studies.models import Role, Run
from studies.runs import pooled, queueing
from studies.runs.reading import analysis_of
from studies.views.pages import download


def _finished_run(request: Request, run_id: UUID) -> Run:
    run = pooled.for_reader(get_run(request.user, run_id))
    if run.status != Run.Status.DONE:
        advice = "Ask again when it is done." if run.is_active else "Start another."
        state = Problem(f"run-{run.status}", "run", f"The run has no results: its status is {run.status}. {advice}")
        raise Refusal(409, [state, *(Problem(**error) for error in run.errors)])
    return run


class Runs(GenericAPIView):
    @extend_schema(operation_id="list_runs", responses={200: RunSerializer(many=True), **refusals()})
    def get(self, request: Request, study_id: UUID) -> Response:
        """A study's runs, newest first."""
        page = self.paginate_queryset(get_study(request.user, study_id).runs.all()) or []
        return self.get_paginated_response(RunSerializer([pooled.for_reader(run) for run in page], many=True).data)

    @extend_schema(operation_id="start_run", request=None, responses={202: RunSerializer, **refusals(403, 409)})
    def post(self, request: Request, study_id: UUID) -> Response:
        """Queue an analysis of the study as it is now."""
        study = get_study(request.user, study_id, role=Role.LEAD)
        try:
            run = queueing.start(study, signed_in(request))
        except StudyError as error:
            raise Refusal(409, error.problems) from None
        return Response(RunSerializer(run).data, status=202)


class OneRun(APIView):
    @extend_schema(operation_id="get_run", responses={200: RunSerializer, **refusals()})
    def get(self, request: Request, run_id: UUID) -> Response:
        """A run's status, what it analysed, and why it failed if it did."""
        return Response(RunSerializer(pooled.for_reader(get_run(request.user, run_id))).data)


class Results(APIView):
    @extend_schema(operation_id="get_results", responses={200: OpenApiTypes.OBJECT, **refusals(409)})
    def get(self, request: Request, run_id: UUID) -> HttpResponse:
        """The results, as `elicitree analyse --json` prints them for the run's frozen study file."""
        return HttpResponse(pooled.results_of(_finished_run(request, run_id)), content_type="application/json")


class Table(APIView):
    @extend_schema(
        operation_id="get_table",
        parameters=[
            OpenApiParameter("name", str, OpenApiParameter.PATH, enum=list(tables.TABLES)),
            OpenApiParameter("bom", bool, description="Start with a byte order mark, by which Excel knows UTF-8."),
        ],
        responses={(200, "text/csv"): OpenApiTypes.STR, **refusals(409)},
    )
    def get(self, request: Request, run_id: UUID, name: str) -> HttpResponse:
        """One table of the results."""
        run = _finished_run(request, run_id)
        if name not in tables.TABLES:
            message = f"There is no table {shown(name)}. Use {listed(tables.TABLES, 'or')}."
            raise Refusal(404, [Problem("not-found", "name", message)])
        mark = "\ufeff" if request.query_params.get("bom") in ("true", "1") else ""
        text = tables.as_csv(tables.TABLES[name](analysis_of(run)))
        return download(mark + text, "text/csv; charset=utf-8", run.study, f"-run-{run.number}-{name}.csv")
