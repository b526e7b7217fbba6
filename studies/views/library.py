"""The list of studies."""

from django.contrib.auth.decorators import login_required
from django.db.models import Count, Max, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from studies.access import studies_of
from studies.models import Run


@login_required
@require_safe
def study_list(request: HttpRequest) -> HttpResponse:
    studies = studies_of(request.user).annotate(
        seat_count=Count("panel__seats", filter=Q(panel__seats__removed_at=None), distinct=True),
        analysed_at=Max("runs__finished_at", filter=Q(runs__status=Run.Status.DONE)),
    )
    context = {
        "studies": [study for study in studies if not study.archived_at],
        "archived": [study for study in studies if study.archived_at],
    }
    return render(request, "studies/list.html", context)
