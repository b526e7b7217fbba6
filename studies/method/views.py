"""The Method page, and the pages under it."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from accounts.users import signed_in
from engine.judgement.events import rated_point
from engine.study.values import trapezoid
from studies.forms.settings import EditForm
from studies.method.forms import MethodForm, presets
from studies.method.monte_carlo import MonteCarloForm
from studies.method.profile_scores import ProfileScoresForm
from studies.method.risk_matrix import RiskMatrixForm
from studies.method.scale import ScaleForm
from studies.method.timeline import TimelineForm
from studies.models import Role, Study
from studies.pages import posted, start_and_watch, study_page, study_view

_MOST_SEATS_NAMED = 8


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def method(request: HttpRequest, study: Study) -> HttpResponse:
    form = MethodForm(posted(request), study, request.GET.get("preset", ""))
    if form.save(signed_in(request)):
        if unscored := form.unscored_by(form.chosen):
            more = len(unscored) - _MOST_SEATS_NAMED
            seats = "; ".join(unscored[:_MOST_SEATS_NAMED]) + (f"; and {more} more" if more > 0 else "")
            messages.warning(request, f"These seats are left out until you score them on the Panel page. {seats}.")
        return _saved(request, study, "The method is saved.")
    model = form.model
    return study_page(
        request,
        study,
        "method/method",
        form=form,
        presets=[(preset, preset.is_used_by(model)) for preset in presets().values()],
        terms=[(term, rated_point(trapezoid(term.shape), model.method)) for term in model.terms],
        table=model.method.score_table,
    )


def _editor(
    kind: Callable[[QueryDict | None, Study], EditForm], template: str, news: str
) -> Callable[..., HttpResponse]:
    """Make the view of a page that is one form."""

    @study_view(get=Role.REVIEWER, post=Role.LEAD)
    def edit(request: HttpRequest, study: Study) -> HttpResponse:
        form = kind(posted(request), study)
        if form.save(signed_in(request)):
            return _saved(request, study, news)
        return study_page(request, study, f"method/{template}", form=form)

    return edit


scale = _editor(ScaleForm, "scale", "The scale is saved.")
profile_scores = _editor(ProfileScoresForm, "profile_scores", "The profile scores are saved.")
risk_matrix = _editor(RiskMatrixForm, "risk_matrix", "The risk matrix is saved.")
timeline = _editor(TimelineForm, "timeline", "The timeline is saved.")
monte_carlo = _editor(MonteCarloForm, "monte_carlo", "The Monte Carlo settings are saved.")


def _saved(request: HttpRequest, study: Study, news: str) -> HttpResponse:
    messages.success(request, news)
    return start_and_watch(request, study) if "analyse" in request.POST else redirect("studies:method", study.pk)
