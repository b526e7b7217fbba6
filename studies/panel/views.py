"""The Panel page, the preview of the expert's form, confidentiality and erasure."""

from dataclasses import replace

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from accounts.users import signed_in
from elicitation import consent, mail, own_data, panels, rating_form, seats, tallies
from elicitation.drafts import blank_entry
from elicitation.forms import ErasureForm, ProfileForm
from elicitation.models import Seat
from elicitation.questions import current_question, current_questions
from elicitation.seat_status import progress_of
from engine.notation import counted
from engine.study.problems import StudyError
from studies.models import Role, Study
from studies.pages import posted, study_page, study_view
from studies.panel.forms import NewSeatForm
from studies.panel.weights import card_of


@study_view(get=Role.REVIEWER, post=Role.LEAD, about_experts=True)
def panel(request: HttpRequest, study: Study) -> HttpResponse:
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
    asked, method = [one.status for one in progress if one.status.put], panels.method_of(study.panel)
    return study_page(
        request,
        study,
        "panel/panel",
        form=form,
        progress=progress,
        round=panels.current_round(study.panel),
        asked=len(asked),
        answered=sum(own.has_answered for own in asked),
        below_quorum=tallies.below_quorum(study.panel, questions, [one.status for one in progress]),
        question_count=len(questions),
        unmailed=sum(one.awaits_mail for one in progress),
        removed=study.panel.seats.exclude(removed_at=None),
        weighting=method.weighting,
        combination=method.combination if any(question.asks_masses for question in questions) else "",
        weights_card=card_of(study),
        can_mail=settings.MAIL_CONFIGURED,
    )


@study_view(post=Role.LEAD)
def mail_all(request: HttpRequest, study: Study) -> HttpResponse:
    unmailed = [one.status.seat for one in progress_of(study.panel) if one.awaits_mail and settings.MAIL_CONFIGURED]
    for seat in unmailed:
        mail.mail_link(seat, signed_in(request))
    messages.success(request, f"{counted(len(unmailed), 'invitation is', 'invitations are')} being sent.")
    return redirect("studies:panel", study.pk)


@study_view(get=Role.REVIEWER, post=Role.REVIEWER)
def preview(request: HttpRequest, study: Study) -> HttpResponse:
    """Show the expert's form, which answers as it would for them and stores nothing."""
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
    return study_page(request, study, "panel/preview", status=200, form=form, **context)


@study_view(post=Role.LEAD)
def confidentiality(request: HttpRequest, study: Study) -> HttpResponse:
    kind = request.POST.get("panel")
    if kind not in ("named", "confidential"):
        raise BadRequest("panel must be named or confidential.")
    try:
        consent.set_confidential(study.pk, kind == "confidential", signed_in(request))
    except ValidationError as error:
        messages.error(request, error.message)
    else:
        messages.success(request, f"The panel is {kind}.")
    return redirect("studies:panel", study.pk)


@study_view(get=Role.LEAD, post=Role.LEAD, even_if_archived=True)
def erase(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    """Erase an expert's identity, which they may ask for after the study was archived or they left its panel."""
    seat, form = get_object_or_404(study.panel.seats, number=number), ErasureForm(posted(request))
    if form.is_valid():
        own_data.erase(seat, signed_in(request))
        messages.success(request, f"The identity of {seat.code} is erased.")
        return redirect("studies:panel", study.pk)
    return study_page(request, study, "panel/erase", seat=seat, form=form)
