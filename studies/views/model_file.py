"""The model as a file."""

import json
from collections.abc import Sequence
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.users import signed_in
from elicitation import panels
from elicitation.views import page_with_form
from engine.study.parts import as_document
from engine.study.problems import StudyError, shown
from engine.study.reading import read
from engine.study.schema import Study as StudyFile
from engine.study.writing import as_yaml
from studies import files, revisions
from studies.access import get_study
from studies.editing.differences import differences
from studies.forms.uploading import StudyFileForm
from studies.models import Role, Study
from studies.runs.pooled import file_for_reader
from studies.views.pages import download, study_page


@login_required
@require_safe
def download_file(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    return download(as_yaml(file_for_reader(study)), "application/yaml; charset=utf-8", study, ".yaml")


@login_required
@page_with_form
def replace_file(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    is_upload = request.method == "POST" and "previewed" not in request.POST
    form = StudyFileForm(request.POST, request.FILES) if is_upload else StudyFileForm()
    try:
        if "previewed" in request.POST:
            return _replace(request, study)
        if file := form.study_file():
            return _preview(request, study, file, form.file_name, form.notes)
    except StudyError as error:
        if not is_upload:
            raise BadRequest from None
        form.problems = error.problems
    return study_page(request, study, "replace", form=form)


def _preview(request: HttpRequest, study: Study, file: StudyFile, name: str, told: Sequence[str] = ()) -> HttpResponse:
    """The replacement itself, taken back, so that the preview cannot differ from it."""
    with panels.locked(study.pk):
        study.refresh_from_db()
        tag, before = files.version_tag(study), revisions.current_document(study)
        notes = [*told, *files.replace_file(study, file, signed_in(request), name)]
        changes = differences(before, revisions.current_document(study))
        transaction.set_rollback(True)
    study.refresh_from_db()
    previewed = json.dumps(as_document(file), ensure_ascii=False)
    return study_page(
        request, study, "replace_preview", file_name=name, notes=notes, changes=changes, tag=tag, previewed=previewed
    )


def _replace(request: HttpRequest, study: Study) -> HttpResponse:
    file, name = read(request.POST["previewed"].encode(), open_panel=True), shown(request.POST.get("file_name"), 255)
    try:
        files.replace_file(study, file, signed_in(request), f"Uploaded {name}", if_tag=request.POST.get("tag", ""))
    except files.ChangedSince:
        messages.warning(request, "The study changed while you were looking, so nothing was saved. Check again.")
        return _preview(request, study, file, name)
    messages.success(request, f"Saved as revision {study.revision_number}.")
    return redirect("studies:model", study.pk)
