"""The page of the precursor records, and their import."""

from functools import partial
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.users import signed_in
from elicitation import panels
from engine.formats.tables.reading import Upload
from engine.notation import counted
from engine.study.events import Event
from engine.study.parts import Document
from engine.study.problems import StudyError
from studies import revisions
from studies.editing import records as rules
from studies.editing.records import Refused, takes_records
from studies.models import Role, Study
from studies.pages import is_as_seen, study_page, study_view
from studies.records import listing, saving
from studies.records.forms import ImportForm, RecordForm, Table, WeightForm, read_table
from studies.status import full_status

_PAGE = 50
_PREVIEWED = 200
_STALE = "That record has been changed or removed in the meantime, so your change to it was not saved."


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def records(request: HttpRequest, study: Study) -> HttpResponse:
    if is_as_seen(request, study):
        return HttpResponse(status=204)
    file = revisions.current_model(study)
    event = _event(request, study)
    context: dict[str, object] = {}
    if event:
        rows = listing.by_handle(revisions.current_document(study), event.id)
        handle = request.GET.get("record", "")
        record = dict(rows).get(handle)
        weight, form = _forms(request, event, record)
        if request.method == "POST" and _saved(request, study, event, weight, form, handle):
            if request.POST.get("do") != "weigh" or not (typed := _typed_record(request, event, record)):
                return redirect(_address(study, event))
            # A record that was typed is not added unasked, and stays in its fields.
            file, event = revisions.current_model(study), _event(request, study) or event
            weight, form = WeightForm(event), RecordForm(event, None, typed)
        if handle and not record:
            messages.error(request, _STALE)
            return redirect(_address(study, event))
        page = Paginator(rows, _PAGE).get_page(request.GET.get("page"))
        context = {"weight": weight, "form": form, "record": record, "page": page}
        context["rows"] = [(name, one, rules.faults_of(event, one).values()) for name, one in page]
        context["takes_records"] = takes_records(file, event)
    state = full_status(study)
    shown = [event] if event else [one for one in file.events if one.records or one.prior_weight is not None]
    context |= {"event": event, "state": state, "run": state.done}
    context["summaries"] = [listing.summary(one, state.done) for one in shown]
    context["choices"] = [] if event else [one for one in file.events if takes_records(file, one)]
    return study_page(request, study, f"records/{'event' if event else 'overview'}", status=200, **context)


def _event(request: HttpRequest, study: Study) -> Event | None:
    if not (name := request.GET.get("id")):
        return None
    if not isinstance(event := revisions.current_model(study).elements.get(name), Event):
        raise Http404
    return event


def _address(study: Study, event: Event | None) -> str:
    return reverse("studies:records", args=[study.pk]) + (f"?{urlencode({'id': event.id})}" if event else "")


def _typed_record(request: HttpRequest, event: Event, record: Document | None) -> Document | None:
    """Return the record's fields as they were posted, if they are not as they were shown."""
    form = RecordForm(event, request.POST, record)
    return {name: request.POST.get(name, "") for name in form.fields} if form.has_changed() else None


def _forms(request: HttpRequest, event: Event, record: Document | None) -> tuple[WeightForm, RecordForm]:
    """Make the page's two forms, each bound if it is to be saved. A changed weight is saved by every button."""
    if request.method != "POST":
        return WeightForm(event), RecordForm(event, None, record)
    action = request.POST["do"] if request.POST.get("do") in ("weigh", "remove") else "save"
    typed = _typed_record(request, event, record)
    is_first = event.prior_weight is None and action == "save"
    weighs = action == "weigh" or WeightForm(event, request.POST).has_changed() or is_first
    # Enter in the weight's field presses the record's button.
    saves = action == "save" and (bool(typed) or not weighs)
    form = RecordForm(event, request.POST, record) if saves else RecordForm(event, None, typed or record)
    may_clear = event.prior_weight is not None and not saves
    return WeightForm(event, request.POST if weighs else None, may_clear=may_clear), form


def _saved(request: HttpRequest, study: Study, event: Event, weight: WeightForm, form: RecordForm, handle: str) -> bool:
    """Save both parts or neither, and say whether the request is dealt with. If not, a form says why."""
    if weight.errors or form.errors:
        return False
    try:
        with panels.locked(study.pk):
            _save(request, study, event, weight, form, handle)
    except Refused as refused:
        form.show(refused.faults)
    except StudyError as error:
        (form if form.is_bound else weight).add_error(None, str(error))
    else:
        return True
    study.refresh_from_db()
    return False


def _save(request: HttpRequest, study: Study, event: Event, weight: WeightForm, form: RecordForm, handle: str) -> None:
    user, said = signed_in(request), []
    try:
        if weight.is_bound:
            saving.set_weight(study, event.id, value := weight.cleaned_data["prior_weight"], user)
            said.append(f"The prior weight is {'removed' if value is None else 'saved'}.")
        if request.POST.get("do") == "remove":
            saving.remove(study, event.id, handle, user)
            said.append("The record is removed. The model's history can undo that.")
        elif form.entry and handle:
            saving.correct(study, handle, form.entry, user)
            said.append("The record is corrected.")
        elif form.entry:
            saving.add(study, [form.entry], user)
            said.append("The record is added.")
    except saving.Stale:
        messages.error(request, _STALE)
    if said:
        messages.success(request, " ".join(said))


@study_view(get=Role.LEAD, post=Role.LEAD)
def import_records(request: HttpRequest, study: Study) -> HttpResponse:
    event = _event(request, study)
    form = ImportForm(request.POST, request.FILES) if request.method == "POST" else ImportForm()
    back = _address(study, event)

    def page(template: str, status: int = 200, **context: object) -> HttpResponse:
        return study_page(request, study, template, status=status, form=form, event=event, back=back, **context)

    def step(upload: Upload) -> HttpResponse:
        table = read_table(upload, revisions.current_model(study), event.id if event else "")
        tag = request.POST.get("apply")
        try:
            if tag and _imported(request, study, table, form.source_name, tag):
                return redirect(back)
            return page("records/preview", 409 if tag else 200, is_stale=bool(tag), **_preview(study, table))
        except Refused as refused:
            raise table.refusal(refused.faults) from None

    return form.respond(step, partial(page, "records/import"))


def _imported(request: HttpRequest, study: Study, table: Table, source_name: str, tag: str) -> bool:
    """Save the table's records, unless they would do something other than the preview with this tag showed."""
    try:
        addition = saving.add(study, table.entries, signed_in(request), origin=f"from {source_name}", if_tag=tag)
    except saving.Stale:
        return False
    messages.success(request, f"Imported {counted(len(addition.added), 'record')} from {source_name}.")
    return True


def _preview(study: Study, table: Table) -> dict[str, object]:
    addition, elements = saving.preview(study, table.entries), revisions.current_model(study).elements
    return {
        "addition": addition,
        "rows": [(elements[entry.event], entry.record) for entry in addition.added[:_PREVIEWED]],
        "weights": [(elements[name], *change) for name, change in addition.weights.items()],
        "unread_columns": table.unread_columns,
    }
