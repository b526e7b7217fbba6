"""The list of studies, and the pages that start, copy, archive and delete one."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Case, Count, Max, Q, When
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from accounts.models import User
from accounts.users import signed_in
from elicitation.models import Seat
from elicitation.views import page_with_form
from engine.study.events import ANSWER_KEYS, Event
from engine.study.problems import StudyError
from engine.study.schema import Study as StudyFile
from studies import files, queueing, revisions
from studies.access import get_creator, sees_experts, studies_of
from studies.editing import records
from studies.examples import SUMMARIES, example
from studies.forms.uploads import StudyFileForm
from studies.library import lifecycle
from studies.library.blanks import BLANKS, blank_document
from studies.models import Role, Run, Study
from studies.pages import posted, study_page, study_view
from studies.uploads import UPLOADED


class BlankStudyForm(forms.Form):
    title = forms.CharField(max_length=300)
    kind = forms.ChoiceField(choices=[(kind, blank.name) for kind, blank in BLANKS.items()], initial="fault-tree")


class CopyForm(forms.Form):
    title = forms.CharField(label="Title of the copy")
    with_panel = forms.BooleanField(
        required=False,
        label="Also copy the panel and its submitted ratings",
        help_text="The ratings are recorded as imported. Leave this off to have a new panel rate the same model.",
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        super().__init__(data, initial={"title": f"{' '.join(study.title.split())} (copy)"})
        if not sees_experts(study):
            del self.fields["with_panel"]


class DeleteForm(forms.Form):
    title = forms.CharField(
        label="To confirm, type the study's title", widget=forms.TextInput(attrs={"autocomplete": "off"})
    )

    def __init__(self, data: QueryDict | None, study: Study) -> None:
        super().__init__(data)
        self.study = study

    def clean_title(self) -> None:
        # A title from a file may hold line breaks, which cannot be typed here.
        if self.cleaned_data["title"].split() != self.study.title.split():
            raise forms.ValidationError("That is not this study's title, so nothing was deleted.")


STUDIES_A_PAGE = 25


@login_required
@require_safe
def study_list(request: HttpRequest) -> HttpResponse:
    # PostgreSQL refuses text with a null character.
    search = request.GET.get("q", "").replace("\0", "").strip()[:200]
    archived_last = Case(When(archived_at=None, then=0), default=1)
    studies = studies_of(request.user).order_by(archived_last, "-created_at", "pk")
    found = studies.filter(panel__title__icontains=search) if search else studies
    page = Paginator(found, STUDIES_A_PAGE).get_page(request.GET.get("page"))
    rows = _rows(list(page))
    context = {
        "page": page,
        "search": search,
        "rows": [row for row in rows if not row["study"].archived_at],
        "archived": [row for row in rows if row["study"].archived_at],
    }
    return render(request, "studies/library/list.html", context)


def _rows(studies: Sequence[Study]) -> list[dict[str, Any]]:
    """Add each study's number of seats and time of analysis, apart, since one join would pair seats with runs."""
    ids = [study.pk for study in studies]
    seats = dict(Seat.objects.filter(panel__in=ids, removed_at=None).values_list("panel").annotate(Count("pk")))
    is_seen = Q(study__in=[study.pk for study in studies if sees_experts(study)]) | Q(release__isnull=False)
    done = Run.objects.filter(is_seen, study__in=ids, status=Run.Status.DONE)
    analysed = dict(done.values_list("study").annotate(Max("finished_at")))
    return [{"study": one, "seat_count": seats.get(one.pk, 0), "analysed_at": analysed.get(one.pk)} for one in studies]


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
        if doubts := [problem.message for problem in records.problems_in(file)]:
            messages.warning(request, f"Correct the records that are marked under Model → Records. {doubts[0]}")
        return _create(file, user, UPLOADED, form.file_name)
    examples = [{"name": name, "file": example(name), "summary": summary} for name, summary in SUMMARIES.items()]
    return render(
        request, "studies/library/new.html", {"form": form, "examples": examples, "blank": blank, "blanks": BLANKS}
    )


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


@study_view(get=Role.REVIEWER, post=Role.REVIEWER)
def copy(request: HttpRequest, study: Study) -> HttpResponse:
    user = get_creator(request.user)
    form = CopyForm(posted(request), study)
    if form.is_valid():
        with_panel = form.cleaned_data.get("with_panel", False)
        new = lifecycle.copy(study, form.cleaned_data["title"], user, with_panel=with_panel)
        messages.success(request, "This is the copy, and you are its lead.")
        return redirect(new)
    return study_page(request, study, "library/copy", form=form)


@study_view(post=Role.LEAD, even_if_archived=True)
def archive(request: HttpRequest, study: Study) -> HttpResponse:
    lifecycle.archive(study, signed_in(request))
    return redirect("studies:settings", study.pk)


@study_view(post=Role.LEAD, even_if_archived=True)
def unarchive(request: HttpRequest, study: Study) -> HttpResponse:
    lifecycle.unarchive(study, signed_in(request))
    messages.success(request, "The study can be changed again, and its panel is open.")
    return redirect("studies:settings", study.pk)


@study_view(get=Role.LEAD, post=Role.LEAD, even_if_archived=True)
def delete(request: HttpRequest, study: Study) -> HttpResponse:
    form = DeleteForm(posted(request), study)
    if form.is_valid():
        lifecycle.delete(study, signed_in(request))
        messages.success(request, f"“{study.title}” is deleted.")
        return redirect("studies:list")
    return study_page(request, study, "library/delete", form=form)
