"""The page on which a lead sees what the reviewers would get of a run, and releases it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from presentation.analysis import RoundedAnalysis
from studies import editions
from studies.access import get_finished_run
from studies.disclosure import Disclosure
from studies.models import Release, Role, Run, Study
from studies.pages import study_page, study_view
from studies.results_page import ResultsPage
from studies.runs import releasing


@study_view(get=Role.LEAD, post=Role.LEAD)
def release(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Show what the reviewers get or would get of a run, and release it on a POST."""
    run = get_finished_run(study, number)
    made = editions.release_of(run)
    obstacle = None if made else releasing.obstacle_to(run)
    if request.method == "POST" and not obstacle:
        releasing.release(run, signed_in(request))
        messages.success(request, f"{run} is released. The reviewers can now read it and sign it off.")
        return redirect(run)
    dangers, rounded = ([], None) if obstacle else _what_reviewers_get(run, made)
    shown = rounded and ResultsPage(rounded)
    status = 409 if request.method == "POST" else 200
    return study_page(
        request,
        study,
        "runs/release",
        status=status,
        run=run,
        made=made,
        obstacle=obstacle,
        dangers=dangers,
        results=shown,
    )


def _what_reviewers_get(run: Run, made: Release | None) -> tuple[list[str], RoundedAnalysis | None]:
    """Give the dangers of the pooled edition and, if there are any, the rounded one."""
    if made:
        return (made.dangers, editions.rounded_analysis_of(run)) if made.dangers else ([], None)
    disclosure = Disclosure(run)
    dangers = disclosure.dangers()
    return dangers, editions.rounded_analysis_of(run, disclosure.rounded_results()) if dangers else None
