"""The panel as a whole."""

from dataclasses import replace
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_POST

from accounts.users import signed_in
from elicitation import mail, panels, presenting, seats, tallies
from elicitation.drafts import blank_entry
from elicitation.forms import ProfileForm
from elicitation.models import Seat
from elicitation.progress import progress_of
from elicitation.questions import current_question, current_questions
from elicitation.views import page_with_form
from engine.study.problems import StudyError
from studies.access import get_study
from studies.models import Role
from studies.pages import posted, role_for, study_page
from studies.panel.seat_forms import NewSeatForm


@login_required
@page_with_form
def panel(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=role_for(request), about_experts=True)
    form = NewSeatForm(posted(request), seats.active_seats(study.panel))
    if form.is_valid():
        try:
            seat = seats.add_seat(study.pk, signed_in(request), **form.cleaned_data)
        except StudyError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"{seat} has a seat. Invite them when the form is ready.")
            return redirect("studies:panel", study.pk)
    progress, questions = progress_of(study.panel), current_questions(study.panel)
    asked = [one.standing for one in progress if one.standing.put]
    return study_page(
        request,
        study,
        "panel",
        form=form,
        progress=progress,
        round=panels.current_round(study.panel),
        asked=len(asked),
        answered=sum(own.has_answered for own in asked),
        below_quorum=tallies.below_quorum(study.panel, questions, [one.standing for one in progress]),
        question_count=len(questions),
        unmailed=sum(one.awaits_mail for one in progress),
        removed=study.panel.seats.exclude(removed_at=None),
        weighting=panels.method_of(study.panel).weighting,
        can_mail=settings.MAIL_CONFIGURED,
    )


@login_required
@require_POST
def mail_all(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    unmailed = [one.standing.seat for one in progress_of(study.panel) if one.awaits_mail and settings.MAIL_CONFIGURED]
    for seat in unmailed:
        mail.mail_link(seat, signed_in(request))
    messages.success(request, f"{len(unmailed)} invitation{pluralize(len(unmailed), ' is,s are')} being sent.")
    return redirect("studies:panel", study.pk)


@login_required
@page_with_form
def preview(request: HttpRequest, study_id: UUID) -> HttpResponse:
    """The expert's form, which answers as it would for them and stores nothing."""
    study = get_study(request.user, study_id)
    if request.method == "POST":
        question = current_question(study.panel, request.POST.get("question", ""))
        if question is None:
            raise Http404
        entry = blank_entry(question)
        return JsonResponse(presenting.feedback(replace(entry, fields=entry.posted_fields(request.POST))))
    questions = current_questions(study.panel)
    entries = [blank_entry(question) for question in questions]
    context = presenting.welcome(study.panel, questions) | presenting.rating_form(study.panel, entries)
    form = ProfileForm(None, Seat(), panels.method_of(study.panel).score_table)
    return study_page(request, study, "preview", form=form, **context)
