"""The Method page, and the pages under it."""

import json
from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from accounts.users import signed_in
from engine.judgement.events import rated_point
from engine.study.values import folded, trapezoid
from studies.documents import read_model
from studies.forms.settings import EditForm
from studies.method.forms import MethodForm, presets
from studies.method.loss_units import LossUnitForm, listed_units
from studies.method.monte_carlo import MonteCarloForm
from studies.method.profile_scores import ProfileScoresForm
from studies.method.risk_matrix import RiskMatrixForm
from studies.method.scale import ScaleForm
from studies.method.timeline import TimelineForm
from studies.models import Role, Study
from studies.pages import posted, revision_seen, start_and_watch, study_page, study_view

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


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def loss_units(request: HttpRequest, study: Study) -> HttpResponse:
    """List the units of loss, or show and save the form of the one that the query names."""
    revision, name = revision_seen(request, study), request.GET.get("unit", "")
    units = listed_units(json.loads(revision.document), read_model(revision.document)[0])
    if not (chosen := next((one for one in units if folded(one.unit) == folded(name)), None)):
        if name:
            messages.warning(request, f"The study has no unit “{name}”. It may have been renamed or removed.")
        return study_page(request, study, "method/loss_units", units=units)
    form = LossUnitForm(posted(request), revision, chosen)
    if not form.save(signed_in(request)):
        return study_page(request, study, "method/loss_unit", form=form)
    return _saved(request, study, "The unit is saved.", then="studies:loss-units")


def _saved(request: HttpRequest, study: Study, news: str, then: str = "studies:method") -> HttpResponse:
    messages.success(request, news)
    return start_and_watch(request, study) if "analyse" in request.POST else redirect(then, study.pk)
