"""The pages that download a study, replace it with a file, and import a table into it."""

import json
from collections.abc import Sequence
from functools import partial

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from engine.formats import XLSX_TYPE, as_workbook
from engine.formats.open_psa.writing import as_open_psa
from engine.formats.tables.reading import TABLES, Upload
from engine.formats.tables.templates import template
from engine.study.parts import Document, as_document
from engine.study.problems import StudyError, shown
from engine.study.schema import Study as StudyFile
from engine.study.writing import as_yaml
from studies import files, revisions
from studies.changes import preview_of
from studies.downloads import bif_download, document_to_export, download
from studies.editions import file_for_reader, problems_for
from studies.forms.uploads import StudyFileForm, TableForm
from studies.imports import tables
from studies.models import Role, Study
from studies.pages import study_page, study_view
from studies.tracking import rehearsal
from studies.uploads import UPLOADED, ReadingStopped, read_study

_ASSUMED = "assumed"
_CHANGED = "The study changed while you were looking, so nothing was saved. Check again."


@study_view(get=Role.REVIEWER)
def download_file(request: HttpRequest, study: Study) -> HttpResponse:
    return download(as_yaml(file_for_reader(study)), "application/yaml; charset=utf-8", study, ".yaml")


@study_view(get=Role.LEAD, post=Role.LEAD)
def replace_file(request: HttpRequest, study: Study) -> HttpResponse:
    if "confirm_assumed" in request.POST:
        return _confirm_assumed(request, study)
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
    document = revisions.current_document(study)
    return study_page(request, study, "imports/replace", form=form, assumed=document.get(_ASSUMED))


def _confirm_assumed(request: HttpRequest, study: Study) -> HttpResponse:
    """End the warnings of what an import assumed, unless the lead was looking at an earlier revision."""

    def confirmed(document: Document) -> Document:
        return {key: value for key, value in document.items() if key != _ASSUMED}

    if not request.POST["confirm_assumed"].isdecimal() or len(request.POST["confirm_assumed"]) > 9:
        raise BadRequest
    if _ASSUMED in revisions.current_document(study):
        seen = int(request.POST["confirm_assumed"])
        try:
            revisions.edit(study, confirmed, signed_in(request), "Confirmed what the import assumed", based_on=seen)
        except revisions.EditConflict:
            messages.warning(request, _CHANGED)
            return redirect("studies:replace", study.pk)
    messages.success(request, "The values are confirmed. The next run will not warn of them.")
    return redirect("studies:model", study.pk)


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
        preview = preview_of(study, before, effects)
    return study_page(
        request,
        study,
        "imports/replace_preview",
        file_name=name,
        tag=tag,
        previewed=json.dumps(as_document(file), ensure_ascii=False),
        is_deleting=_records(request) is files.Records.DELETE,
        **preview,
    )


def _replace(request: HttpRequest, study: Study) -> HttpResponse:
    try:
        file = read_study(request.POST["previewed"].encode())
    except ReadingStopped:
        raise
    except StudyError:
        raise BadRequest from None
    name, tag = shown(request.POST.get("file_name", ""), 255), request.POST.get("tag", "")
    if request.POST.get("records") == "preview-deleting":
        return _preview(request, study, file, name)
    try:
        user = signed_in(request)
        files.replace_file(study, file, user, UPLOADED, file_name=name, if_tag=tag, records=_records(request))
    except files.ChangedSince:
        messages.warning(request, _CHANGED)
        return _preview(request, study, file, name)
    messages.success(request, f"Saved as revision {study.revision_number}. History can undo it.")
    return redirect("studies:model", study.pk)


@study_view(get=Role.REVIEWER)
def workbook(request: HttpRequest, study: Study) -> HttpResponse:
    return download(as_workbook(file_for_reader(study)), XLSX_TYPE, study, ".xlsx")


@study_view(get=Role.REVIEWER)
def table_template(request: HttpRequest, study: Study, table: str) -> HttpResponse:
    if table not in TABLES:
        raise Http404
    return download(template(table, file_for_reader(study)), XLSX_TYPE, study, f"-{table}.xlsx")


@study_view(get=Role.LEAD, post=Role.LEAD)
def import_table(request: HttpRequest, study: Study) -> HttpResponse:
    is_posted = request.method == "POST"
    form = (
        TableForm(request.POST, request.FILES) if is_posted else TableForm(initial={"table": request.GET.get("table")})
    )
    page = partial(study_page, request, study, "imports/choose", form=form)
    return form.respond(partial(_preview_or_apply, request, study, form), page)


def _preview_or_apply(request: HttpRequest, study: Study, form: TableForm, upload: Upload) -> HttpResponse:
    user, is_stale = signed_in(request), False
    if tag := request.POST.get("apply"):
        try:
            changes = tables.apply(study, upload, user, form.source_name, if_tag=tag).changes
        except files.ChangedSince:
            is_stale = True
        else:
            summary = f"Imported {upload.table} from {form.source_name}"
            messages.success(request, f"{summary}: {len(changes.added)} added, {len(changes.changed)} changed.")
            return redirect("studies:model" if upload.table in tables.MODEL_TABLES else "studies:panel", study.pk)
    report = tables.preview(study, upload, user)
    context = {"form": form, "upload": upload, "report": report, "changes": report.changes, "is_stale": is_stale}
    context["shown"] = report.changes.excerpts
    return study_page(request, study, "imports/preview", status=409 if is_stale else 200, **context)


@study_view(get=Role.REVIEWER)
def open_psa(request: HttpRequest, study: Study, *, as_file: bool = False) -> HttpResponse:
    """Show what the Open-PSA file leaves out, which a download cannot say, or send that file."""
    try:
        exported = as_open_psa(document_to_export(study))
    except StudyError as error:
        return study_page(request, study, "imports/open_psa", status=409, problems=problems_for(study, error.problems))
    if as_file:
        return download(exported.content, "application/xml", study, ".xml")
    return study_page(request, study, "imports/open_psa", notes=exported.notes)


@study_view(get=Role.REVIEWER)
def bif(request: HttpRequest, study: Study) -> HttpResponse:
    try:
        return bif_download(study)
    except StudyError as error:
        return study_page(
            request, study, "imports/bif_refused", status=409, problems=problems_for(study, error.problems)
        )
