"""The study as a Bayesian network in BIF."""

import json
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from engine.formats.bif import as_bif
from engine.study.problems import StudyError
from engine.study.validation import validate
from studies.access import get_study
from studies.freezing import freeze
from studies.models import Study
from studies.runs.pooled import problems_for
from studies.views.pages import download, study_page


def bif_download(study: Study) -> HttpResponse:
    """Of what a run would now analyse. Raises StudyError with what the study still lacks."""
    frozen = freeze(study)
    if frozen.problems:
        raise StudyError(frozen.problems)
    text = as_bif(validate(json.loads(frozen.fields["study_file"])))
    return download(text, "text/plain; charset=utf-8", study, ".bif")


@login_required
@require_safe
def bif(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    try:
        return bif_download(study)
    except StudyError as error:
        return study_page(
            request, study, "records/no_network", status=409, problems=problems_for(study, error.problems)
        )
