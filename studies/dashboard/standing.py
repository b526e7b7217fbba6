"""What an auditor should know of the panel before trusting its results, in numbers that tell of no one expert."""

from elicitation.models import Channel, Panel, Rating
from elicitation.questions import current_questions
from elicitation.standing import standings
from elicitation.tallies import below_quorum


def panel_facts(panel: Panel) -> dict[str, int]:
    seats = Rating.objects.filter(seat__panel=panel, seat__removed_at=None).values("seat").distinct()
    questions = current_questions(panel) if panel.quorum else []
    return {
        "excluded": panel.seats.filter(removed_by_hand=True).exclude(ratings=None).count(),
        "spoken_for": seats.filter(channel=Channel.LEAD).count(),
        "imported": seats.filter(channel=Channel.IMPORTED).count(),
        "below_quorum": len(below_quorum(panel, questions, standings(panel, questions))) if questions else 0,
    }
