"""The profile, the questions and the review."""

from dataclasses import replace
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from elicitation import access, drafts, presenting, seats
from elicitation.forms import ProfileForm
from elicitation.models import Seat
from elicitation.panels import method_of
from elicitation.views import page_with_form


@require_safe
def seat_home(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    """Where the expert left off, or what they submitted."""
    seat = access.get_invitation(request, seat_id).seat
    entries = drafts.entries_of(seat)
    has_begun = seat.drafts.exists() or seat.ratings.filter(entered_by=None).exists()
    if not seat.has_profile or (entries and not has_begun):
        return redirect("elicitation:profile", seat.pk)
    if not all(entry.is_submitted for entry in entries):
        return redirect("elicitation:questions", seat.pk)
    return render(request, "elicitation/done.html", {"seat": seat, "panel": seat.panel, "entries": entries})


@page_with_form
def profile(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    form = ProfileForm(request.POST if request.method == "POST" else None, seat, method_of(seat.panel).score_table)
    if form.is_valid():
        seats.update_seat(seat, seat.code, gave_own_profile=True, **form.cleaned_data)
        return redirect("elicitation:questions", seat.pk)
    return render(request, "elicitation/profile.html", {"seat": seat, "panel": seat.panel, "form": form})


@page_with_form
def questions(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    entries = drafts.entries_of(seat)
    if request.method == "POST":
        _save_whole_form(request, seat, entries)
        return redirect("elicitation:review", seat.pk)
    if not seat.has_profile:
        return redirect("elicitation:profile", seat.pk)
    if not entries:
        return redirect("elicitation:seat", seat.pk)
    return render(request, "elicitation/questions.html", presenting.rating_form(seat.panel, entries) | {"seat": seat})


def _sequence(typed: str) -> int:
    return int(typed) if typed.isascii() and typed.isdecimal() and len(typed) < 9 else 0


def _save_whole_form(request: HttpRequest, seat: Seat, entries: list[drafts.Entry]) -> None:
    for entry in entries:
        prefix = f"{entry.question.meaning}-"
        fields = entry.posted_fields(request.POST, prefix)
        if f"{prefix}sequence" in request.POST and fields != entry.fields:
            try:
                drafts.save_draft(
                    seat, entry.question.meaning, fields, _sequence(request.POST[f"{prefix}sequence"]) + 1
                )
            except drafts.Outdated:
                messages.warning(request, f"“{entry.question}” was changed in another window. That answer is kept.")


@require_POST
def autosave(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    entry = drafts.entry_of(seat, request.POST.get("question", ""))
    if entry is None:
        return JsonResponse({"message": "The lead has changed this question. Reload the page."}, status=409)
    fields = entry.posted_fields(request.POST)
    try:
        drafts.save_draft(seat, entry.question.meaning, fields, _sequence(request.POST.get("sequence", "")))
    except drafts.Outdated:
        return JsonResponse({"message": "This answer was changed in another window. Reload the page."}, status=409)
    return JsonResponse(presenting.feedback(replace(entry, fields=fields)))


@page_with_form
def review(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    invitation = access.get_invitation(request, seat_id)
    seat = invitation.seat
    if not seat.has_profile:
        return redirect("elicitation:profile", seat.pk)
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
