"""Starting a study."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts.models import User
from elicitation.views import page_with_form
from engine.study.problems import StudyError
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from studies import files, revisions
from studies.access import get_creator
from studies.documents import ANSWER_KEYS
from studies.editing.blanks import BLANKS, blank_document
from studies.examples import SUMMARIES, example
from studies.forms.lifecycle import BlankStudyForm
from studies.forms.uploading import StudyFileForm
from studies.records import rules
from studies.runs import queueing
from studies.views.model_file import UPLOADED


@login_required
@page_with_form
def new_study(request: HttpRequest) -> HttpResponse:
    user = get_creator(request.user)
    blank = BlankStudyForm(request.POST if "kind" in request.POST else None)
    if blank.is_valid():
        return _start_blank(blank.cleaned_data["kind"], blank.cleaned_data["title"], user)
    is_upload = request.method == "POST" and not blank.is_bound
    form = StudyFileForm(request.POST, request.FILES) if is_upload else StudyFileForm()
    if file := form.study_file():
        if form.notes:
            messages.warning(request, f"Check what was assumed in reading {form.file_name}. {' '.join(form.notes)}")
        if doubts := [problem.message for problem in rules.problems_in(file)]:
            messages.warning(request, f"Correct the records that are marked under Model → Records. {doubts[0]}")
        return _create(file, user, UPLOADED, form.file_name)
    examples = [{"name": name, "file": example(name), "summary": summary} for name, summary in SUMMARIES.items()]
    return render(request, "studies/new.html", {"form": form, "examples": examples, "blank": blank, "blanks": BLANKS})


def _start_blank(kind: str, title: str, user: User) -> HttpResponse:
    with transaction.atomic():
        study = revisions.empty_study(user)
        summary = f"Started a blank {BLANKS[kind].name.lower()}"
        revisions.edit(study, lambda _: blank_document(kind, title), user, summary, based_on=None)
    return redirect(reverse("studies:model", args=[study.pk], query={"id": BLANKS[kind].first}))


@login_required
@require_POST
def copy_example(request: HttpRequest, name: str) -> HttpResponse:
    user = get_creator(request.user)
    if name not in SUMMARIES:
        raise Http404
    file = example(name)
    if "unrated" in request.POST:
        events = [_unanswered(event) for event in file.events]
        # The description tells the paper's results, which would sway a new panel.
        method = file.method.model_copy(update={"pairwise": None})
        file = file.model_copy(update={"events": tuple(events), "experts": (), "description": None, "method": method})
    return _create(file.model_copy(update={"title": f"{file.title} (copy)"}), user, f"Copied the example {name}")


def _unanswered(event: Event) -> Event:
    emptied: dict[str, object] = {key: {} for key in ANSWER_KEYS if getattr(event, key) is not None}
    return event.model_copy(update=emptied | {"rationales": None})


def _create(file: StudyFile, user: User, summary: str, file_name: str = "") -> HttpResponse:
    study = files.create_study(file, user, summary, file_name=file_name)
    try:
        queueing.start(study, user)
    except StudyError:
        return redirect("studies:panel", study.pk)
    return redirect(study)
