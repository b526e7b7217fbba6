"""What changed between two runs."""

from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from api.errors import Refusal, refusals
from api.runs import finished_run
from api.schema import COMPARISON
from api.waiting import RETRY_AFTER, WAITING, not_made
from engine.study.problems import Problem
from studies.access import finished_runs_of
from studies.models import Run
from studies.runs.comparisons import COMPARISONS, comparison_of


class BeforeSerializer(serializers.Serializer):
    before = serializers.UUIDField(
        required=False, help_text="The id of another run of the study. Without it, the last earlier one with results."
    )


def _run_before(request: Request, after: Run) -> Run:
    # Not the QueryDict, in which an empty value would count as none given.
    asked = BeforeSerializer(data=request.query_params.dict())
    asked.is_valid(raise_exception=True)
    if "before" in asked.validated_data:
        return finished_run(request, asked.validated_data["before"], where="before")
    if earlier := finished_runs_of(after.study).filter(number__lt=after.number).first():
        return earlier
    raise Refusal(409, [Problem("no-earlier-run", "before", "No earlier run has results. Name a run in `before`.")])


class Comparison(APIView):
    @extend_schema(
        operation_id="get_comparison",
        tags=["Results"],
        parameters=[BeforeSerializer, RETRY_AFTER],
        responses={200: COMPARISON, **WAITING, **refusals(400, 403, 409)},
    )
    def get(self, request: Request, run_id: UUID) -> Response:
        """What changed from another run to this one, and what that moved. Ask again while the status is 202."""
        after = finished_run(request, run_id)
        comparison = comparison_of(_run_before(request, after), after)
        COMPARISONS.retry_if_failure_expired(comparison)
        if comparison.status != Run.Status.DONE:
            return not_made("comparison", comparison.status, comparison.errors)
        return Response(comparison.document)
