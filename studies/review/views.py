"""The pages for comments, statements and sign-off."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from accounts.users import signed_in
from presentation.register import is_worth_reporting
from studies import editions, statements
from studies.access import (
    check_reviewable,
    finished_runs_of,
    get_finished_run,
    latest_signed_run,
    may_sign,
)
from studies.changes_since import changes_since, changes_since_run
from studies.duties import register_of
from studies.models import Role, Study
from studies.pages import posted, seat_names, study_page, study_view
from studies.results_page import results_context
from studies.review import comments, signing
from studies.review.comments import About, elements_at
from studies.review.forms import CommentForm, SignOffForm, StatementsForm

_THREADS_A_PAGE = 50
_VERSIONS_A_PAGE = 10


@study_view(get=Role.REVIEWER, post=Role.REVIEWER)
def comment_list(request: HttpRequest, study: Study) -> HttpResponse:
    """List the comments. Every comment form posts here, and goes `back` to its page unless it is faulty."""
    if request.method == "POST":
        check_reviewable(study)
        form = CommentForm(request.POST)
        if form.save(study, signed_in(request)):
            return redirect(_way_back(request, study))
        return _comment_again(request, study, form)
    threads = comments.threads_of(study)
    page = Paginator(threads, _THREADS_A_PAGE).get_page(request.GET.get("page"))
    open_count = sum(thread.is_open for thread in threads)
    counts = {"open_count": open_count, "resolved_count": len(threads) - open_count}
    return study_page(request, study, "review/comments", page=page, back=request.get_full_path(), **counts)


def _way_back(request: HttpRequest, study: Study) -> str:
    back = request.POST.get("back", "")
    is_of_the_study = back.startswith(study.get_absolute_url()) and url_has_allowed_host_and_scheme(back, None)
    return back if is_of_the_study and back.isprintable() else reverse("studies:comments", args=[study.pk])


def _comment_again(request: HttpRequest, study: Study, form: CommentForm) -> HttpResponse:
    given = form.cleaned_data
    thread = next((one for one in comments.threads_of(study) if one.number == given.get("thread")), None)
    revision = min(given.get("revision") or study.revision_number, study.revision_number)
    return study_page(
        request,
        study,
        "review/comment_again",
        thread=thread,
        about=elements_at(study, revision).get(given.get("on", ""), About()),
        revision=revision,
        typed=request.POST.get("text", ""),
        fault=" ".join(map(str, form.errors.get("text", ["The form was incomplete. Send it again."]))),
        back=_way_back(request, study),
    )


@study_view(get=Role.REVIEWER, post=Role.LEAD)
def edit_statements(request: HttpRequest, study: Study) -> HttpResponse:
    form = StatementsForm(posted(request), study)
    if form.is_bound and form.save(signed_in(request)):
        messages.success(request, "Saved.")
        return redirect("studies:statements", study.pk)
    versions = study.statement_versions.select_related("author")
    page = Paginator(versions, _VERSIONS_A_PAGE).get_page(request.GET.get("page"))
    history = [
        (one, statements.parts_changed(statements.statements_at(study, one.number - 1), one.statements)) for one in page
    ]
    return study_page(
        request,
        study,
        "review/edit_statements",
        form=form,
        fields=[(field, form.theirs.get(field.name)) for field in form.visible_fields()],
        words=register_of(study).wording,
        is_signed=bool(latest_signed_run(study)),
        page=page,
        history=history,
    )


@study_view(get=Role.REVIEWER, post=Role.REVIEWER)
def sign_off(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    if request.method == "POST":
        check_reviewable(study, to_sign=True)
    user, run = signed_in(request), get_finished_run(study, number)
    form = SignOffForm(posted(request), run)
    if form.is_bound and (made := form.save(user)):
        messages.success(request, f"You have signed off run {run.number}.")
        if made.statements != register_of(study).wording:
            note = "A lead changed the scope, assumptions or recommendations meanwhile. You signed what you saw."
            messages.warning(request, note)
        if comments.last_entry(study) > form.shown("last_comment"):
            messages.warning(request, "The comments have changed since you opened the page.")
        return redirect("studies:sign-off", study.pk, run.number)
    register = register_of(study, form.shown("revision_number"), form.shown("statements_number"))
    words = register.wording
    sign_offs = list(run.sign_offs.all())
    has_signed = signing.standing_sign_off(run, user, words) is not None
    threads = comments.threads_of(study, until=form.shown("last_comment"))
    return study_page(
        request,
        study,
        "review/sign",
        form=form if form.is_bound or (may_sign(study) and not has_signed) else None,
        words=words,
        entries=register.entries if is_worth_reporting(register.entries) else [],
        sign_offs=[(one, changes_since(one)) for one in reversed(sign_offs)],
        open_threads=[thread for thread in threads if thread.is_open],
        changes=changes_since_run(run),
        newer=finished_runs_of(study).filter(number__gt=run.number).first(),
        **results_context(request, editions.for_reader(run), seat_names(study)),
    )
