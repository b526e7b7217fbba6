"""What is held about one expert: handing it over, and erasing who they are."""

from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from elicitation import invitations
from elicitation.models import Seat
from elicitation.panels import locked, mark_changed, method_of
from elicitation.seats import hashed_alias
from elicitation.signals import experts_hidden
from elicitation.standing import as_expert

_ERASED = (
    *("name", "alias", "description", "source", "email"),
    *("title_counts_as", "education_counts_as", "conflict_of_interest"),
)


def everything_of(seat: Seat) -> dict[str, Any]:
    """Calibration questions come without their true answers, and so without the scores that would hint at them."""
    return {
        "study": seat.panel.title,
        "code": seat.code,
        "name": seat.name or seat.alias,
        "email": seat.email,
        "profile": {"title": seat.title, "years": seat.years, "education": seat.education},
        "consent": {"at": seat.consented_at, "to": seat.consented_to.splitlines()},
        "conflict_of_interest": seat.conflict_of_interest,
        "answers": [
            {
                "round": rating.round.number,
                "question": rating.question.wording,
                "scale": rating.question.scale,
                "answer": rating.answer,
                "rationale": rating.rationale,
                "came": rating.get_channel_display(),
                "at": rating.created_at,
            }
            for rating in seat.ratings.select_related("round", "question").order_by("pk")
        ],
        "calibration": [
            {"question": str(given.question), "quantiles": given.values, "at": given.created_at}
            for given in seat.quantiles.select_related("question").order_by("pk")
        ],
        "drafts": [draft.fields for draft in seat.drafts.order_by("pk") if draft.fields],
    }


def erase(seat: Seat, by: User | str) -> None:
    """Leave of a seat only what runs hold: its code, its answers and its profile in the score table's words."""
    with locked(seat.panel_id, even_if_closed=True) as panel:
        seat.refresh_from_db()
        scored = as_expert(seat, method_of(panel))
        invitations.revoke(seat, by)
        seat.invitations.update(email="", token_hash="", failure="")
        seat.ratings.update(rationale="")
        seat.drafts.all().delete()
        if seat.alias:
            seat.erased_alias = hashed_alias(panel, seat.alias)
        for field in _ERASED:
            setattr(seat, field, "")
        seat.title, seat.education = scored.title or "", scored.education or ""
        seat.exclusion_reason = seat.exclusion_reason and "Erased with the expert's identity."
        seat.erased_at = timezone.now()
        seat.save()
        mark_changed(panel.pk, announce=False)
        experts_hidden.send(Seat, panel_id=panel.pk)
        audit.record(panel.pk, by, "identity-erased", seat=seat.code)
