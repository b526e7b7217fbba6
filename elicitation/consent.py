"""What an expert is told before they answer, their agreement to it, and the promise of confidentiality."""

from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone

from accounts import audit
from accounts.models import AuditEntry, User
from elicitation.models import Draft, Panel, Quantiles, Rating, Seat
from elicitation.panels import locked, mark_changed
from elicitation.signals import experts_hidden

_NAMED = (
    "This panel is named. The study's leads and reviewers see your name, background, weight, and the answers and "
    "reasons that you submit. They can download them and pass them on.",
)
_CONFIDENTIAL = (
    "This panel is confidential. Only the study's leads, present and future, see your name, background, weight, and "
    "the answers and reasons that you submit. They can download them.",
    "Reviewers see only results that a lead releases once no answer is awaited. Where pooled figures could be tied "
    "to a person, they get a few rounded ones. Results always say something of the answers: most where the panel or "
    "the study is small, or all answer alike.",
)
_ALWAYS = (
    "Other experts do not see your answers to a round while it is open, unless they also lead or review the study. "
    "A later round shows them your answers and reasons without your name, so write nothing that would identify you.",
    "Only leads see a conflict of interest. Nobody is shown an answer that you have not submitted.",
    "You can download your answers, and have your identity erased. Your answers then stay, under a code.",
)


class TermsChanged(Exception):
    """The panel is no longer as the page that the expert read had it."""


def terms(panel: Panel) -> tuple[str, ...]:
    """Say who sees what of an expert's answers on this panel, a paragraph at a time."""
    return (*(_CONFIDENTIAL if panel.is_confidential else _NAMED), *_ALWAYS)


def kind_of(panel: Panel) -> str:
    return "confidential" if panel.is_confidential else "named"


def is_due(seat: Seat) -> bool:
    """Tell whether the expert has yet to agree. Once anyone has, terms only get stricter, so none is asked twice."""
    return seat.consented_at is None


def agree(seat: Seat, *, told: str = "", conflict: str | None = None) -> None:
    """Record an expert's agreement and conflict of interest. Raises TermsChanged.

    `told` is the kind of panel that the expert's page described. Without `conflict`, a declared one stays.
    """
    with locked(seat.panel_id) as panel:
        seat.refresh_from_db()
        if seat.erased_at and not seat.invitations.filter(revoked_at=None).exists():
            return
        if is_due(seat):
            if told and told != kind_of(panel):
                raise TermsChanged
            seat.consented_at, seat.consented_to = timezone.now(), "\n".join(terms(panel))
            audit.record(panel.pk, seat.code, "consent-given", panel=kind_of(panel))
        if conflict not in (None, seat.conflict_of_interest):
            seat.conflict_of_interest = conflict or ""
            audit.record(panel.pk, seat.code, "conflict-declared" if conflict else "conflict-withdrawn")
        seat.save(update_fields=["consented_at", "consented_to", "conflict_of_interest"])


def is_binding(panel: Panel) -> bool:
    """Tell whether anyone may be relying on the panel's confidentiality, here or in the study it was copied from."""
    return (
        panel.seats.exclude(consented_at=None).exists()
        or any(rows.objects.filter(seat__panel=panel).exists() for rows in (Rating, Quantiles, Draft))
        or AuditEntry.objects.filter(study_id=panel.pk, action="confidentiality-inherited").exists()
    )


def set_confidential(panel_id: UUID, confidential: bool, by: User) -> None:
    """Make the panel confidential, or named again while nobody relies on that. Raises ValidationError."""
    with locked(panel_id) as panel:
        if panel.is_confidential == confidential:
            return
        if not confidential and is_binding(panel):
            raise ValidationError("The panel stays confidential: an expert has already answered or agreed to that.")
        panel.is_confidential = confidential
        panel.save(update_fields=["is_confidential"])
        if confidential:
            experts_hidden.send(Panel, panel_id=panel_id)
        # So that a reviewer's open dashboard is drawn again.
        mark_changed(panel_id, announce=False)
        audit.record(panel_id, by, f"panel-made-{kind_of(panel)}")
