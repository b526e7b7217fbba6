"""How much each expert counts."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation import panels, seats
from elicitation.views import page_with_form
from studies.access import get_study
from studies.forms.comparisons import ComparisonsForm
from studies.views.pages import posted, role_for, study_page


@login_required
@page_with_form
def comparisons(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request))
    form = ComparisonsForm(posted(request), study.panel, list(seats.active_seats(study.panel)))
    if form.is_valid():
        panels.set_comparisons(study.pk, form.comparisons(), signed_in(request))
        messages.success(request, "The comparisons are saved.")
        return redirect("studies:panel", study.pk)
    return study_page(request, study, "comparisons", form=form)
