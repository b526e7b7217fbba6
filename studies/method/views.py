"""The Method page, and the pages under it."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation.views import page_with_form
from engine.judgement.events import rated_point
from engine.study.values import trapezoid
from studies.access import get_study
from studies.method.forms import MethodForm, choices_of, presets
from studies.method.monte_carlo import MonteCarloForm
from studies.method.profile_scores import ProfileScoresForm
from studies.method.risk_matrix import RiskMatrixForm
from studies.method.scale import ScaleForm
from studies.method.timeline import TimelineForm
from studies.models import Study
from studies.pages import posted, role_for, start_and_watch, study_page

_MOST_SEATS_NAMED = 8


@login_required
@page_with_form
def method(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request))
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
        "method",
        form=form,
        presets=[(preset, preset.choices == choices_of(model)) for preset in presets().values()],
        terms=[(term, rated_point(trapezoid(term.shape), model.method)) for term in model.terms],
        table=model.method.score_table,
    )


@login_required
@page_with_form
def scale(request: HttpRequest, study_id: UUID) -> HttpResponse:
    return _edit(request, study_id, ScaleForm, "scale", "The scale is saved.")


@login_required
@page_with_form
def profile_scores(request: HttpRequest, study_id: UUID) -> HttpResponse:
    return _edit(request, study_id, ProfileScoresForm, "profile_scores", "The profile scores are saved.")


@login_required
@page_with_form
def risk_matrix(request: HttpRequest, study_id: UUID) -> HttpResponse:
    return _edit(request, study_id, RiskMatrixForm, "risk_matrix", "The risk matrix is saved.")


@login_required
@page_with_form
def timeline(request: HttpRequest, study_id: UUID) -> HttpResponse:
    return _edit(request, study_id, TimelineForm, "timeline", "The timeline is saved.")


@login_required
@page_with_form
def monte_carlo(request: HttpRequest, study_id: UUID) -> HttpResponse:
    return _edit(request, study_id, MonteCarloForm, "monte_carlo", "The Monte Carlo settings are saved.")


def _edit(
    request: HttpRequest,
    study_id: UUID,
    kind: type[ScaleForm | ProfileScoresForm | RiskMatrixForm | TimelineForm | MonteCarloForm],
    template: str,
    news: str,
) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request))
    form = kind(posted(request), study)
    if form.save(signed_in(request)):
        return _saved(request, study, news)
    return study_page(request, study, f"method/{template}", form=form)


def _saved(request: HttpRequest, study: Study, news: str) -> HttpResponse:
    messages.success(request, news)
    return start_and_watch(request, study) if "analyse" in request.POST else redirect("studies:method", study.pk)
