"""A study's revisions, with undo and restore."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from accounts.users import signed_in
from studies.access import get_study
from studies.editing import history
from studies.editing.differences import differences
from studies.editing.saving import Clash
from studies.models import Role
from studies.revisions import EditConflict, document_at
from studies.views.pages import study_page


@login_required
@require_safe
def revision_list(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    page = Paginator(history.listing(study), 50).get_page(request.GET.get("page"))
    return study_page(request, study, "history", page=page, undone=history.undone(study))


@login_required
@require_safe
def revision_detail(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study = get_study(request.user, study_id)
    revision = get_object_or_404(history.listing(study), number=number)
    changes = differences(document_at(study, number - 1), document_at(study, number))
    page = Paginator(changes, 100).get_page(request.GET.get("page"))
    return study_page(request, study, "revision", revision=revision, page=page, undone=history.undone(study))


@login_required
@require_POST
def undo(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    revision = get_object_or_404(history.listing(study), number=number)
    try:
        if number > 1 and history.undo(study, revision, signed_in(request)):
            messages.success(request, f"Undone: {revision.summary}.")
        else:
            messages.warning(request, f"There is nothing of revision {number} to undo.")
    except Clash as clash:
        messages.warning(request, f"This cannot be undone alone. Since then, {clash} Undo that first, or restore.")
        return redirect("studies:history", study.pk)
    return redirect("studies:model", study.pk)


@login_required
@require_POST
def restore(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    revision = get_object_or_404(history.listing(study), number=number)
    # 0 is no revision's number, so any other answer gives the conflict.
    seen = study.revision_number if request.POST.get("based_on") == str(study.revision_number) else 0
    try:
        history.restore(study, revision, signed_in(request), seen=seen)
    except EditConflict as conflict:
        messages.warning(request, str(conflict))
        return redirect("studies:history", study.pk)
    messages.success(request, f"The model is as it was in revision {number}. The later revisions stay in the history.")
    return redirect("studies:model", study.pk)
