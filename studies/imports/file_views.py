"""The model as a file."""

import json
from collections.abc import Sequence
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.users import signed_in
from elicitation.views import page_with_form
from engine.study.parts import as_document
from engine.study.problems import StudyError, shown
from engine.study.reading import read
from engine.study.schema import Study as StudyFile
from engine.study.writing import as_yaml
from studies import files, revisions
from studies.access import get_study
from studies.editions import file_for_reader
from studies.forms.uploading import StudyFileForm
from studies.models import Role, Study
from studies.pages import download, study_page
from studies.previews import preview_of
from studies.tracking import rehearsal

UPLOADED = "Uploaded a file"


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
            messages.error(request, f"Nothing was saved. {error}")
            return redirect("studies:replace", study.pk)
        form.problems = error.problems
    return study_page(request, study, "replace", form=form)


def _records(request: HttpRequest) -> files.Records:
    return (
        files.Records.DELETE
        if request.POST.get("records") in ("delete", "preview-deleting")
        else files.Records.KEEP_IF_POSSIBLE
    )


def _preview(request: HttpRequest, study: Study, file: StudyFile, name: str, told: Sequence[str] = ()) -> HttpResponse:
    with rehearsal(study):
        tag, before = files.version_tag(study), revisions.current_document(study)
        effects = files.replace_file(study, file, signed_in(request), UPLOADED, records=_records(request))
        effects.notes.warnings[:0] = told
        context = preview_of(study, before, effects)
    context |= {"file_name": name, "tag": tag, "previewed": json.dumps(as_document(file), ensure_ascii=False)}
    is_deleting = _records(request) is files.Records.DELETE
    return study_page(request, study, "replace_preview", is_deleting=is_deleting, **context)


def _replace(request: HttpRequest, study: Study) -> HttpResponse:
    try:
        file = read(request.POST["previewed"].encode(), open_panel=True)
    except StudyError:
        raise BadRequest from None
    name, tag = shown(request.POST.get("file_name", ""), 255), request.POST.get("tag", "")
    if request.POST.get("records") == "preview-deleting":
        return _preview(request, study, file, name)
    try:
        user = signed_in(request)
        files.replace_file(study, file, user, UPLOADED, file_name=name, if_tag=tag, records=_records(request))
    except files.ChangedSince:
        messages.warning(request, "The study changed while you were looking, so nothing was saved. Check again.")
        return _preview(request, study, file, name)
    messages.success(request, f"Saved as revision {study.revision_number}. History can undo it.")
    return redirect("studies:model", study.pk)
