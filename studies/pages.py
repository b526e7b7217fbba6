"""What every page of a study shares."""

from collections.abc import Callable, Iterable
from functools import partial, wraps
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html_join
from django.views.decorators.http import require_http_methods

from accounts.users import signed_in
from elicitation.views import posted_number
from engine.study.parts import Element
from engine.study.problems import StudyError
from studies import queueing
from studies.access import get_study, is_lead, may_edit, sees_experts
from studies.models import Revision, Role, Study
from studies.status import brief_status

_TABS = {
    "studies:dashboard": "Dashboard",
    "studies:model": "Model",
    "studies:method": "Method",
    "studies:panel": "Panel",
    "studies:scenarios": "Scenarios",
    "studies:measures": "Measures",
    "studies:runs": "Runs",
    "reports:report": "Report",
    "studies:settings": "Settings",
}
View = Callable[..., HttpResponse]


def study_view(
    *, get: Role | None = None, post: Role | None = None, even_if_archived: bool = False, about_experts: bool = False
) -> Callable[[View], View]:
    """Make a view of a function that takes the request and its study, for signed-in users with at least these roles.

    A method without a role is not allowed. `access.get_study` describes the other options.
    """
    roles = {method: role for method, role in {"GET": get, "HEAD": get, "POST": post}.items() if role}

    def decorate(respond: View) -> View:
        @login_required
        @require_http_methods(list(roles))
        @wraps(respond)
        def view(request: HttpRequest, study_id: UUID, **route: object) -> HttpResponse:
            role = roles[str(request.method)]
            study = get_study(
                request.user, study_id, role=role, even_if_archived=even_if_archived, about_experts=about_experts
            )
            return respond(request, study, **route)

        return view

    return decorate


def study_page(
    request: HttpRequest, study: Study, template: str, /, *, status: int = 200, **context: object
) -> HttpResponse:
    """Render a template of `studies/` with this context and the study's frame."""
    return render(request, f"studies/{template}.html", frame_of(request, study) | context, status=status)


def frame_of(request: HttpRequest, study: Study) -> dict[str, object]:
    """Give what `studies/base.html` needs: the study, its tabs, and what its reader may do."""
    rights = {"may_edit": may_edit(study), "is_lead": is_lead(study), "sees_experts": sees_experts(study)}
    return {"study": study, "tabs": partial(_tabs, request, study), **rights}


def _tabs(request: HttpRequest, study: Study) -> list[dict[str, object]]:
    urls = {name: reverse(route, args=[study.pk]) for route, name in _TABS.items()}
    current = max((url for url in urls.values() if request.path.startswith(url)), key=len)
    if not sees_experts(study):
        del urls["Panel"]
    return [{"name": name, "url": url, "is_current": url == current} for name, url in urls.items()]


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def revision_seen(request: HttpRequest, study: Study) -> Revision:
    """Find the revision that the lead's page showed, which their edit is then made on."""
    number = posted_number(request, "based_on")
    return (study.revisions.filter(number=number).first() if number else None) or study.revision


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


def start_and_watch(request: HttpRequest, study: Study) -> HttpResponse:
    """Start a run and go to the dashboard, which shows its progress or what the study lacks."""
    try:
        queueing.start(study, signed_in(request))
    except StudyError:
        messages.warning(request, "The study cannot be analysed yet.")
    return redirect(study)
