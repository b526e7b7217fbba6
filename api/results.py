"""Results and tables, of one run or from an address that follows a study."""

import codecs
from collections.abc import Iterator
from itertools import islice
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.http import HttpResponseBase
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from accounts.links import absolute_url
from api.errors import Refusal, refusals
from api.runs import finished_run
from api.schema import RESULTS, reply_header
from engine.study.problems import Problem, listed, shown
from presentation.renderers import tables
from studies import editions
from studies.access import finished_runs_of, get_study, latest_signed_run, sees_experts
from studies.downloads import download_in_chunks, whole_or_streamed
from studies.models import Run

_WHICH = OpenApiParameter(
    "which",
    str,
    OpenApiParameter.PATH,
    enum=["latest", "latest-signed"],
    description="The last run that has results, or the last that a reviewer has signed off.",
)
BOM = OpenApiParameter("bom", bool, description="Start with a byte order mark, by which Excel knows UTF-8.")
_OF_A_TABLE = [
    OpenApiParameter("name", str, OpenApiParameter.PATH, enum=list(tables.table_names())),
    BOM,
    OpenApiParameter("run_number", bool, description="End each row with the run's number, in a column of this name."),
]
_OF_THE_RUN = [
    reply_header("Elicitree-Run", OpenApiTypes.UUID, "The id of the run that this comes from."),
    reply_header("Elicitree-Run-Number", int, "That run's number in its study."),
    reply_header("Content-Location", OpenApiTypes.URI, "The address that will always give the same."),
]
_NO_RESULTS = "No run of this study has results yet. Start one, or wait for it."
_NO_RELEASE = "This study's panel is confidential, and no lead has released a run yet."
_ROWS_AT_ONCE = 100
_RESULTS = {200: RESULTS, **refusals(409)}
_TABLE: dict[Any, Any] = {(200, "text/csv"): OpenApiTypes.STR, **refusals(403, 409)}


def _latest_run(request: Request, study_id: UUID, which: str) -> Run:
    study = get_study(request.user, study_id)
    if which == "latest":
        run = finished_runs_of(study).first()
        lack = Problem("no-results", "study", _NO_RESULTS if sees_experts(study) else _NO_RELEASE)
    elif which == "latest-signed":
        run = latest_signed_run(study)
        lack = Problem("not-signed", "study", "No run of this study is signed off yet. Ask its reviewer.")
    else:
        raise Refusal(404, [Problem("not-found", "which", f"Use latest or latest-signed, not {shown(which)}.")])
    if run is None:
        raise Refusal(409, [lack])
    return run


def _results(run: Run) -> HttpResponseBase:
    chunks, size = editions.results_of(run)
    reply = whole_or_streamed(chunks, "application/json")
    reply["Content-Length"] = size
    return reply


def asks_for(request: Request, option: str) -> bool:
    return request.query_params.get(option) in ("true", "1")


def _numbered(rows: tables.Rows, run: Run) -> tables.Rows:
    yield [*next(rows), "run_number"]
    yield from ([*row, run.number] for row in rows)


def _table(request: Request, run: Run, name: str) -> HttpResponseBase:
    if name not in tables.table_names():
        message = f"There is no table {shown(name)}. Use {listed(tables.table_names(), 'or')}."
        raise Refusal(404, [Problem("not-found", "name", message)])
    is_rounded = editions.is_rounded(run)
    if name not in tables.table_names(is_rounded=is_rounded):
        raise PermissionDenied(editions.ONLY_ROUNDED)
    rows = tables.table_rows(editions.rounded_analysis_of(run) if is_rounded else editions.analysis_of(run), name)
    chunks = _csv_chunks(_numbered(rows, run) if asks_for(request, "run_number") else rows, asks_for(request, "bom"))
    return download_in_chunks(chunks, "text/csv; charset=utf-8", run.study, f"-run-{run.number}-{name}.csv")


def _csv_chunks(rows: tables.Rows, has_mark: bool) -> Iterator[bytes]:
    if has_mark:
        yield codecs.BOM_UTF8
    while text := tables.as_csv(islice(rows, _ROWS_AT_ONCE)):
        yield text.encode()


def _naming_its_run(reply: HttpResponseBase, run: Run, lasting_path: str) -> HttpResponseBase:
    """Name the run in the reply's headers, since a spreadsheet would drop the token on a redirect."""
    reply["Elicitree-Run"] = str(run.pk)
    reply["Elicitree-Run-Number"] = str(run.number)
    reply["Content-Location"] = absolute_url(lasting_path)
    return reply


@extend_schema(tags=["Results"])
class Results(APIView):
    @extend_schema(operation_id="get_results", responses=_RESULTS)
    def get(self, request: Request, run_id: UUID) -> HttpResponseBase:
        """A run's results. They are what `elicitree analyse --json` prints for its frozen study file.

        A scenario that makes that command fail is left out, with a warning. A run keeps what its release computed.
        """
        return _results(finished_run(request, run_id))


@extend_schema(tags=["Results"])
class Table(APIView):
    @extend_schema(operation_id="get_table", parameters=_OF_A_TABLE, responses=_TABLE)
    def get(self, request: Request, run_id: UUID, name: str) -> HttpResponseBase:
        """One table of a run's results."""
        return _table(request, finished_run(request, run_id), name)


@extend_schema(tags=["Results"])
class LatestResults(APIView):
    @extend_schema(operation_id="get_latest_results", parameters=[_WHICH, *_OF_THE_RUN], responses=_RESULTS)
    def get(self, request: Request, study_id: UUID, which: str) -> HttpResponseBase:
        """A study's latest, or latest signed, results. The reply is no redirect, and its headers name the run."""
        run = _latest_run(request, study_id, which)
        return _naming_its_run(_results(run), run, reverse("api:results", args=[run.pk]))


@extend_schema(tags=["Results"])
class LatestTable(APIView):
    @extend_schema(operation_id="get_latest_table", parameters=[_WHICH, *_OF_A_TABLE, *_OF_THE_RUN], responses=_TABLE)
    def get(self, request: Request, study_id: UUID, which: str, name: str) -> HttpResponseBase:
        """One table of a study's latest, or latest signed, results. The reply's headers name the run."""
        run = _latest_run(request, study_id, which)
        reply = _table(request, run, name)
        options = "&".join(f"{option}=true" for option in ("bom", "run_number") if asks_for(request, option))
        return _naming_its_run(reply, run, f"{reverse('api:table', args=[run.pk, name])}?{options}".rstrip("?"))
