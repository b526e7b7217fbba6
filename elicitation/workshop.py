"""Answers that a lead enters on an expert's behalf."""

from collections.abc import Sequence

from accounts import audit
from accounts.models import User
from elicitation.drafts import Entry
from elicitation.models import Channel, Rating, Seat
from elicitation.panels import current_round, locked, mark_changed
from elicitation.rounds import refuse_if_closed


def enter_answers(seat: Seat, entries: Sequence[Entry], by: User) -> None:
    """Store these entries, each of which has an answer. Raises StudyError in a closed round."""
    with locked(seat.panel_id) as panel:
        round = current_round(panel)
        refuse_if_closed(round)
        origin = {"seat": seat, "round": round, "channel": Channel.LEAD, "entered_by": by}
        Rating.objects.bulk_create(
            Rating(question=entry.question, answer=entry.answer, rationale=entry.fields["rationale"], **origin)
            for entry in entries
        )
        audit.record(panel.pk, by, "ratings-entered", seat=seat.code, count=len(entries), round=round.number)
        mark_changed(panel.pk)
