from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from studies.access import get_study
from studies.dashboard.page import results_page
from studies.dashboard.status import brief_status, full_status
from studies.models import Run
from studies.runs.reading import analysis_of
from studies.tables import offered_tables
from studies.views.pages import seat_names, study_page


@login_required
@require_safe
def dashboard(request: HttpRequest, study_id: UUID) -> HttpResponse:
    """An open dashboard keeps asking with the state that it has `seen`, and gets nothing until that changes."""
    study = get_study(request.user, study_id)
    if "seen" in request.GET and request.GET["seen"] == brief_status(study).token:
        return HttpResponse(status=204)
    state, names = full_status(study), seat_names(study)
    return study_page(
        request,
        study,
        "dashboard",
        state=state,
        awaited=named(state.awaited, names),
        **results_context(request, state.done, names),
    )


def named(awaited: list[dict[str, Any]], names: dict[str, str]) -> list[dict[str, Any]]:
    return [seat | {"name": names.get(seat["expert"], seat["expert"])} for seat in awaited]


def results_context(request: HttpRequest, run: Run | None, names: dict[str, str]) -> dict[str, Any]:
    if run is None or run.status != Run.Status.DONE:
        return {"run": run}
    analysis = analysis_of(run)
    shown = results_page(analysis, names, *(request.GET.get(key, "") for key in ("result", "measure", "profile")))
    return {"run": run, "results": shown, "provisional": named(run.awaited, names), "tables": offered_tables(analysis)}
