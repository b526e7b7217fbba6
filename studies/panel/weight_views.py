"""The pages that weigh experts: comparisons in pairs, and questions with known answers."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.users import signed_in
from elicitation import calibration, panels, seats
from elicitation.models import CalibrationQuestion
from studies.models import Role, Study
from studies.pages import posted, study_page, study_view
from studies.panel import pairs
from studies.panel.weight_forms import CalibrationQuestionForm, ComparisonsForm
from studies.panel.weights import outcome_of


@study_view(get=Role.REVIEWER, post=Role.LEAD, about_experts=True)
def comparisons(request: HttpRequest, study: Study) -> HttpResponse:
    panel, active = study.panel, list(seats.active_seats(study.panel))
    sheet = pairs.sheet_of(panel, active, request.GET, request.POST)
    form = ComparisonsForm(posted(request), panel, sheet.pairs)
    if form.is_valid() and "preview" not in request.POST:
        if changes := form.changes():
            panels.set_comparisons(study.pk, changes, signed_in(request))
        messages.success(request, "The comparisons are saved.")
        return redirect("studies:panel", study.pk) if sheet.is_matrix else redirect(request.get_full_path())
    outcome = outcome_of(active, panels.with_comparisons(panel.comparisons, form.changes()), sheet.seats)
    worst = outcome.worst if outcome else None
    return study_page(
        request,
        study,
        "panel/weights/compared" if request.POST.get("preview") == "part" else "panel/weights/comparisons",
        form=form,
        seats=active,
        sheet=sheet,
        matrix=form.matrix(active) if sheet.is_matrix else None,
        outcome=outcome,
        worst_url=sheet.address_of((worst.first, worst.second), active) if worst else "",
        is_in_use=panels.method_of(study.panel).weighting == "pairwise",
    )


@study_view(get=Role.REVIEWER, post=Role.LEAD, about_experts=True)
def calibration_questions(request: HttpRequest, study: Study) -> HttpResponse:
    form = CalibrationQuestionForm(posted(request))
    if form.is_valid():
        question = calibration.add_question(study.pk, form.values, signed_in(request))
        messages.success(request, f"Question {question.name} is added.")
        return redirect("studies:calibration", study.pk)
    panel = study.panel
    active = list(seats.active_seats(panel))
    latest, due = calibration.latest_quantiles(panel), calibration.seats_due(panel)
    return study_page(
        request,
        study,
        "panel/weights/calibration",
        form=form,
        questions=[
            (question, sum(bool(row.values) for seat in active if (row := latest[seat.pk].get(question.pk))))
            for question in calibration.questions_of(panel)
        ],
        seat_count=len(active),
        due=[seat for seat in active if seat.pk in due and not seat.erased_at],
        is_in_use=panels.method_of(panel).weighting == "calibration",
    )


def _question(study: Study, question_id: int) -> CalibrationQuestion | None:
    return study.panel.calibration_questions.filter(pk=question_id, removed_at=None).first()


def _ask_first(
    request: HttpRequest, study: Study, question: CalibrationQuestion, page: str, heading: str
) -> HttpResponse:
    """Render the page that asks before answers to the question are set aside."""
    back = reverse("studies:calibration-question", args=[study.pk, question.pk])
    is_in_use = panels.method_of(study.panel).weighting == "calibration"
    return study_page(
        request, study, f"panel/asking/{page}", heading=heading, back=back, question=question, is_in_use=is_in_use
    )


def _gone(request: HttpRequest, study: Study) -> HttpResponse:
    messages.warning(request, "That question has been reworded or removed, so nothing was done. Choose it here again.")
    return redirect("studies:calibration", study.pk)


@study_view(get=Role.REVIEWER, post=Role.LEAD, about_experts=True)
def calibration_question(request: HttpRequest, study: Study, question_id: int) -> HttpResponse:
    if (question := _question(study, question_id)) is None:
        return _gone(request, study)
    form = CalibrationQuestionForm(posted(request), question)
    if form.is_valid():
        try:
            calibration.change_question(question, form.values, signed_in(request))
        except calibration.Outdated:
            return _gone(request, study)
        messages.success(request, f"Question {question.name} is saved.")
        return redirect("studies:calibration", study.pk)
    latest = calibration.latest_quantiles(study.panel)
    given = [(seat, latest[seat.pk].get(question.pk)) for seat in seats.active_seats(study.panel)]
    return study_page(request, study, "panel/weights/question", form=form, question=question, given=given)


@study_view(get=Role.LEAD, post=Role.LEAD, about_experts=True)
def remove_calibration_question(request: HttpRequest, study: Study, question_id: int) -> HttpResponse:
    if (question := _question(study, question_id)) is None:
        return _gone(request, study)
    if request.method != "POST":
        return _ask_first(request, study, question, "remove_question", f"Remove question {question.name}?")
    calibration.remove_question(question, signed_in(request))
    messages.success(request, f"Question {question.name} is removed.")
    return redirect("studies:calibration", study.pk)


@study_view(get=Role.LEAD, post=Role.LEAD, about_experts=True)
def ask_calibration_again(request: HttpRequest, study: Study, question_id: int, number: int) -> HttpResponse:
    if (question := _question(study, question_id)) is None:
        return _gone(request, study)
    seat = get_object_or_404(seats.active_seats(study.panel), number=number, erased_at=None)
    if request.method != "POST":
        return _ask_first(request, study, question, "ask_again", f"Ask {seat} again?")
    calibration.ask_again(seat, question, signed_in(request))
    messages.success(request, f"{seat} will be asked this again when they next open their link.")
    return redirect("studies:calibration-question", study.pk, question.pk)
