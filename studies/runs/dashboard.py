"""The dashboard, and the results that a run's own pages show in the same way."""

from typing import Any
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from presentation.renderers.tables import offered_tables
from studies.access import get_study, sees_experts
from studies.dashboard.page import results_page
from studies.dashboard.rounded import rounded_page
from studies.dashboard.standing import panel_facts
from studies.editions import edition_of
from studies.models import Edition, Run, Study
from studies.pages import is_as_seen, seat_names, study_page
from studies.results import analysis_of
from studies.status import full_status


@login_required
@require_safe
def dashboard(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    if is_as_seen(request, study):
        return HttpResponse(status=204)
    state, names = full_status(study), seat_names(study)
    return study_page(
        request,
        study,
        "dashboard",
        state=state,
        panel_facts=panel_facts(study.panel),
        **results_context(request, state.done, names),
    )


def awaited_seats(study: Study, awaited: list[dict[str, Any]], names: dict[str, str]) -> dict[str, Any] | None:
    """Only their number, for someone who may not see the experts."""
    seats = [seat | {"name": names.get(seat["expert"], seat["expert"])} for seat in awaited if sees_experts(study)]
    counted = sum(not seat["left_out"] for seat in awaited)
    return {"count": len(awaited), "counted": counted, "seats": seats} if awaited else None


def results_context(request: HttpRequest, run: Run | None, names: dict[str, str]) -> dict[str, Any]:
    if run is None or run.status != Run.Status.DONE:
        return {"run": run}
    edition, picked = edition_of(run), {key: request.GET.get(key, "") for key in request.GET}
    analysis = analysis_of(run, edition)
    return {
        "run": run,
        "results": rounded_page(analysis) if edition == Edition.ROUNDED else results_page(analysis, names, picked),
        "provisional": awaited_seats(run.study, run.awaited, names),
        "tables": offered_tables(analysis),
    }
