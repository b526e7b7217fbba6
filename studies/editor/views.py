"""The editor: the diagram, the table, and the side panel with one form."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from accounts.users import signed_in
from elicitation.questions import current_questions, notes_on_changed_questions
from elicitation.views import page_with_form, posted_number
from studies import documents, revisions
from studies.access import get_study
from studies.editing.listing import element_table, matching
from studies.editing.needs import needs_of
from studies.editor import history
from studies.editor.forms.choosing import form_for
from studies.models import Revision, Study
from studies.pages import as_options, posted, role_for, study_page
from studies.status import full_status

_MOST_NEEDS = 8
_MOST_SUGGESTIONS = 30


@login_required
@page_with_form
def model(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request))
    user, selected = signed_in(request), request.GET.get("id", "")
    form = form_for(request.GET, posted(request), _revision_seen(request, study))
    cause_id = request.GET.get("cause", "")
    if form and form.is_preview:
        if request.headers.get("HX-Request"):
            return study_page(request, study, f"editor/{form.preview_template}", form=form)
    elif form and form.is_bound:
        asked = current_questions(study.panel)
        if form.save(user):
            messages.success(request, f"Saved as revision {study.revision_number}.")
            for note in (*form.notes, *notes_on_changed_questions(study.panel, asked)):
                messages.warning(request, note)
            return redirect(reverse("studies:model", args=[study.pk], query=form.afterwards, fragment="editor"))
    elif not form and (name := cause_id or selected):
        messages.warning(request, f"The model has no “{name}” to edit. It may have been renamed or deleted.")
    file, problems = documents.read_model(study.revision.document)
    cause = next((one for one in file.common_causes if one.id == cause_id), None)
    return study_page(
        request,
        study,
        "model",
        file=file,
        selected=cause.members[0] if cause and cause.members else selected,
        form=form,
        needs=needs_of(file, problems[:_MOST_NEEDS]),
        need_count=len(problems),
        # Only a study that asks its panel is frozen for this, since that checks it all again.
        state=full_status(study) if current_questions(study.panel) else None,
        to_undo=history.next_to_undo(study, user),
        **element_table(file, request.GET.get("q", ""), request.GET.get("page"), cause or file.elements.get(selected)),
    )


@login_required
@require_safe
def suggestions(request: HttpRequest, study_id: UUID) -> HttpResponse:
    """The events and gates that match what was typed, whichever field it was typed in."""
    file = revisions.current_model(get_study(request.user, study_id))
    # Only events can join a common-cause group.
    gates = () if "joining" in request.GET else file.gates
    found = matching([*file.events, *gates], " ".join(request.GET.dict().values()))[:_MOST_SUGGESTIONS]
    return as_options(found)


def _revision_seen(request: HttpRequest, study: Study) -> Revision:
    number = posted_number(request, "based_on")
    return (study.revisions.filter(number=number).first() if number else None) or study.revision
