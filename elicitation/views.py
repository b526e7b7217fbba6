"""The expert's pages: joining and consent, the profile, calibration, the questions, the review, and leaving."""

from dataclasses import replace
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts import links
from elicitation import access, calibration, consent, drafts, invitations, mail, own_data, rating_form, seats
from elicitation.forms import ConsentForm, ErasureForm, FreshLinksForm, ProfileForm, QuantilesForm
from elicitation.models import Round, Seat
from elicitation.panels import current_round, current_rounds, method_of
from elicitation.questions import questions_for

page_with_form = require_http_methods(["GET", "HEAD", "POST"])


def posted_number(request: HttpRequest, name: str) -> int | None:
    """Read the whole number in a hidden field, if it holds one that any database can."""
    typed = request.POST.get(name, "")
    return int(typed) if typed.isascii() and typed.isdecimal() and len(typed) < 9 else None


def _posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def _seat_page(request: HttpRequest, name: str, seat: Seat, **context: object) -> HttpResponse:
    return render(request, f"elicitation/{name}.html", {"seat": seat, "panel": seat.panel, **context})


@page_with_form
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Show the welcome page of a link, and give this browser its seat once the expert agrees."""
    invitation = invitations.find(token)
    if invitation is None:
        return render(request, "elicitation/dead_link.html", {"can_mail": settings.MAIL_CONFIGURED}, status=404)
    seat = invitation.seat
    form = _consent_form(request, seat)
    # Mail scanners follow links, so nothing changes until the button is pressed.
    if _agrees(request, seat, form):
        access.enter(request, invitation)
        return redirect("elicitation:seat", seat.pk)
    context = rating_form.welcome_context(seat.panel, questions_for(seat))
    return render(request, "elicitation/welcome.html", context | {"seat": seat, "invitation": invitation, "form": form})


@page_with_form
def terms(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    form = _consent_form(request, seat)
    if _agrees(request, seat, form):
        return redirect("elicitation:seat", seat.pk)
    return _seat_page(request, "consent", seat, form=form)


def _consent_form(request: HttpRequest, seat: Seat) -> ConsentForm:
    return ConsentForm(_posted(request), initial={"conflict": seat.conflict_of_interest})


def _agrees(request: HttpRequest, seat: Seat, form: ConsentForm) -> bool:
    """Record the expert's agreement if the form gives it, and tell whether it did."""
    if not form.is_valid():
        return False
    conflict = form.cleaned_data["conflict"] if "conflict" in request.POST else None
    try:
        consent.agree(seat, told=request.POST.get("told", ""), conflict=conflict)
    except consent.TermsChanged:
        seat.panel.refresh_from_db()
        messages.warning(request, "Who sees your answers changed while this page was open. Please read it again.")
        return False
    return True


def _turn_away(seat: Seat) -> HttpResponse | None:
    """Redirect an expert from whom nothing is taken: in a closed round, or before they have agreed."""
    if current_round(seat.panel).closed_at:
        return redirect("elicitation:seat", seat.pk)
    return _ask_consent(seat)


def _ask_consent(seat: Seat) -> HttpResponse | None:
    return redirect("elicitation:consent", seat.pk) if consent.is_due(seat) else None


def _earlier_step(seat: Seat) -> HttpResponse | None:
    """Redirect to whatever must come before the questions, if anything."""
    if away := _turn_away(seat):
        return away
    if not seat.has_profile:
        return redirect("elicitation:profile", seat.pk)
    return redirect("elicitation:calibration", seat.pk) if seat.pk in calibration.seats_due(seat.panel) else None


@require_safe
def seat_home(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    """Go to where the expert left off, or show what they submitted."""
    seat = access.get_invitation(request, seat_id).seat
    round = current_round(seat.panel)
    if round.closed_at:
        return _closed_page(request, seat, round)
    entries = drafts.entries_of(seat)
    has_begun = seat.gave_own_profile or seat.drafts.exists() or seat.ratings.filter(entered_by=None).exists()
    if entries and not has_begun:
        return _turn_away(seat) or redirect("elicitation:profile", seat.pk)
    if step := _earlier_step(seat):
        return step
    if not all(entry.is_submitted for entry in entries):
        return redirect("elicitation:questions", seat.pk)
    return _seat_page(request, "done", seat, round=round, entries=entries)


def _closed_page(request: HttpRequest, seat: Seat, round: Round) -> HttpResponse:
    """Show what counts of the expert's answers, and what they can still give so that those are weighed."""
    entries = drafts.counting_entries(seat)
    context = {
        "round": round,
        "entries": entries,
        "has_drafts": bool(drafts.unsubmitted_counts(round, [seat])),
        "lacks_profile": bool(entries) and not seat.has_profile,
        "lacks_calibration": seat.pk in calibration.seats_due(seat.panel),
    }
    return _seat_page(request, "closed", seat, **context)


@page_with_form
def profile(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    # A missing profile is taken after closing too, since answers may be left out for want of it.
    if away := _turn_away(seat) if seat.has_profile else _ask_consent(seat):
        return away
    form = ProfileForm(_posted(request), seat, method_of(seat.panel).score_table)
    if form.is_valid():
        seats.update_seat(seat, seat.code, gave_own_profile=True, **form.cleaned_data)
        return redirect("elicitation:questions", seat.pk)
    return _seat_page(request, "profile", seat, form=form)


@page_with_form
def calibration_questions(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    invitation = access.get_invitation(request, seat_id)
    seat = invitation.seat
    if consent.is_due(seat):
        return redirect("elicitation:consent", seat.pk)
    data = _posted(request)
    forms = {question: QuantilesForm(data, question) for question in calibration.open_questions(seat)}
    if not forms:
        return redirect("elicitation:seat", seat.pk)
    is_outdated = data is not None and any(f"{form.prefix}-low" not in data for form in forms.values())
    if all(form.is_valid() for form in forms.values()):
        try:
            calibration.submit(seat, {question: form.values for question, form in forms.items()}, invitation.channel)
        except calibration.Outdated:
            is_outdated = True
            forms = {question: QuantilesForm(data, question) for question in calibration.open_questions(seat)}
        else:
            return redirect("elicitation:seat", seat.pk)
    faulty = [(number, form) for number, form in enumerate(forms.values(), 1) if form.errors]
    return _seat_page(request, "calibration", seat, forms=list(forms.values()), is_outdated=is_outdated, faulty=faulty)


@page_with_form
def questions(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    entries = drafts.entries_of(seat)
    if request.method == "POST" and not consent.is_due(seat):
        # Even if the round has just closed: drafts count for nothing, and are there for the next.
        _save_whole_form(request, seat, entries)
        return redirect("elicitation:review", seat.pk)
    if step := _earlier_step(seat):
        return step
    if not entries:
        return redirect("elicitation:seat", seat.pk)
    context = rating_form.form_context(seat.panel, entries, seat)
    return render(request, "elicitation/questions.html", context | {"seat": seat})


def _save_whole_form(request: HttpRequest, seat: Seat, entries: list[drafts.Entry]) -> None:
    """Save each changed answer of a posted form as a draft, and warn of those that came too late."""
    for entry in entries:
        prefix = f"{entry.question.meaning}-"
        fields = entry.posted_fields(request.POST, prefix)
        if f"{prefix}sequence" in request.POST and fields != entry.fields:
            sequence = (posted_number(request, f"{prefix}sequence") or 0) + 1
            try:
                drafts.save_entry(seat, replace(entry, fields=fields), sequence, request.POST.get(f"{prefix}basis"))
            except drafts.SetAside:
                messages.warning(request, f"Your page was out of date, so “{entry.question}” is not changed. Check it.")
            except drafts.Outdated:
                messages.warning(request, f"“{entry.question}” was changed in another window. That answer is kept.")


@require_POST
def autosave(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    """Save one question's fields as a draft, and reply with what the form says under it."""
    seat = access.get_invitation(request, seat_id).seat
    round = current_round(seat.panel)
    if consent.is_due(seat):
        # At this status the browser keeps the answer, and sends it once the link has been opened again.
        return JsonResponse({"message": "Your agreement is needed first. Open your link again."}, status=403)
    entry = drafts.posted_entry(seat, round, request.POST)
    if entry is None:
        return JsonResponse({"message": "The lead has changed this question. Reload the page."}, status=409)
    try:
        drafts.save_entry(seat, entry, posted_number(request, "sequence") or 0, request.POST.get("basis"))
    except drafts.SetAside:
        message = "A new round has opened, or another answer now counts. Reload the page."
        return JsonResponse({"message": message, "set_aside": rating_form.set_aside_note(entry)}, status=409)
    except drafts.Outdated:
        return JsonResponse({"message": "This answer was changed in another window. Reload the page."}, status=409)
    if round.closed_at:
        # Only now, since the browser gives up its copy at this status, and the draft is of use in the next round.
        return JsonResponse({"message": f"Sorry, the lead has just closed round {round.number}."}, status=409)
    return JsonResponse(rating_form.feedback(entry))


@page_with_form
def review(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    """Show the answers once more, and submit them."""
    invitation = access.get_invitation(request, seat_id)
    seat = invitation.seat
    if step := _earlier_step(seat):
        return step
    if request.method == "POST":
        try:
            drafts.submit(seat, request.POST.get("reviewed", ""), invitation.channel)
        except drafts.Outdated:
            messages.warning(request, "Nothing was submitted, since a question or an answer has changed. Check again.")
            return redirect("elicitation:review", seat.pk)
        return redirect("elicitation:seat", seat.pk)
    entries = drafts.entries_of(seat)
    unanswered, reviewed = sum(entry.answer is None for entry in entries), drafts.fingerprint(entries)
    return _seat_page(request, "review", seat, entries=entries, open_count=unanswered, reviewed=reviewed)


@require_safe
def own_answers(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id, even_if_closed=True).seat
    saved_as = {"Content-Disposition": 'attachment; filename="my-answers.json"'}
    return HttpResponse(own_data.as_json(seat), content_type="application/json", headers=saved_as)


@page_with_form
def erase(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id, even_if_closed=True).seat
    form = ErasureForm(_posted(request))
    if form.is_valid():
        own_data.erase(seat, seat.code)
        access.leave(request, seat.pk)
        messages.success(request, f"Your identity is erased. Your answers stay, under the code {seat.code}.")
        return redirect("elicitation:my-forms")
    return render(request, "elicitation/erase.html", {"seat": seat, "form": form})


@require_safe
def my_forms(request: HttpRequest) -> HttpResponse:
    """List the seats that this browser holds."""
    seats = [invitation.seat for invitation in access.held(request).order_by("-pk")]
    rounds = current_rounds({seat.panel_id for seat in seats})
    # A study may have been deleted between the two queries.
    seats = [seat for seat in seats if seat.panel_id in rounds]
    entries = drafts.entries_by_seat({seat: rounds[seat.panel_id] for seat in seats})
    context = {
        "forms": [(seat, all(entry.is_submitted for entry in own)) for seat, own in entries.items()],
        "unasked": {seat for seat, own in entries.items() if not own},
        "to_calibrate": calibration.due_among(Seat.objects.filter(pk__in=[seat.pk for seat in seats])),
        "closed": {seat for seat in seats if rounds[seat.panel_id].closed_at},
    }
    return render(request, "elicitation/my_forms.html", context)


@page_with_form
def fresh_links(request: HttpRequest) -> HttpResponse:
    promise = "If that address has a seat on a panel, a new link is on its way."
    return links.request_page(request, FreshLinksForm, "elicitation/fresh_links.html", mail.mail_fresh_links, promise)


@require_POST
def leave(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    access.leave(request, access.get_invitation(request, seat_id).seat_id)
    messages.success(request, "This browser no longer has the form. Your link opens it again.")
    return redirect("elicitation:my-forms")
