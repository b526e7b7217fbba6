"""A study's scenarios. Each change to one starts a run."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.users import signed_in
from engine.study.problems import StudyError
from studies import queueing, revisions
from studies.editing.elements import matching, name_of
from studies.models import Role, Study
from studies.pages import as_options, is_as_seen, posted, study_page, study_view
from studies.scenarios.forms import ScenarioForm, stored_scenario, without_scenario
from studies.scenarios.page import scenario_page
from studies.status import full_status
from studies.stored_runs import corrections_of

_MOST_SUGGESTIONS = 20
_GONE = "That scenario is no longer in the study."


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def scenarios(request: HttpRequest, study: Study) -> HttpResponse:
    chosen = request.GET.get("id", "")
    if request.method == "POST":
        return _analyse_and_show(request, study, chosen)
    if is_as_seen(request, study):
        return HttpResponse(status=204)
    state = full_status(study)
    shown = scenario_page(revisions.current_model(study), state, chosen, request.GET.get("profile", ""))
    corrections = corrections_of(state.done) if state.done else []
    return study_page(request, study, "scenarios/list", state=state, run=state.done, corrections=corrections, **shown)


@study_view(get=Role.LEAD, post=Role.LEAD)
def edit(request: HttpRequest, study: Study) -> HttpResponse:
    """Change a scenario or, without an id, add one. Ids go in the query, since one may hold a slash."""
    document = revisions.current_document(study)
    stored = stored_scenario(document, request.GET.get("id", ""))
    if request.GET.get("id") and not stored and request.method != "POST":
        messages.warning(request, _GONE)
        return redirect("studies:scenarios", study.pk)
    # One that was deleted under the lead's hands keeps what they typed, and after the conflict is saved as new.
    form = ScenarioForm(posted(request), study, document, stored or {})
    if form.save(signed_in(request)):
        messages.success(request, "The scenario is saved.")
        return _analyse_and_show(request, study, form.saved_id)
    return study_page(request, study, "scenarios/edit", form=form)


@study_view(post=Role.LEAD)
def delete(request: HttpRequest, study: Study) -> HttpResponse:
    stored = stored_scenario(revisions.current_document(study), request.GET.get("id", ""))
    if not stored:
        messages.warning(request, _GONE)
        return redirect("studies:scenarios", study.pk)
    summary = f"Deleted the scenario “{name_of(stored)}”"
    revisions.edit(study, lambda now: without_scenario(now, stored["id"]), signed_in(request), summary, based_on=None)
    messages.success(request, f"{summary}. Undo on the Model page brings it back.")
    return _analyse_and_show(request, study, "")


@study_view(get=Role.REVIEWER)
def suggestions(request: HttpRequest, study: Study) -> HttpResponse:
    """Suggest the elements of a large study that match what was typed, and suit the field that it was typed in."""
    file = revisions.current_model(study)
    field, typed = next(iter(request.GET.dict().items()), ("", ""))
    observable = [*(one for one in file.events if not one.is_frequency), *file.gates, *file.outcomes, *file.groups]
    found = matching(list(file.events) if field.startswith("set-") else observable, typed)[:_MOST_SUGGESTIONS]
    return as_options(found)


def _analyse_and_show(request: HttpRequest, study: Study, scenario_id: str) -> HttpResponse:
    # The page says what the study lacks.
    with suppress(StudyError):
        queueing.start(study, signed_in(request))
    return redirect(reverse("studies:scenarios", args=[study.pk], query={"id": scenario_id} if scenario_id else None))
