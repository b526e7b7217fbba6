"""A study's revisions, with undo and restore."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.users import signed_in
from elicitation import panels
from engine.study.problems import StudyError
from studies.access import sees_experts
from studies.changes import model_changes, panel_lines, preview_of
from studies.editing.records import records_by_key
from studies.editing.saving import Clash
from studies.editor import history
from studies.models import Revision, Role, Study
from studies.pages import study_page, study_view
from studies.revisions import EditConflict, current_document, document_at, has_same_model
from studies.tracking import Effects, panel_changes, rehearsal

_PAGE = 100


@study_view(get=Role.REVIEWER)
def revision_list(request: HttpRequest, study: Study) -> HttpResponse:
    page = Paginator(history.listing(study), 50).get_page(request.GET.get("page"))
    return study_page(request, study, "editor/history", page=page, undone=history.undone(study))


@study_view(get=Role.REVIEWER)
def revision_detail(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    revision = get_object_or_404(history.listing(study), number=number)
    changes = model_changes(document_at(study, number - 1), document_at(study, number))
    lines = panel_lines(study, panel_changes(study, first=number, last=number)) if sees_experts(study) else []
    page = Paginator([*changes, *lines], _PAGE).get_page(request.GET.get("page"))
    of_model = max(len(changes) - (page.number - 1) * _PAGE, 0)
    return study_page(
        request,
        study,
        "editor/revision",
        revision=revision,
        undone=history.undone(study),
        page=page,
        changes=page[:of_model],
        panel_lines=page[of_model:],
    )


@study_view(post=Role.LEAD)
def undo(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    revision = get_object_or_404(history.listing(study), number=number)
    try:
        effects = history.undo(study, revision, signed_in(request)) if number > 1 else Effects()
    except Clash as clash:
        return _refused(
            request, study, f"This cannot be undone alone. Since then, {clash} Undo that first, or restore."
        )
    except StudyError as error:
        return _refused(request, study, str(error))
    if effects.is_saved:
        messages.success(request, f"Undone{' in part' * bool(effects.notes.passed_over)}: {revision.summary}.")
    else:
        messages.warning(request, f"There is nothing of revision {number} to undo.")
    return _afterwards(request, study, effects)


@study_view(get=Role.LEAD, post=Role.LEAD)
def restore(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Show what a restore would change, or do it. One that changes records or the panel has to be shown first."""
    revision = get_object_or_404(history.listing(study), number=number)
    try:
        if request.method != "POST":
            return _preview(request, study, revision)
        # 0 is no revision's number, so any other answer gives the conflict.
        seen = study.revision_number if request.POST.get("based_on") == str(study.revision_number) else 0
        with panels.locked(study.pk):
            records = records_by_key(current_document(study))
            effects = history.restore(study, revision, signed_in(request), seen=seen)
            must_ask = effects.panel or records != records_by_key(current_document(study))
            if must_ask and "confirmed" not in request.POST:
                transaction.set_rollback(True)
                return redirect("studies:restore", study.pk, number)
    except (EditConflict, StudyError) as error:
        return _refused(request, study, str(error))
    if effects.is_saved:
        messages.success(
            request, f"The model is as it was in revision {number}. The later revisions stay in the history."
        )
    else:
        messages.warning(request, f"There is nothing to restore: the model is already as in revision {number}.")
    return _afterwards(request, study, effects)


def _preview(request: HttpRequest, study: Study, revision: Revision) -> HttpResponse:
    with rehearsal(study):
        before, seen = current_document(study), study.revision_number
        effects = history.restore(study, revision, signed_in(request), seen=seen)
        preview = preview_of(study, before, effects)
    return study_page(request, study, "editor/restore_preview", revision=revision, based_on=seen, **preview)


def _refused(request: HttpRequest, study: Study, reason: str) -> HttpResponse:
    messages.warning(request, reason)
    return redirect("studies:history", study.pk)


def _afterwards(request: HttpRequest, study: Study, effects: Effects) -> HttpResponse:
    """Tell the notes, on the page that shows what changed."""
    for note in effects.notes.all:
        messages.warning(request, note)
    is_only_panel = effects.panel and has_same_model(study, study.revision_number - 1)
    return redirect("studies:panel" if is_only_panel else "studies:model", study.pk)
