"""Who does what. No change here starts a run, or puts one out of date."""

from itertools import groupby
from operator import itemgetter

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.users import signed_in
from elicitation.views import posted_number
from presentation.register import by_owner, standing
from studies.downloads import register_download
from studies.duties import Register, register_of
from studies.forms.drafts import DraftForm
from studies.models import Role, Study
from studies.pages import posted, study_page, study_view
from studies.register.forms import RecommendationForm, RegisterForm, delete, put_first

_ENTRIES_A_PAGE = 100
_ACTS = {"delete": delete, "first": put_first}


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def register(request: HttpRequest, study: Study) -> HttpResponse:
    seen = _register_seen(request, study)
    form = RegisterForm(posted(request), seen)
    if form.is_bound and _saved(request, study, form):
        return redirect(request.get_full_path())
    page = Paginator(by_owner(seen.entries), _ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    return study_page(
        request,
        study,
        "register/register",
        form=form,
        page=page,
        entries=[entry for _, entry in page],
        groups=lambda: [(owner, [form.row_of(one) for _, one in own]) for owner, own in groupby(page, itemgetter(0))],
        standing=standing(seen.entries, form.day),
    )


@study_view(get=Role.REVIEWER)
def register_file(request: HttpRequest, study: Study) -> HttpResponse:
    return register_download(study, has_mark=True)


@study_view(get=Role.LEAD, post=Role.LEAD)
def recommendation(request: HttpRequest, study: Study) -> HttpResponse:
    """Add recommendations, or edit, move or delete the one with the query's `id`."""
    seen, id = _register_seen(request, study), request.GET.get("id")
    stored = next((one for one in seen.recommendations if one["id"] == id), None)
    if id and not stored:
        messages.warning(request, "That recommendation has been deleted.")
        return redirect("studies:register", study.pk)
    if stored and (act := _ACTS.get(request.POST.get("act", ""))):
        if not act(study, stored, signed_in(request)):
            messages.warning(request, "Nothing was done, since this recommendation has changed. Here it is now.")
            return redirect(request.get_full_path())
        messages.success(request, f"{study.revision.summary}. History can undo that.")
        return redirect("studies:register", study.pk)
    form = RecommendationForm(posted(request), seen, stored)
    if form.is_bound and _saved(request, study, form):
        return redirect("studies:register", study.pk)
    return study_page(request, study, "register/recommendation", form=form)


def _register_seen(request: HttpRequest, study: Study) -> Register:
    """Read the register of the revision that the lead's page showed, which their edit is then made on."""
    number = posted_number(request, "based_on")
    return register_of(study, number if number and 0 < number <= study.revision_number else None)


def _saved(request: HttpRequest, study: Study, form: DraftForm) -> bool:
    before = study.revision_number
    if not form.save(signed_in(request)):
        return False
    if (number := form.revision.study.revision_number) == before:
        messages.info(request, "Nothing was changed.")
    else:
        messages.success(request, f"Saved as revision {number}. History can undo it.")
    return True
