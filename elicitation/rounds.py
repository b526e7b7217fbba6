"""Opening and closing rounds."""

from collections.abc import Mapping, Sequence
from datetime import date
from uuid import UUID

from django.utils import timezone

from accounts import audit
from accounts.models import User
from elicitation.models import Panel, Round
from elicitation.panels import current_round, locked, mark_changed
from elicitation.questions import current_questions, list_questions, wording_hash
from elicitation.seats import active_seats
from engine.study.problems import Problem, StudyError


def _refusal(code: str, message: str) -> StudyError:
    return StudyError([Problem(code, "round", message)])


def refuse_if_closed(round: Round) -> None:
    if round.closed_at:
        raise _refusal("round-closed", f"{round} is closed. Open the next one to take more answers.")


def open_round(
    panel_id: UUID,
    by: User,
    *,
    deadline: date | None = None,
    briefing: str = "",
    assignments: Mapping[str, Sequence[str]] | None = None,
) -> Round:
    """Open the next round, or make a first round formal that has been following the model. Raises StudyError."""
    with locked(panel_id) as panel:
        round, questions = current_round(panel), current_questions(panel)
        if round.opened_by_id and not round.closed_at:
            raise _refusal("round-open", f"{round} is still open. Close it first.")
        if not questions:
            raise _refusal("nothing-to-ask", "No event of this study is rated by experts, so there is nothing to ask.")
        _fix_wording(panel)
        if round.closed_at:
            round = Round(panel=panel, number=round.number + 1)
        round.opened_at, round.opened_by, round.deadline, round.briefing = timezone.now(), by, deadline, briefing
        round.assignments = {code: list(keys) for code, keys in (assignments or {}).items()}
        round.save()
        list_questions(round, [question.pk for question in questions])
        asked = {seat.code: len(round.put_to(seat, questions)) for seat in active_seats(panel)}
        due = deadline.isoformat() if deadline else None
        audit.record(panel_id, by, "round-opened", round=round.number, deadline=due, questions=asked)
        mark_changed(panel_id)
    return round


def close_round(panel_id: UUID, by: User, number: int | None = None) -> Round:
    """Close the open round. Raises StudyError if it is closed already, or is not the round of that number."""
    with locked(panel_id) as panel:
        round, questions = current_round(panel), current_questions(panel)
        if round.closed_at or number not in (None, round.number):
            raise _refusal("round-closed", f"Round {number or round.number} is not open.")
        _fix_wording(panel)
        round.closed_at = timezone.now()
        round.asked_at_close = {
            seat.code: [question.pk for question in round.put_to(seat, questions)] for seat in active_seats(panel)
        }
        round.save(update_fields=["closed_at", "asked_at_close"])
        audit.record(panel_id, by, "round-closed", round=round.number)
        mark_changed(panel_id)
    return round


def _fix_wording(panel: Panel) -> None:
    """Hold every question to its present words, so that from here on other words make another question."""
    if panel.fixed_wording is None:
        # A question that is off the form may return, and is then held to its last wording.
        questions = [*panel.questions.order_by("pk"), *current_questions(panel)]
        panel.fixed_wording = {question.meaning: wording_hash(question) for question in questions}
        panel.save(update_fields=["fixed_wording"])


def set_quorum(panel_id: UUID, quorum: int, by: User) -> None:
    if Panel.objects.filter(pk=panel_id).exclude(quorum=quorum).update(quorum=quorum):
        audit.record(panel_id, by, "quorum-changed", quorum=quorum)
