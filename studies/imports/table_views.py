"""A study as a workbook, and single tables into a study."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from accounts.users import signed_in
from elicitation.views import page_with_form
from engine.formats import XLSX_TYPE, as_workbook
from engine.formats.tables.merge import Undecided
from engine.formats.tables.reading import TABLES, Upload
from engine.formats.tables.templates import template
from engine.study.problems import StudyError
from studies import files
from studies.access import get_study
from studies.editions import file_for_reader
from studies.forms.importing import TableForm
from studies.imports import tables
from studies.models import Role, Study
from studies.pages import download, study_page


@login_required
@require_safe
def workbook(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    return download(as_workbook(file_for_reader(study)), XLSX_TYPE, study, ".xlsx")


@login_required
@require_safe
def table_template(request: HttpRequest, study_id: UUID, table: str) -> HttpResponse:
    study = get_study(request.user, study_id)
    if table not in TABLES:
        raise Http404
    return download(template(table, file_for_reader(study)), XLSX_TYPE, study, f"-{table}.xlsx")


@login_required
@page_with_form
def import_table(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    is_posted = request.method == "POST"
    form = (
        TableForm(request.POST, request.FILES) if is_posted else TableForm(initial={"table": request.GET.get("table")})
    )
    context: dict[str, Any] = {}
    if (upload := form.upload()) and "back" not in request.POST:
        try:
            return _preview_or_apply(request, study, form, upload)
        except Undecided as undecided:
            context = {"reason": str(undecided), "question": form.ask(undecided)}
        except StudyError as error:
            context = {"problems": error.problems}
    if upload and "question" not in context:
        form.forget_answers()
    return study_page(request, study, "importing/choose", form=form, **context)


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
    return study_page(request, study, "importing/preview", status=409 if is_stale else 200, **context)
