"""What an expert is told before they answer, and their agreement to it."""

from elicitation.models import Seat


def is_due(seat: Seat) -> bool:
    return False
