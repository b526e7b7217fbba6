"""The profile, the questions and the review."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from elicitation import access, calibration, consent, drafts, presenting, seats
from elicitation.forms import ProfileForm
from elicitation.models import Round, Seat
from elicitation.panels import current_round, method_of
from elicitation.views import page_with_form, posted_number


def _turn_away(seat: Seat) -> HttpResponse | None:
    """Nothing is taken in a closed round, or before the expert has agreed."""
    if current_round(seat.panel).closed_at:
        return redirect("elicitation:seat", seat.pk)
    return _ask_consent(seat)


def _ask_consent(seat: Seat) -> HttpResponse | None:
    return redirect("elicitation:consent", seat.pk) if consent.is_due(seat) else None


def _earlier_step(seat: Seat) -> HttpResponse | None:
    """The way to whatever must come before the questions."""
    if away := _turn_away(seat):
        return away
    if not seat.has_profile:
        return redirect("elicitation:profile", seat.pk)
    return redirect("elicitation:calibration", seat.pk) if seat.pk in calibration.seats_due(seat.panel) else None


@require_safe
def seat_home(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    """Where the expert left off, or what they submitted."""
    seat = access.get_invitation(request, seat_id).seat
    round = current_round(seat.panel)
    context = {"seat": seat, "panel": seat.panel, "round": round}
    if round.closed_at:
        return render(request, "elicitation/closed.html", context | _after_closing(seat, round))
    entries = drafts.entries_of(seat)
    has_begun = seat.gave_own_profile or seat.drafts.exists() or seat.ratings.filter(entered_by=None).exists()
    if entries and not has_begun:
        return _turn_away(seat) or redirect("elicitation:profile", seat.pk)
    if step := _earlier_step(seat):
        return step
    if not all(entry.is_submitted for entry in entries):
        return redirect("elicitation:questions", seat.pk)
    return render(request, "elicitation/done.html", context | {"entries": entries})


def _after_closing(seat: Seat, round: Round) -> dict[str, Any]:
    """What counts of the expert's answers, and what they can still give so that those are weighed."""
    entries = drafts.counting_entries(seat)
    return {
        "entries": entries,
        "has_drafts": bool(drafts.unsubmitted_counts(round, [seat])),
        "lacks_profile": bool(entries) and not seat.has_profile,
        "lacks_calibration": seat.pk in calibration.seats_due(seat.panel),
    }


@page_with_form
def profile(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    # A missing profile is taken after closing too, since answers may be left out for want of it.
    if away := _turn_away(seat) if seat.has_profile else _ask_consent(seat):
        return away
    form = ProfileForm(request.POST if request.method == "POST" else None, seat, method_of(seat.panel).score_table)
    if form.is_valid():
        seats.update_seat(seat, seat.code, gave_own_profile=True, **form.cleaned_data)
        return redirect("elicitation:questions", seat.pk)
    return render(request, "elicitation/profile.html", {"seat": seat, "panel": seat.panel, "form": form})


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
    context = presenting.rating_form(seat.panel, entries, seat)
    return render(request, "elicitation/questions.html", context | {"seat": seat})


def _save_whole_form(request: HttpRequest, seat: Seat, entries: list[drafts.Entry]) -> None:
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
        return JsonResponse({"message": message, "set_aside": presenting.set_aside_note(entry)}, status=409)
    except drafts.Outdated:
        return JsonResponse({"message": "This answer was changed in another window. Reload the page."}, status=409)
    if round.closed_at:
        # Only now, since the browser gives up its copy at this status, and the draft is of use in the next round.
        return JsonResponse({"message": f"Sorry, the lead has just closed round {round.number}."}, status=409)
    return JsonResponse(presenting.feedback(entry))


@page_with_form
def review(request: HttpRequest, seat_id: UUID) -> HttpResponse:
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
    context = {
        "seat": seat,
        "panel": seat.panel,
        "entries": entries,
        "open_count": sum(entry.answer is None for entry in entries),
        "reviewed": drafts.fingerprint(entries),
    }
    return render(request, "elicitation/review.html", context)
