import json
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from studies.access import get_study
from studies.comparing import keeping
from studies.comparing.forms import PairForm
from studies.comparing.page import Names, comparison_page
from studies.models import Comparison
from studies.runs.reading import analysis_of
from studies.views.pages import download, seat_names, study_page


@login_required
@require_safe
def compare(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    form = PairForm(study, request.GET if request.GET.keys() & PairForm.base_fields else None)
    if not form.is_valid():
        return study_page(request, study, "comparing/choose", status=400 if form.is_bound else 200, pair=form)
    comparison = keeping.comparison_of(*form.runs())
    document = comparison.document
    if document and "download" in request.GET:
        ending = f"-runs-{comparison.before.number}-and-{comparison.after.number}.json"
        return download(json.dumps(document), "application/json", study, ending)
    page = {}
    if document:
        before, after = analysis_of(comparison.before).file, analysis_of(comparison.after).file
        page = comparison_page(document, request.GET, Names(before, after, seat_names(study)))
    return study_page(request, study, "comparing/comparison", comparison=comparison, **page)


@login_required
@require_POST
def discard(request: HttpRequest, study_id: UUID) -> HttpResponse:
    """Cancel a comparison, or try a failed one again. Whoever may ask for it may do this."""
    study = get_study(request.user, study_id)
    form = PairForm(study, request.POST)
    if not form.is_valid():
        return study_page(request, study, "comparing/choose", status=400, pair=form)
    before, after = form.runs()
    unfinished = keeping.unfinished(before, after)
    if "again" in request.POST:
        unfinished.filter(status=Comparison.Status.FAILED).delete()
    elif unfinished.delete()[0]:
        messages.success(request, "The comparison was cancelled.")
        return redirect("studies:runs", study.pk)
    return redirect(reverse("studies:compare", args=[study.pk], query={"before": before.number, "after": after.number}))
