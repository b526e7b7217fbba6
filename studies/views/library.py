"""The list of studies."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Case, Count, Max, Q, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from elicitation.models import Seat
from studies.access import sees_experts, studies_of
from studies.models import Run, Study

STUDIES_A_PAGE = 25


@login_required
@require_safe
def study_list(request: HttpRequest) -> HttpResponse:
    # PostgreSQL refuses text with a null character.
    search = request.GET.get("q", "").replace("\0", "").strip()[:200]
    archived_last = Case(When(archived_at=None, then=0), default=1)
    studies = studies_of(request.user).order_by(archived_last, "-created_at", "pk")
    found = studies.filter(panel__title__icontains=search) if search else studies
    page = Paginator(found, STUDIES_A_PAGE).get_page(request.GET.get("page"))
    rows = _rows(list(page))
    context = {
        "page": page,
        "search": search,
        "rows": [row for row in rows if not row["study"].archived_at],
        "archived": [row for row in rows if row["study"].archived_at],
    }
    return render(request, "studies/list.html", context)


def _rows(studies: Sequence[Study]) -> list[dict[str, Any]]:
    """Seats and runs are counted apart, since one join would pair each seat with each run."""
    ids = [study.pk for study in studies]
    seats = dict(Seat.objects.filter(panel__in=ids, removed_at=None).values_list("panel").annotate(Count("pk")))
    is_seen = Q(study__in=[study.pk for study in studies if sees_experts(study)]) | Q(release__isnull=False)
    done = Run.objects.filter(is_seen, study__in=ids, status=Run.Status.DONE)
    analysed = dict(done.values_list("study").annotate(Max("finished_at")))
    return [{"study": one, "seat_count": seats.get(one.pk, 0), "analysed_at": analysed.get(one.pk)} for one in studies]
