"""What is held about one expert: handing it over, and erasing who they are."""

from functools import cache
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.utils import timezone

from accounts import audit
from accounts.models import User
from elicitation import invitations
from elicitation.models import Question, Seat
from elicitation.panels import locked, mark_changed, method_of
from elicitation.questions import current_questions
from elicitation.ratings import PastAnswer, history_of
from elicitation.seat_status import as_expert, seat_statuses
from elicitation.seats import hashed_alias
from elicitation.signals import experts_hidden

_JSON = DjangoJSONEncoder(indent=2, ensure_ascii=False)
_ERASED = (
    *("name", "alias", "description", "source", "email"),
    *("title_counts_as", "education_counts_as", "conflict_of_interest"),
)


def as_json(seat: Seat) -> str:
    """Write all that is held about an expert as JSON.

    Calibration questions come without their true answers, and so without the scores that would hint at them.
    """
    held = {
        "study": seat.panel.title,
        "code": seat.code,
        "name": seat.name or seat.alias,
        "email": seat.email,
        "profile": {"title": seat.title, "years": seat.years, "education": seat.education},
        "consent": {"at": seat.consented_at, "to": seat.consented_to.splitlines()},
        "conflict_of_interest": seat.conflict_of_interest,
        "answers": [],
        "calibration": [
            {"question": str(given.question), "quantiles": given.values, "at": given.created_at}
            for given in seat.quantiles.select_related("question").order_by("pk")
        ],
        "drafts": [draft.fields for draft in seat.drafts.order_by("pk") if draft.fields],
    }
    # A line break within a string is escaped, so nothing that the expert wrote can look like this line.
    return _JSON.encode(held).replace('\n  "answers": []', f'\n  "answers": {_answers_as_json(history_of(seat))}')


def _answers_as_json(history: list[PastAnswer]) -> str:
    """Write the list of answers. Python indents JSON slowly, so each question, the bulk of it, is written once."""
    if not history:
        return "[]"

    @cache
    def asked(question: Question, round_number: int) -> str:
        return _members(round=round_number, question=question.wording, scale=question.scale)

    objects = [
        f"    {{{asked(one.question, one.round_number)},"
        f"{_members(answer=one.answer, rationale=one.rationale, came=one.came, at=one.at)}\n    }}"
        for one in history
    ]
    return "[\n" + ",\n".join(objects) + "\n  ]"


def _members(**members: Any) -> str:
    """Write what stands between the braces of an object in the list of answers."""
    return _JSON.encode(members).removeprefix("{").removesuffix("\n}").replace("\n", "\n    ")


def erase(seat: Seat, by: User | str) -> None:
    """Leave of a seat only what runs hold: its code, its answers and its profile in the score table's words."""
    with locked(seat.panel_id, even_if_closed=True) as panel:
        seat.refresh_from_db()
        scored = as_expert(seat, method_of(panel))
        was_awaited = any(
            own.awaited_because for own in seat_statuses(panel, current_questions(panel)) if own.seat == seat
        )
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
        mark_changed(panel.pk, announce=was_awaited)
        experts_hidden.send(Seat, panel_id=panel.pk)
        audit.record(panel.pk, by, "identity-erased", seat=seat.code)
