"""Starting a study."""

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.models import User
from elicitation.views import page_with_form
from engine.study.problems import StudyError
from engine.study.schema import Study as StudyFile
from studies import files
from studies.access import get_creator
from studies.examples import SUMMARIES, example
from studies.forms.uploading import StudyFileForm
from studies.runs import queueing


@login_required
@page_with_form
def new_study(request: HttpRequest) -> HttpResponse:
    user = get_creator(request.user)
    form = StudyFileForm(request.POST, request.FILES) if request.method == "POST" else StudyFileForm()
    if file := form.study_file():
        return _create(file, user, f"Uploaded {form.file_name}")
    examples = [{"name": name, "file": example(name), "summary": summary} for name, summary in SUMMARIES.items()]
    return render(request, "studies/new.html", {"form": form, "examples": examples})


@login_required
@require_POST
def copy_example(request: HttpRequest, name: str) -> HttpResponse:
    user = get_creator(request.user)
    if name not in SUMMARIES:
        raise Http404
    file = example(name)
    if "unrated" in request.POST:
        events = [e if e.ratings is None else e.model_copy(update={"ratings": {}}) for e in file.events]
        # The description tells the paper's results, which would sway a new panel.
        method = file.method.model_copy(update={"pairwise": None})
        file = file.model_copy(update={"events": tuple(events), "experts": (), "description": None, "method": method})
    return _create(file.model_copy(update={"title": f"{file.title} (copy)"}), user, f"Copied the example {name}")


def _create(file: StudyFile, user: User, summary: str) -> HttpResponse:
    study = files.create_study(file, user, summary)
    try:
        queueing.start(study, user)
    except StudyError:
        return redirect("studies:panel", study.pk)
    return redirect(study)
