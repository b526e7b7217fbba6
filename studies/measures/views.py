"""A study's measures. Each change to one starts a run."""

from django.http import HttpRequest, HttpResponse

from studies import revisions
from studies.models import Role, Study
from studies.pages import study_page, study_view


@study_view(get=Role.REVIEWER)
def measures(request: HttpRequest, study: Study) -> HttpResponse:
    return study_page(request, study, "measures/list", measures=revisions.current_model(study).measures)
