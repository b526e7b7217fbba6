"""The study's own particulars."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation import panels
from elicitation.views import page_with_form
from studies.access import get_study
from studies.forms.about import AboutForm
from studies.views.pages import posted, role_for, study_page


@login_required
@page_with_form
def about(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request))
    form = AboutForm(posted(request), study)
    if form.save(signed_in(request)):
        panels.show_numbers(study.panel, form.cleaned_data["shows_numbers"], signed_in(request))
        messages.success(request, "The settings are saved.")
        return redirect("studies:settings", study.pk)
    return study_page(request, study, "settings", form=form, members=study.memberships.select_related("user"))
