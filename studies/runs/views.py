"""Starting and cancelling runs, and the pages of one run."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.users import signed_in
from engine.study.events import Event
from presentation.analysis import Analysis
from studies import editions, queueing
from studies.access import finished_runs_of, get_finished_run, runs_of
from studies.downloads import download
from studies.editions import analysis_of
from studies.models import Role, Run, Study
from studies.pages import is_as_seen, seat_names, start_and_watch, study_page, study_view
from studies.results_page import panel_facts, results_context
from studies.runs.comparison_views import PairForm, partners_of
from studies.runs.event_page import derivation, explanation
from studies.runs.traces import trace_page
from studies.status import full_status


@study_view(post=Role.LEAD)
def analyse(request: HttpRequest, study: Study) -> HttpResponse:
    return start_and_watch(request, study)


@study_view(post=Role.LEAD)
def cancel(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    queueing.cancel(get_object_or_404(study.runs, number=number), signed_in(request))
    if study.runs.filter(number=number, status=Run.Status.CANCELLED).exists():
        messages.success(request, f"Run {number} was cancelled.")
    return redirect(study)


@study_view(get=Role.REVIEWER)
def run_list(request: HttpRequest, study: Study) -> HttpResponse:
    runs = runs_of(study).select_related("started_by", "release").defer("release__rounded_results")
    page = Paginator(runs, 50).get_page(request.GET.get("page"))
    for run in page:
        editions.for_reader(run)
    any_active = any(run.is_active for run in page)
    return study_page(request, study, "runs/runs", page=page, any_active=any_active, pair=PairForm(study))


@study_view(get=Role.REVIEWER)
def run_detail(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    run = editions.for_reader(get_object_or_404(runs_of(study), number=number))
    superseded = finished_runs_of(study).filter(number__gt=number).exists()
    results = results_context(request, run, seat_names(study))
    return study_page(request, study, "runs/run", superseded=superseded, partners=partners_of(run), **results)


@study_view(get=Role.REVIEWER)
def progress(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Show one line, so that a page can follow a long run without drawing its last results again each second."""
    run = get_object_or_404(runs_of(study), number=number)
    return render(request, "studies/parts/progress.html", {"active": run})


@study_view(get=Role.REVIEWER)
def frozen_file(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    run = get_object_or_404(runs_of(study).exclude(sha256=""), number=number)
    return download(editions.file_of(run), "application/json", study, f"-run-{number}.json")


@study_view(get=Role.REVIEWER)
def event_detail(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Show where the value of an event came from, or that of a common-cause group or one of its parts."""
    run = get_finished_run(study, number)
    analysis = analysis_of(run)
    # In the query, since an id may hold a slash.
    name = request.GET.get("id", "")
    part = analysis.parts.get(name)
    group = part.group if part else request.GET.get("group")
    if cause := next((cause for cause in analysis.file.common_causes if cause.id == group), None):
        return study_page(
            request, study, "runs/common_cause", run=run, **explanation(analysis, cause, name if part else "")
        )
    event = analysis.file.elements.get(name)
    if not isinstance(event, Event):
        raise Http404
    shown = derivation(run, analysis, event, seat_names(study), request.GET.get("level", ""))
    return study_page(request, study, "runs/event", run=run, event=event, **shown)


@study_view(get=Role.REVIEWER)
def trace(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Show where a figure came from. Ids are in the query, since one may hold a slash."""
    run = get_finished_run(study, number)
    analysis = analysis_of(run)
    if _asks_for_an_event(request, analysis):
        return redirect(f"{reverse('studies:event', args=[study.pk, number])}?{request.GET.urlencode()}")
    return study_page(
        request, study, "runs/trace/page", run=run, **trace_page(analysis, request.GET, seat_names(study))
    )


def _asks_for_an_event(request: HttpRequest, analysis: Analysis) -> bool:
    """Say whether the event's own page answers. A common-cause member can also be traced as a gate over its parts."""
    id = request.GET.get("id", "")
    is_event = id in analysis.parts or id in analysis.results["events"]
    return is_event and "scenario" not in request.GET and request.GET.get("of") != "parts"


@study_view(get=Role.REVIEWER)
def dashboard(request: HttpRequest, study: Study) -> HttpResponse:
    if is_as_seen(request, study):
        return HttpResponse(status=204)
    state, names = full_status(study), seat_names(study)
    return study_page(
        request,
        study,
        "runs/dashboard",
        state=state,
        panel_facts=panel_facts(study.panel),
        **results_context(request, state.done, names),
    )
