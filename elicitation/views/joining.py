"""Coming to a seat, agreeing to its terms, taking one's answers away, and leaving."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from accounts import link_requests
from elicitation import access, calibration, consent, drafts, invitations, mail, own_data, presenting
from elicitation.forms import ConsentForm, ErasureForm, FreshLinksForm
from elicitation.models import Seat
from elicitation.panels import current_rounds
from elicitation.questions import questions_for
from elicitation.views import page_with_form


@page_with_form
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.find(token)
    if invitation is None:
        return render(request, "elicitation/dead_link.html", {"can_mail": settings.MAIL_CONFIGURED}, status=404)
    seat = invitation.seat
    form = _consent_form(request, seat)
    # Mail scanners follow links, so nothing changes until the button is pressed.
    if _agrees(request, seat, form):
        access.enter(request, invitation)
        return redirect("elicitation:seat", seat.pk)
    context = presenting.welcome(seat.panel, questions_for(seat))
    return render(request, "elicitation/welcome.html", context | {"seat": seat, "invitation": invitation, "form": form})


@page_with_form
def terms(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id).seat
    form = _consent_form(request, seat)
    if _agrees(request, seat, form):
        return redirect("elicitation:seat", seat.pk)
    return render(request, "elicitation/consent.html", {"seat": seat, "panel": seat.panel, "form": form})


def _consent_form(request: HttpRequest, seat: Seat) -> ConsentForm:
    posted = request.POST if request.method == "POST" else None
    return ConsentForm(posted, initial={"conflict": seat.conflict_of_interest})


def _agrees(request: HttpRequest, seat: Seat, form: ConsentForm) -> bool:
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


@require_safe
def own_answers(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id, even_if_closed=True).seat
    saved_as = {"Content-Disposition": 'attachment; filename="my-answers.json"'}
    return HttpResponse(own_data.as_json(seat), content_type="application/json", headers=saved_as)


@page_with_form
def erase(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    seat = access.get_invitation(request, seat_id, even_if_closed=True).seat
    form = ErasureForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        own_data.erase(seat, seat.code)
        access.leave(request, seat.pk)
        messages.success(request, f"Your identity is erased. Your answers stay, under the code {seat.code}.")
        return redirect("elicitation:my-forms")
    return render(request, "elicitation/erase.html", {"seat": seat, "form": form})


@require_safe
def my_forms(request: HttpRequest) -> HttpResponse:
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
    return link_requests.page(request, FreshLinksForm, "elicitation/fresh_links.html", mail.mail_fresh_links, promise)


@require_POST
def leave(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    access.leave(request, access.get_invitation(request, seat_id).seat_id)
    messages.success(request, "This browser no longer has the form. Your link opens it again.")
    return redirect("elicitation:my-forms")
