"""The calibration questions, as an expert answers them."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation import access, calibration, consent
from elicitation.calibration_forms import QuantilesForm
from elicitation.views import page_with_form


@page_with_form
def questions(request: HttpRequest, seat_id: UUID) -> HttpResponse:
    invitation = access.get_invitation(request, seat_id)
    seat = invitation.seat
    if consent.is_due(seat):
        return redirect("elicitation:consent", seat.pk)
    data = request.POST if request.method == "POST" else None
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
    context = {
        "seat": seat,
        "panel": seat.panel,
        "forms": list(forms.values()),
        "is_outdated": is_outdated,
        "faulty": [(number, form) for number, form in enumerate(forms.values(), 1) if form.errors],
    }
    return render(request, "elicitation/calibration.html", context)
