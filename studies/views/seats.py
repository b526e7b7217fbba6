"""One seat of the panel."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from accounts.users import signed_in
from elicitation import invitations, mail, panels, seats
from elicitation.models import Seat
from elicitation.progress import progress_of
from elicitation.questions import answer_in_words, current_questions
from elicitation.views import page_with_form
from engine.study.problems import StudyError
from studies.access import get_study
from studies.forms.seats import SeatForm
from studies.models import Role, Study
from studies.views.pages import posted, role_for, study_page


def _get_seat(request: HttpRequest, study_id: UUID, number: int) -> tuple[Study, Seat]:
    study = get_study(request.user, study_id, role=role_for(request))
    return study, get_object_or_404(seats.active_seats(study.panel), number=number)


@login_required
@page_with_form
def seat_detail(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study, seat = _get_seat(request, study_id, number)
    form = SeatForm(posted(request), seat, panels.method_of(study.panel))
    if form.is_valid():
        seats.update_seat(seat, signed_in(request), **form.changes())
        messages.success(request, f"{seat} is saved.")
        return redirect("studies:panel", study.pk)
    progress = next(one for one in progress_of(study.panel) if one.standing.seat == seat)
    ratings = [
        (question, rating, answer_in_words(question, rating.answer))
        for question in current_questions(study.panel)
        if (rating := progress.standing.ratings.get(question.event_key))
    ]
    return study_page(
        request, study, "seat", seat=seat, form=form, one=progress, ratings=ratings, can_mail=settings.MAIL_CONFIGURED
    )


@login_required
@require_POST
def copy_link(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study, seat = _get_seat(request, study_id, number)
    link = invitations.copy_link(seat, signed_in(request))
    return study_page(request, study, "link", seat=seat, link=link, days=invitations.LIFETIME.days)


@login_required
@require_POST
def mail_link(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study, seat = _get_seat(request, study_id, number)
    if settings.MAIL_CONFIGURED and seat.email:
        mail.mail_link(seat, signed_in(request))
        messages.success(request, f"An invitation is being sent to {seat.email}.")
    else:
        messages.warning(request, "Mail needs an address on the seat and a mail server. Copy a link instead.")
    return redirect("studies:panel", study.pk)


@login_required
@require_POST
def revoke_links(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study, seat = _get_seat(request, study_id, number)
    invitations.revoke(seat, signed_in(request))
    messages.success(request, f"No link to {seat} works any more. Their answers are kept.")
    return redirect("studies:panel", study.pk)


@login_required
@require_POST
def remove(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study, seat = _get_seat(request, study_id, number)
    seats.remove_seat(seat, signed_in(request))
    messages.success(request, f"{seat} is off the panel. You can restore the seat below.")
    return redirect("studies:panel", study.pk)


@login_required
@require_POST
def restore(request: HttpRequest, study_id: UUID, number: int) -> HttpResponse:
    study = get_study(request.user, study_id, role=Role.LEAD)
    seat = get_object_or_404(study.panel.seats, number=number)
    try:
        seats.restore_seat(seat, signed_in(request))
    except StudyError as error:
        messages.warning(request, str(error))
    else:
        messages.success(request, f"{seat} is back on the panel. They need a new link.")
    return redirect("studies:panel", study.pk)
