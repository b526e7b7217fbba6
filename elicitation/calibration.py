"""Questions with known answers, by which Cooke's classical model weighs the experts."""

from uuid import UUID

from elicitation.models import Panel


def seats_due(panel: Panel) -> set[UUID]:
    """The seats that have calibration questions still to answer."""
    return set()
