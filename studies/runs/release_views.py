"""The page on which a lead sees what the reviewers would get of a run, and releases it."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation.views import page_with_form
from presentation.analysis import Analysis
from studies import disclosure, editions
from studies.access import get_finished_run, get_study
from studies.dashboard.rounded import rounded_page
from studies.models import Edition, Role
from studies.pages import study_page
from studies.results import analysis_of, model_of_run
from studies.runs import releasing


@login_required
@page_with_form
def release(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    run = get_finished_run(study, number)
    made = editions.release_of(run)
    obstacle = None if made else releasing.obstacle_to(run)
    if request.method == "POST" and not obstacle:
        releasing.release(run, signed_in(request))
        messages.success(request, f"{run} is released. The reviewers can now read it and sign it off.")
        return redirect(run)
    dangers, shown = [] if obstacle else editions.dangers_of(run), None
    if dangers and made:
        shown = rounded_page(analysis_of(run, Edition.ROUNDED))
    elif dangers:
        shown = rounded_page(Analysis(model_of_run(run), disclosure.rounded_results(run)))
    status = 409 if request.method == "POST" else 200
    return study_page(
        request, study, "release", status=status, run=run, made=made, obstacle=obstacle, dangers=dangers, results=shown
    )
