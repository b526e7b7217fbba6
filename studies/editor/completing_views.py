"""Mending in one click what the verdict leaves out. Each works on the current revision, whichever run was on show."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation import panels
from engine.notation import counted
from studies import documents, revisions
from studies.editing import completing
from studies.models import Role, Study
from studies.pages import start_and_watch, study_view


@study_view(post=Role.LEAD)
def add_outcomes(request: HttpRequest, study: Study) -> HttpResponse:
    with panels.locked(study.pk):
        study.refresh_from_db(fields=["revision_number"])
        document = revisions.current_document(study)
        added = completing.add_outcomes(document, document.get("event_trees", []), documents.new_key())
        if not added:
            return _unchanged(request, study, "No outcome was added: the model has changed since that page was drawn.")
        summary = f"Added {counted(len(added), 'outcome')} for what the event trees left out"
        revisions.edit(study, lambda _: document, signed_in(request), summary, based_on=None)
    messages.success(request, f"{summary}, as revision {study.revision_number}. The Model page can undo that.")
    messages.warning(request, completing.advice_on(added))
    return _onwards(request, study)


@study_view(post=Role.LEAD)
def set_matrix_unit(request: HttpRequest, study: Study) -> HttpResponse:
    """Give the matrix the outcomes' unit, if the lead has confirmed that for the very bands and unit that it has."""
    with panels.locked(study.pk):
        study.refresh_from_db(fields=["revision_number"])
        document, model = revisions.current_document(study), revisions.current_model(study)
        gaps = completing.gaps_of(model)
        if gaps.shared_unit is None or request.POST.get("based_on") != str(study.revision_number):
            return _unchanged(request, study, "The risk matrix stays: the model has changed since that page was drawn.")
        if "confirmed" not in request.POST:
            return _unchanged(request, study, "The risk matrix stays until you tick that its bands apply.")
        completing.set_matrix_unit(document, model, gaps.shared_unit)
        summary = f"Let the risk matrix count {gaps.shared_unit_in_words}"
        revisions.edit(study, lambda _: document, signed_in(request), summary, based_on=None)
    messages.success(request, f"The bands of the risk matrix now count {gaps.shared_unit_in_words}.")
    return _onwards(request, study)


def _is_from_editor(request: HttpRequest) -> bool:
    return "in_editor" in request.POST


def _unchanged(request: HttpRequest, study: Study, reason: str) -> HttpResponse:
    messages.warning(request, reason)
    return redirect("studies:model" if _is_from_editor(request) else "studies:dashboard", study.pk)


def _onwards(request: HttpRequest, study: Study) -> HttpResponse:
    return redirect("studies:model", study.pk) if _is_from_editor(request) else start_and_watch(request, study)
