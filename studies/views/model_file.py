"""The model as a file."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.users import signed_in
from elicitation.views import page_with_form
from engine.study.problems import StudyError
from engine.study.writing import as_yaml
from studies import files
from studies.access import get_study
from studies.forms.uploading import StudyFileForm
from studies.models import Role
from studies.views.pages import download, study_page


@login_required
@require_safe
def download_file(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    return download(as_yaml(files.current_file(study)), "application/yaml; charset=utf-8", study, ".yaml")


@login_required
@page_with_form
def replace_file(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    form = StudyFileForm(request.POST, request.FILES) if request.method == "POST" else StudyFileForm()
    if file := form.study_file():
        try:
            notes = files.replace_file(study, file, signed_in(request), f"Uploaded {form.file_name}")
        except StudyError as error:
            form.problems = error.problems
        else:
            messages.success(request, f"{form.file_name} is saved as revision {study.revision_number}.")
            for note in notes:
                messages.warning(request, note)
            return redirect("studies:model", study.pk)
    return study_page(request, study, "replace", form=form)
