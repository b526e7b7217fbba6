"""The study as files to download, as both its pages and the API give them."""

import json
from collections.abc import Iterator
from itertools import chain

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from engine.formats.bif import as_bif
from engine.study.parts import Document
from engine.study.problems import StudyError
from engine.study.validation import validate_stored
from presentation.register import rows_of
from presentation.renderers.tables import as_csv
from studies.access import sees_experts
from studies.duties import register_of
from studies.editions import file_for_reader
from studies.freezing import freeze
from studies.models import Study
from studies.unrated import AWAITING

_MOST_BYTES_WHOLE = 8 * 2**20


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
    text = as_bif(validate_stored(document_to_export(study, needs_ratings=True)))
    return download(text, "text/plain; charset=utf-8", study, ".bif")


def register_download(study: Study, *, has_mark: bool) -> HttpResponse:
    """Give who does what as CSV, with or without the byte order mark by which Excel knows UTF-8."""
    text = as_csv(rows_of(register_of(study).entries, timezone.now().date()))
    return download("\ufeff" * has_mark + text, "text/csv; charset=utf-8", study, "-register.csv")


def download(content: str | bytes, content_type: str, study: Study, ending: str) -> HttpResponse:
    """Reply with a file that is named after the study."""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": _named(study, ending)})


def download_in_chunks(chunks: Iterator[bytes], content_type: str, study: Study, ending: str) -> HttpResponseBase:
    """Do as `download` does, for a file that may be too large to hold."""
    reply = whole_or_streamed(chunks, content_type)
    reply["Content-Disposition"] = _named(study, ending)
    return reply


def whole_or_streamed(chunks: Iterator[bytes], content_type: str) -> HttpResponseBase:
    """Reply at once with what is small, so that a fault still gets its status, and stream what is large."""
    first, size = [], 0
    for chunk in chunks:
        first.append(chunk)
        size += len(chunk)
        if size > _MOST_BYTES_WHOLE:
            return StreamingHttpResponse(chain(first, chunks), content_type=content_type)
    return HttpResponse(b"".join(first), content_type=content_type)


def _named(study: Study, ending: str) -> str:
    name = slugify(study.title, allow_unicode=True)[:80] or "study"
    return content_disposition_header(as_attachment=True, filename=f"{name}{ending}") or ""
