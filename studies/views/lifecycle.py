"""Copying, archiving and deleting a study."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from accounts.users import signed_in
from elicitation.views import page_with_form
from studies import lifecycle
from studies.access import get_creator, get_study
from studies.forms.lifecycle import CopyForm, DeleteForm
from studies.models import Role
from studies.views.pages import posted, study_page


@login_required
@page_with_form
def copy(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study, user = get_study(request.user, study_id), get_creator(request.user)
    form = CopyForm(posted(request), study)
    if form.is_valid():
        with_panel = form.cleaned_data.get("with_panel", False)
        new = lifecycle.copy(study, form.cleaned_data["title"], user, with_panel=with_panel)
        messages.success(request, "This is the copy, and you are its lead.")
        return redirect(new)
    return study_page(request, study, "copy", form=form)


@login_required
@require_POST
def archive(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD, even_if_archived=True)
    lifecycle.archive(study, signed_in(request))
    return redirect("studies:settings", study.pk)


@login_required
@require_POST
def unarchive(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD, even_if_archived=True)
    lifecycle.unarchive(study, signed_in(request))
    messages.success(request, "The study can be changed again, and its panel is open.")
    return redirect("studies:settings", study.pk)


@login_required
@page_with_form
def delete(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD, even_if_archived=True)
    form = DeleteForm(posted(request), study)
    if form.is_valid():
        lifecycle.delete(study, signed_in(request))
        messages.success(request, f"“{study.title}” is deleted.")
        return redirect("studies:list")
    return study_page(request, study, "delete", form=form)
