"""The study for other tools: as an Open-PSA model, and as a Bayesian network in BIF."""

import json
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from engine.formats.bif import as_bif
from engine.formats.open_psa.writing import as_open_psa
from engine.study.problems import StudyError
from engine.study.validation import validate
from studies.access import get_study, sees_experts
from studies.documents import Document
from studies.editions import file_for_reader, problems_for
from studies.freezing import freeze
from studies.models import Study
from studies.pages import download, study_page
from studies.unrated import AWAITING


@login_required
@require_safe
def open_psa(request: HttpRequest, study_id: UUID, *, as_file: bool = False) -> HttpResponse:
    """A page comes before the file, because a download cannot say what it leaves out."""
    study = get_study(request.user, study_id)
    try:
        exported = as_open_psa(_document(study))
    except StudyError as error:
        return study_page(request, study, "open_psa", status=409, problems=problems_for(study, error.problems))
    if as_file:
        return download(exported.content, "application/xml", study, ".xml")
    return study_page(request, study, "open_psa", notes=exported.notes)


def _document(study: Study, *, needs_ratings: bool = False) -> Document:
    """With the ratings that a run would count."""
    if not sees_experts(study):
        return file_for_reader(study)
    frozen = freeze(study)
    if faults := [one for one in frozen.problems if needs_ratings or one.code not in (AWAITING, "to-be-rated")]:
        raise StudyError(faults)
    document: Document = json.loads(frozen.fields["study_file"])
    return document


def bif_download(study: Study) -> HttpResponse:
    """Of what a run would now analyse, or of the latest release. Raises StudyError with what the study still lacks."""
    text = as_bif(validate(_document(study, needs_ratings=True)))
    return download(text, "text/plain; charset=utf-8", study, ".bif")


@login_required
@require_safe
def bif(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id)
    try:
        return bif_download(study)
    except StudyError as error:
        return study_page(request, study, "bif_refused", status=409, problems=problems_for(study, error.problems))
