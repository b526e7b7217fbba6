"""Coming to a seat, and leaving it."""

from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from elicitation import access, drafts, invitations, mail, presenting
from elicitation.forms import FreshLinksForm
from elicitation.questions import current_questions
from elicitation.views import page_with_form


@page_with_form
def join(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitations.find(token)
    if invitation is None:
        return render(request, "elicitation/dead_link.html", {"can_mail": settings.MAIL_CONFIGURED}, status=404)
    seat = invitation.seat
    # Mail scanners follow links, so nothing changes until the button is pressed.
    if request.method == "POST":
        access.enter(request, invitation)
        return redirect("elicitation:seat", seat.pk)
    context = presenting.welcome(seat.panel, current_questions(seat.panel))
    return render(request, "elicitation/welcome.html", context | {"seat": seat, "invitation": invitation})


@require_safe
def my_forms(request: HttpRequest) -> HttpResponse:
    held = {invitation.seat_id: invitation.seat for invitation in access.held(request).order_by("-pk")}
    forms = [(seat, all(entry.is_submitted for entry in drafts.entries_of(seat))) for seat in held.values()]
    return render(request, "elicitation/my_forms.html", {"forms": forms})


@page_with_form
def fresh_links(request: HttpRequest) -> HttpResponse:
    form = FreshLinksForm(request.POST if request.method == "POST" else None)
    if settings.MAIL_CONFIGURED and form.is_valid():
        mail.mail_fresh_links(form.cleaned_data["email"].lower())
        messages.success(request, "If that address has a seat on a panel, a new link is on its way.")
        return redirect("elicitation:fresh-links")
    return render(request, "elicitation/fresh_links.html", {"form": form, "can_mail": settings.MAIL_CONFIGURED})


@require_POST
def leave(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    access.leave(request, access.get_invitation(request, seat_id).seat_id)
    messages.success(request, "This browser no longer has the form. Your link opens it again.")
    return redirect("elicitation:my-forms")
