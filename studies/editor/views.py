"""The editor: the diagram, the table, and the side panel with one form."""

import json
from collections.abc import Mapping

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from accounts.users import signed_in
from elicitation.questions import current_questions, notes_on_changed_questions
from studies import documents, revisions
from studies.documents import CAUSES
from studies.editing import barriers
from studies.editing.completing import gaps_of
from studies.editing.elements import by_id, causes_by_id, matching
from studies.editor import history
from studies.editor.forms.base import ElementForm
from studies.editor.forms.cause import CauseForm
from studies.editor.forms.deletion import CauseDeletionForm, DeletionForm
from studies.editor.forms.event import EventForm
from studies.editor.forms.gate import GateForm
from studies.editor.forms.outcome import OutcomeForm
from studies.editor.forms.trees import BarrierForm, GroupForm, ThreatForm, TreeForm
from studies.editor.listing import could_be_done, element_table, needs_of
from studies.forms.drafts import DraftForm
from studies.models import Revision, Role, Study
from studies.pages import as_options, posted, revision_seen, study_page, study_view
from studies.status import rating_status

_MOST_NEEDS = 8
_MOST_SUGGESTIONS = 30
_FORMS: dict[str, type[ElementForm]] = {
    form.section: form for form in (EventForm, GateForm, TreeForm, ThreatForm, OutcomeForm, GroupForm, CauseForm)
}
# The section of the element that will use a new one, and in which of its keys, with what may be made for it.
_MAY_ADD = {
    ("", ""): ("events", "gates", "event_trees", "groups", CAUSES),
    ("gates", "inputs"): ("events", "gates"),
    ("gates", "rows"): ("events", "gates"),
    ("threats", "path"): ("events", "gates"),
    ("threats", "initiator"): ("events",),
    ("event_trees", "initiator"): ("events", "gates"),
    ("event_trees", ""): ("threats",),
}


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def model(request: HttpRequest, study: Study) -> HttpResponse:
    """Show the Model page with the form that its query asks for, and save that form when it is sent."""
    user, selected = signed_in(request), request.GET.get("id", "")
    form = _form_for(request.GET, posted(request), revision_seen(request, study))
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
    search = request.GET.get("q", "")
    page, rows = element_table(file, search, request.GET.get("page"), cause or file.elements.get(selected))
    return study_page(
        request,
        study,
        "editor/model",
        file=file,
        selected=cause.members[0] if cause and cause.members else selected,
        form=form,
        could_be_done=could_be_done(file, selected) if isinstance(form, ElementForm) and form.name else None,
        needs=needs_of(file, problems[:_MOST_NEEDS]),
        need_count=len(problems),
        gaps=gaps_of(file),
        state=rating_status(study) if current_questions(study.panel) else None,
        to_undo=history.next_to_undo(study, user),
        search=search,
        page=page,
        rows=rows,
    )


@study_view(get=Role.REVIEWER)
def suggestions(request: HttpRequest, study: Study) -> HttpResponse:
    """Offer the events and gates that match what was typed, whichever field it was typed in."""
    file = revisions.current_model(study)
    # Only events can join a common-cause group.
    gates = () if "joining" in request.GET else file.gates
    found = matching([*file.events, *gates], " ".join(request.GET.dict().values()))[:_MOST_SUGGESTIONS]
    return as_options(found)


def _form_for(query: Mapping[str, str], data: QueryDict | None, revision: Revision) -> DraftForm | None:
    """Choose the form that the query asks for, or None if it names nothing that can be edited."""
    name, new, role = query.get("id", ""), query.get("new", ""), query.get("as", "")
    if cause := query.get("cause"):
        document = json.loads(revision.document)
        kind: type[DeletionForm | ElementForm] = CauseDeletionForm if "delete" in query else CauseForm
        return kind(data, revision, document, cause) if cause in causes_by_id(document) else None
    if not name and not new:
        return None
    document = json.loads(revision.document)
    found = by_id(document).get(name)
    if name and not found:
        return None
    section = found.section if found else ""
    if found and section == "event_trees":
        if new == "barrier" or query.get("barrier") in barriers.barriers_of(found.element):
            return BarrierForm(data, revision, document, name, "" if new else query["barrier"])
        if new and ("threats" in found.element) != (new == "threats"):
            return None
    if found and new and section == "gates":
        # The gate's type may have changed in the very save that led here.
        role = "rows" if found.element["type"] == "table" else "inputs"
    if new:
        may_add = new in _MAY_ADD.get((section, role), ())
        return _FORMS[new](data, revision, document, "", under=name, role=role) if may_add else None
    kind = DeletionForm if "delete" in query else _FORMS[section]
    return kind(data, revision, document, name)
