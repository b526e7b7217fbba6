from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from studies.access import get_finished_run, get_study
from studies.runs.reading import Analysis, analysis_of
from studies.tracing.pages import trace_page
from studies.views.pages import seat_names, study_page


@login_required
@require_safe
def trace(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    """Where a figure came from. Ids are in the query, since one may hold a slash."""
    study = get_study(request.user, study_id)
    run = get_finished_run(study, number)
    analysis = analysis_of(run)
    if _asks_for_an_event(request, analysis):
        return redirect(f"{reverse('studies:event', args=[study.pk, number])}?{request.GET.urlencode()}")
    return study_page(request, study, "tracing/page", run=run, **trace_page(analysis, request.GET, seat_names(study)))


def _asks_for_an_event(request: HttpRequest, analysis: Analysis) -> bool:
    """In the logic, a member of a common-cause group is a gate over its parts, and can be traced as one."""
    id = request.GET.get("id", "")
    is_event = id in analysis.parts or id in analysis.results["events"]
    return is_event and "scenario" not in request.GET and request.GET.get("of") != "parts"
