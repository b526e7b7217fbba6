from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_safe

from studies.access import get_study
from studies.models import Run


@login_required
@require_safe
def trace(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study = get_study(request.user, study_id)
    return redirect(get_object_or_404(study.runs, number=number, status=Run.Status.DONE))
