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
from studies.forms.method import MethodForm
from studies.views.pages import posted, role_for, study_page
from studies.views.runs import start_and_watch


@login_required
@page_with_form
def method(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request))
    form = MethodForm(posted(request), study)
    if form.save(signed_in(request)):
        messages.success(request, "The method is saved.")
        return start_and_watch(request, study) if "analyse" in request.POST else redirect("studies:method", study.pk)
    terms = [(term, rated_point(trapezoid(term.shape), form.model.method)) for term in form.model.terms]
    return study_page(request, study, "method", form=form, terms=terms, table=form.model.method.score_table)
