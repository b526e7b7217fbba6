"""The Panel page, the preview of the expert's form, confidentiality and erasure."""

from dataclasses import replace
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.users import signed_in
from elicitation import consent, mail, own_data, panels, rating_form, seats, tallies
from elicitation.drafts import blank_entry
from elicitation.forms import ErasureForm, ProfileForm
from elicitation.models import Seat
from elicitation.questions import current_question, current_questions
from elicitation.seat_status import progress_of
from elicitation.views import page_with_form
from engine.notation import counted
from engine.study.problems import StudyError
from studies.access import get_study
from studies.models import Role
from studies.pages import posted, role_for, study_page
from studies.panel.forms import NewSeatForm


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
    messages.success(request, f"{counted(len(unmailed), 'invitation is', 'invitations are')} being sent.")
    return redirect("studies:panel", study.pk)


@login_required
@page_with_form
def preview(request: HttpRequest, study_id: UUID) -> HttpResponse:
    """Show the expert's form, which answers as it would for them and stores nothing."""
    study = get_study(request.user, study_id)
    if request.method == "POST":
        question = current_question(study.panel, request.POST.get("question", ""))
        if question is None:
            raise Http404
        entry = blank_entry(question)
        return JsonResponse(rating_form.feedback(replace(entry, fields=entry.posted_fields(request.POST))))
    questions = current_questions(study.panel)
    entries = [blank_entry(question) for question in questions]
    context = rating_form.welcome_context(study.panel, questions) | rating_form.form_context(study.panel, entries)
    form = ProfileForm(None, Seat(), panels.method_of(study.panel).score_table)
    return study_page(request, study, "preview", form=form, **context)


@login_required
@require_POST
def confidentiality(request: HttpRequest, study_id: UUID) -> HttpResponse:
    study, kind = get_study(request.user, study_id, role=Role.LEAD), request.POST.get("panel")
    if kind not in ("named", "confidential"):
        raise BadRequest("panel must be named or confidential.")
    try:
        consent.set_confidential(study.pk, kind == "confidential", signed_in(request))
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"The panel is {kind}.")
    return redirect("studies:panel", study.pk)


@login_required
@page_with_form
def erase(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    """Erase an expert's identity, which they may ask for after the study was archived or they left its panel."""
    study = get_study(request.user, study_id, role=Role.LEAD, even_if_archived=True)
    seat, form = get_object_or_404(study.panel.seats, number=number), ErasureForm(posted(request))
    if form.is_valid():
        own_data.erase(seat, signed_in(request))
        messages.success(request, f"The identity of {seat.code} is erased.")
        return redirect("studies:panel", study.pk)
    return study_page(request, study, "privacy/erase", seat=seat, form=form)
