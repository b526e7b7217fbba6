"""One seat of the panel."""

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.users import signed_in
from elicitation import drafts, invitations, mail, panels, rating_form, seats
from elicitation.drafts import blank_entry
from elicitation.models import Seat
from elicitation.questions import answer_in_words, current_questions
from elicitation.ratings import history_of, latest_ratings_of
from elicitation.seat_status import Progress, progress_of
from engine.study.problems import StudyError, listed
from studies.models import Role, Study
from studies.pages import posted, study_page, study_view
from studies.panel.forms import ExclusionForm, SeatForm


def _seat(study: Study, number: int) -> Seat:
    return get_object_or_404(seats.active_seats(study.panel), number=number)


def _progress(study: Study, seat: Seat) -> Progress:
    return next(one for one in progress_of(study.panel) if one.status.seat == seat)


def _ask_first(request: HttpRequest, study: Study, seat: Seat, page: str, heading: str, **context: Any) -> HttpResponse:
    """Render the page that asks before an act that ends the seat's links."""
    back = reverse("studies:seat", args=[study.pk, seat.number])
    one = _progress(study, seat)
    return study_page(request, study, f"panel/asking/{page}", heading=heading, back=back, one=one, **context)


@study_view(get=Role.REVIEWER, post=Role.LEAD, about_experts=True)
def seat_detail(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    form = SeatForm(posted(request), seat, panels.method_of(study.panel))
    if form.is_valid():
        former = seat.email
        seats.update_seat(seat, signed_in(request), **form.changes())
        messages.success(request, f"{seat} is saved.")
        if former not in ("", seat.email) and _progress(study, seat).links:
            messages.info(request, "The link that you copied still works. If it went to the wrong person, revoke it.")
        return redirect("studies:panel", study.pk)
    progress = _progress(study, seat)
    questions, latest = current_questions(study.panel), latest_ratings_of([seat], "question")[seat.pk]
    counting = {question: latest[question.meaning] for question in questions if question.meaning in latest}
    # Not joined to each rating, since a closed round holds the list of all its questions.
    numbers = dict(study.panel.rounds.values_list("pk", "number"))
    ratings = [
        (question, rating, answer_in_words(question, rating.answer), numbers[rating.round_id])
        for question, rating in counting.items()
    ]
    counted = {rating.pk for rating in counting.values()}
    earlier = [
        (past, "Taken back" if past.answer is None else answer_in_words(past.question, past.answer))
        for past in reversed(history_of(seat))
        if past.rating_id not in counted
    ]
    return study_page(
        request,
        study,
        "panel/seat",
        seat=seat,
        form=form,
        one=progress,
        ratings=ratings,
        earlier=earlier,
        can_mail=settings.MAIL_CONFIGURED,
    )


@study_view(get=Role.LEAD, post=Role.LEAD, about_experts=True)
def enter_answers(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    if (round := panels.current_round(study.panel)).closed_at and request.method != "POST":
        messages.warning(request, f"{round} is closed. Open the next one to enter answers.")
        return redirect("studies:rounds", study.pk)
    entries, fault = [blank_entry(question) for question in current_questions(study.panel)], ""
    if request.method == "POST":
        entries = [replace(one, fields=one.posted_fields(request.POST, f"{one.question.meaning}-")) for one in entries]
        begun = [entry for entry in entries if any(entry.fields.values())]
        shown = {name.removesuffix("-sequence") for name in request.POST if name.endswith("-sequence")}
        if shown - {entry.question.meaning for entry in entries}:
            fault = "Nothing was saved, since a question has changed in the meantime. Check them, and save again."
        elif unfinished := [f"“{entry.question}”" for entry in begun if entry.answer is None]:
            fault = f"Nothing was saved. Finish the answer on {listed(unfinished, most=5)}."
        elif not begun:
            fault = "Give at least one answer."
        else:
            try:
                drafts.enter_answers(seat, begun, signed_in(request))
            except StudyError as error:
                fault = error.problems[0].message
            else:
                messages.success(request, f"The answers for {seat} are saved, and marked as entered by the lead.")
                return redirect("studies:seat", study.pk, number)
    context = rating_form.form_context(study.panel, entries)
    return study_page(request, study, "panel/rounds/enter", status=200, seat=seat, fault=fault, **context)


@study_view(get=Role.LEAD, post=Role.LEAD, about_experts=True)
def exclude(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    exclusion = ExclusionForm(posted(request))
    if not exclusion.is_valid():
        return _ask_first(request, study, seat, "remove_seat", f"Exclude {seat}?", exclusion=exclusion)
    seats.remove_seat(seat, signed_in(request), exclusion.cleaned_data["reason"])
    messages.success(request, f"{seat} is excluded, and the reason is recorded. You can restore the seat below.")
    return redirect("studies:panel", study.pk)


@study_view(post=Role.LEAD, about_experts=True)
def copy_link(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    link = invitations.copy_link(seat, signed_in(request))
    return study_page(request, study, "panel/link", seat=seat, link=link, days=invitations.LIFETIME.days)


@study_view(post=Role.LEAD, about_experts=True)
def mail_link(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    if settings.MAIL_CONFIGURED and seat.email:
        mail.mail_link(seat, signed_in(request))
        messages.success(request, f"An invitation is being sent to {seat.email}.")
    else:
        messages.warning(request, "Mail needs an address on the seat and a mail server. Copy a link instead.")
    return redirect("studies:panel", study.pk)


@study_view(get=Role.LEAD, post=Role.LEAD, about_experts=True)
def revoke_links(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    if request.method != "POST":
        return _ask_first(request, study, seat, "revoke_links", f"Revoke the links of {seat}?")
    invitations.revoke(seat, signed_in(request))
    messages.success(request, f"No link to {seat} works any more. Their answers are kept.")
    return redirect("studies:panel", study.pk)


@study_view(get=Role.LEAD, post=Role.LEAD, about_experts=True)
def remove(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = _seat(study, number)
    if request.method != "POST":
        return _ask_first(request, study, seat, "remove_seat", f"Remove {seat} from the panel?")
    seats.remove_seat(seat, signed_in(request))
    messages.success(request, f"{seat} is off the panel. You can restore the seat below.")
    return redirect("studies:panel", study.pk)


@study_view(post=Role.LEAD)
def restore(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    seat = get_object_or_404(study.panel.seats, number=number)
    try:
        seats.restore_seat(seat, signed_in(request))
    except StudyError as error:
        messages.warning(request, str(error))
    else:
        messages.success(request, f"{seat} is back on the panel. They need a new link.")
    return redirect("studies:panel", study.pk)
