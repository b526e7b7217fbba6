"""The dashboard: the state of a study, and the results of its latest run."""

from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from studies.access import get_study
from studies.pages import is_as_seen, seat_names, study_page
from studies.results_page import panel_facts, results_context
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
