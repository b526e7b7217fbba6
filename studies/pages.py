"""What every page of a study shares."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.html import format_html_join
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from accounts.users import signed_in
from engine.study.parts import Element
from engine.study.problems import StudyError
from studies import queueing
from studies.access import is_lead, leads, sees_experts
from studies.models import Role, Study
from studies.status import brief_status


def study_page(
    request: HttpRequest, study: Study, template: str, /, *, status: int = 200, **context: Any
) -> HttpResponse:
    """Render a template of `studies/` with the study, and with what its reader may do."""
    shared = {"study": study, "leads": leads(study), "is_lead": is_lead(study), "sees_experts": sees_experts(study)}
    return render(request, f"studies/{template}.html", shared | context, status=status)


def role_for(request: HttpRequest) -> Role:
    """Give the role that a page with a form needs: reviewers read and leads post."""
    return Role.LEAD if request.method == "POST" else Role.REVIEWER


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def is_as_seen(request: HttpRequest, study: Study) -> bool:
    """Say whether an open page of results, which keeps asking with the state that it has `seen`, is up to date."""
    return "seen" in request.GET and request.GET["seen"] == brief_status(study).token


def as_options(elements: Iterable[Element]) -> HttpResponse:
    """Reply with the options of a field's list of suggestions."""
    return HttpResponse(
        format_html_join("", '<option value="{}">{}</option>', ((one.id, one.name) for one in elements))
    )


def seat_names(study: Study) -> dict[str, str]:
    """Name the seats by their codes, for a reader who may see the experts."""
    return {seat.code: str(seat) for seat in study.panel.seats.all()} if sees_experts(study) else {}


def download(content: str | bytes, content_type: str, study: Study, ending: str) -> HttpResponse:
    name = slugify(study.title, allow_unicode=True)[:80] or "study"
    disposition = content_disposition_header(as_attachment=True, filename=f"{name}{ending}") or ""
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def start_and_watch(request: HttpRequest, study: Study) -> HttpResponse:
    """Start a run and go to the dashboard, which shows its progress or what the study lacks."""
    try:
        queueing.start(study, signed_in(request))
    except StudyError:
        messages.warning(request, "The study cannot be analysed yet.")
    return redirect(study)
