"""The study as files to download, as both its pages and the API give them."""

import json

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from engine.formats.bif import as_bif
from engine.study.parts import Document
from engine.study.problems import StudyError
from engine.study.validation import validate
from studies.access import sees_experts
from studies.editions import file_for_reader
from studies.freezing import freeze
from studies.models import Study
from studies.unrated import AWAITING


def document_to_export(study: Study, *, needs_ratings: bool = False) -> Document:
    """Write out the study as its reader may see it, with the ratings that a run would count. Raises StudyError."""
    if not sees_experts(study):
        return file_for_reader(study)
    frozen = freeze(study)
    if faults := [one for one in frozen.problems if needs_ratings or one.code not in (AWAITING, "to-be-rated")]:
        raise StudyError(faults)
    document: Document = json.loads(frozen.fields["study_file"])
    return document


def bif_download(study: Study) -> HttpResponse:
    """Export what a run would analyse, or the latest release. Raises StudyError with what the study still lacks."""
    text = as_bif(validate(document_to_export(study, needs_ratings=True)))
    return download(text, "text/plain; charset=utf-8", study, ".bif")


def download(content: str | bytes, content_type: str, study: Study, ending: str) -> HttpResponse:
    """Reply with a file that is named after the study."""
    name = slugify(study.title, allow_unicode=True)[:80] or "study"
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}{ending}") or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
