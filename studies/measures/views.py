"""A study's measures. Each change to one starts a run."""

import json
from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation.questions import current_questions, notes_on_changed_questions
from engine.study.adopting import displaced_by
from engine.study.problems import StudyError, listed
from presentation.analysis import Analysis
from presentation.measure_words import change_in_words, period_in_words
from studies import queueing, revisions
from studies.changes import model_changes
from studies.editing.adopting import CannotAdopt, adopted
from studies.editing.elements import matching
from studies.forms.drafts import DraftForm
from studies.measures.appraisal import AppraisalForm
from studies.measures.forms import MeasureDeletionForm, MeasureForm, stored_measure
from studies.measures.listing import awaited_by, entries_of, given_up_by
from studies.models import Role, Study
from studies.pages import (
    as_options,
    is_as_seen,
    posted,
    revision_seen,
    seat_names,
    start_and_watch,
    study_page,
    study_view,
)
from studies.results_page import results_context
from studies.status import full_status

_MOST_SUGGESTIONS = 20
_MOST_CHANGES_SHOWN = 100


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def measures(request: HttpRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _analyse_and_show(request, study)
    if is_as_seen(request, study):
        return HttpResponse(status=204)
    model, state = revisions.current_model(study), full_status(study)
    shown = results_context(request, state.done if model.measures else None, seat_names(study))
    analysis = shown["results"].analysis if "results" in shown else None
    # A plan of an earlier study is no advice on this one.
    appraisal = analysis.results.get("appraisal") if isinstance(analysis, Analysis) and not state.outdated_by else None
    return study_page(
        request,
        study,
        "measures/list",
        state=state,
        entries=entries_of(study),
        appraisal=model.appraisal and f"{model.appraisal.currency}, {period_in_words(model.appraisal)}",
        recommended=(appraisal and appraisal["recommended"]) or [],
        **shown,
    )


@study_view(get=Role.LEAD, post=Role.LEAD)
def edit(request: HttpRequest, study: Study) -> HttpResponse:
    """Change a measure or, without an id, add one. Ids go in the query, since one may hold a slash."""
    revision = revision_seen(request, study)
    document = json.loads(revision.document)
    if request.GET.get("id") and not stored_measure(document, request.GET["id"]):
        return _gone(request, study)
    form = MeasureForm(posted(request), revision, document, request.GET.dict())
    return _shown_or_saved(request, study, "edit", form, "The measure is saved.")


@study_view(get=Role.LEAD, post=Role.LEAD)
def delete(request: HttpRequest, study: Study) -> HttpResponse:
    revision, id = revision_seen(request, study), request.GET.get("id", "")
    if not stored_measure(document := json.loads(revision.document), id):
        return _gone(request, study)
    form = MeasureDeletionForm(posted(request), revision, document, id)
    return _shown_or_saved(
        request, study, "delete", form, "The measure is deleted. Undo on the Model page brings it back."
    )


@study_view(get=Role.LEAD, post=Role.LEAD)
def appraisal(request: HttpRequest, study: Study) -> HttpResponse:
    revision = revision_seen(request, study)
    form = AppraisalForm(posted(request), revision, json.loads(revision.document))
    return _shown_or_saved(request, study, "appraisal", form, "The appraisal is saved.")


@study_view(get=Role.LEAD, post=Role.LEAD)
def adopt(request: HttpRequest, study: Study) -> HttpResponse:
    """Say what adopting the measures with these ids would change, or adopt them as one revision."""
    ids, model = set(request.GET.getlist("id")), revisions.current_model(study)
    chosen = [one for one in model.measures if one.id in ids]
    if not chosen or len(chosen) < len(ids):
        return _gone(request, study)
    gone = {one.id for measure in chosen for one in displaced_by(model, measure)}
    before = after = revisions.current_document(study)
    names, refusal = listed((f"“{one.name}”" for one in chosen), most=5), ""
    try:
        after = adopted(before, *ids)
        if request.method == "POST":
            # 0 is no revision's number, so any other answer gives the conflict.
            seen = study.revision_number if request.POST.get("based_on") == str(study.revision_number) else 0
            revisions.edit(study, lambda _: after, signed_in(request), f"Adopted {names}", based_on=seen)
            messages.success(request, f"Adopted {names}. Undo on the Model page takes that back.")
            return start_and_watch(request, study)
    except CannotAdopt as error:
        refusal = str(error)
    except revisions.EditConflict:
        messages.warning(request, "The study has changed meanwhile, so nothing was adopted. Check this page again.")
        return redirect(request.get_full_path())
    changes, awaited = model_changes(before, after), awaited_by(study)
    return study_page(
        request,
        study,
        "measures/adopt",
        chosen=[(one, [change_in_words(model, change) for change in one.changes]) for one in chosen],
        refusal=refusal,
        displaced=[one for one in model.measures if one.id in gone],
        given_up=[said for one in chosen for said in given_up_by(model, one)],
        awaits=[name for one in chosen for name in awaited.get(one.id, ())],
        changes=changes[:_MOST_CHANGES_SHOWN],
        more_changes=len(changes[_MOST_CHANGES_SHOWN:]),
    )


@study_view(get=Role.REVIEWER)
def suggestions(request: HttpRequest, study: Study) -> HttpResponse:
    """Suggest the elements of a large study that match what was typed, and suit the field that it was typed in."""
    file = revisions.current_model(study)
    field, typed = next(iter(request.GET.dict().items()), ("", ""))
    places = [*file.threats, *file.outcomes] if field == "where" else []
    gates = () if "replace" in field else file.gates
    return as_options(matching([*places, *gates, *file.events], typed)[:_MOST_SUGGESTIONS])


def _shown_or_saved(request: HttpRequest, study: Study, template: str, form: DraftForm, success: str) -> HttpResponse:
    asked = current_questions(study.panel) if form.is_bound else []
    if not (form.is_bound and form.save(signed_in(request))):
        return study_page(request, study, f"measures/{template}", form=form)
    messages.success(request, success)
    for note in (*form.notes, *notes_on_changed_questions(study.panel, asked)):
        messages.warning(request, note)
    return _analyse_and_show(request, study)


def _gone(request: HttpRequest, study: Study) -> HttpResponse:
    messages.warning(request, "That measure is no longer in the study. It may have been adopted or deleted.")
    return redirect("studies:measures", study.pk)


def _analyse_and_show(request: HttpRequest, study: Study) -> HttpResponse:
    """Start a run, unless the latest still holds, as after a new owner. The page says what the study lacks."""
    state = full_status(study)
    if not state.done or state.outdated_by or state.latest != state.done:
        with suppress(StudyError):
            queueing.start(study, signed_in(request))
    return redirect("studies:measures", study.pk)
