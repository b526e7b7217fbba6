"""Whether the panel is confidential, erasing an expert's identity, and the audit log."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest, ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST, require_safe

from accounts.users import signed_in
from elicitation import consent, own_data
from elicitation.forms import ErasureForm
from elicitation.views import page_with_form
from studies import audit_log
from studies.access import get_study
from studies.models import Role
from studies.pages import posted, study_page


@login_required
@require_POST
def confidentiality(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study, kind = get_study(request.user, study_id, role=Role.LEAD), request.POST.get("panel")
    if kind not in ("named", "confidential"):
        raise BadRequest("panel must be named or confidential.")
    try:
        consent.set_confidential(study.pk, kind == "confidential", signed_in(request))
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"The panel is {kind}.")
    return redirect("studies:panel", study.pk)


@login_required
@page_with_form
def erase(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    """An expert may ask for this long after the study was archived, or after they left its panel."""
    study = get_study(request.user, study_id, role=Role.LEAD, even_if_archived=True)
    seat, form = get_object_or_404(study.panel.seats, number=number), ErasureForm(posted(request))
    if form.is_valid():
        own_data.erase(seat, signed_in(request))
        messages.success(request, f"The identity of {seat.code} is erased.")
        return redirect("studies:panel", study.pk)
    return study_page(request, study, "privacy/erase", seat=seat, form=form)


@login_required
@require_safe
def audit(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    page = Paginator(audit_log.entries_of(study), 50).get_page(request.GET.get("page"))
    lines = [audit_log.line_of(study, entry) for entry in page]
    return study_page(request, study, "privacy/audit", page=page, lines=lines)
