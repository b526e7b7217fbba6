"""An expert's form between the first click and Submit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from accounts import audit
from elicitation import answers, masses
from elicitation.answers import Fields
from elicitation.models import Channel, Draft, Question, Rating, Seat
from elicitation.panels import current_round, locked, mark_changed
from elicitation.quantities import Quantity
from elicitation.questions import answer_in_words, current_question, current_questions, digest, quantity_of, terms_of
from elicitation.ratings import Answer, latest_ratings_of
from engine.study.scales import Term


class Outdated(Exception):
    """The page that sent this no longer shows what is stored."""


@dataclass
class Entry:
    """One question with what the expert has put in so far."""

    question: Question
    fields: Fields
    sequence: int = 0
    submitted: Rating | None = None

    @cached_property
    def terms(self) -> list[Term]:
        return terms_of(self.question)

    @cached_property
    def quantity(self) -> Quantity:
        return quantity_of(self.question)

    @cached_property
    def _reading(self) -> tuple[Answer | None, str]:
        earlier = self.submitted.answer if self.submitted else None
        try:
            if self.question.asks_masses:
                return masses.read_answer(self.fields), ""
            return answers.read_answer(self.fields, self.terms, earlier, self.quantity), ""
        except answers.Unreadable as error:
            return None, str(error)

    @property
    def answer(self) -> Answer | None:
        return self._reading[0]

    @property
    def fault(self) -> str:
        return self._reading[1]

    @property
    def words(self) -> str:
        return "" if self.answer is None else answer_in_words(self.question, self.answer)

    @property
    def is_submitted(self) -> bool:
        stored = self.submitted
        return stored is not None and (stored.answer, stored.rationale) == (self.answer, self.fields["rationale"])

    def posted_fields(self, posted: Mapping[str, Any], prefix: str = "") -> Fields:
        return answers.posted_fields(posted, prefix, masses.FIELDS if self.question.asks_masses else answers.FIELDS)


def blank_entry(question: Question) -> Entry:
    return _entry(question, None, None)


def entries_of(seat: Seat) -> list[Entry]:
    submitted, drafts = latest_ratings_of(seat), {draft.meaning: draft for draft in seat.drafts.all()}
    questions = current_questions(seat.panel)
    return [_entry(question, drafts.get(question.meaning), submitted.get(question.meaning)) for question in questions]


def entry_of(seat: Seat, meaning: str) -> Entry | None:
    question = current_question(seat.panel, meaning)
    if question is None:
        return None
    draft = seat.drafts.filter(meaning=meaning).first()
    return _entry(question, draft, latest_ratings_of(seat, only=meaning).get(meaning))


def _entry(question: Question, draft: Draft | None, rating: Rating | None) -> Entry:
    fields_of = masses.fields_of if question.asks_masses else answers.fields_of
    stored = fields_of(rating.answer, rating.rationale) if rating else fields_of(None)
    return (
        Entry(question, draft.fields or stored, draft.sequence, rating) if draft else Entry(question, stored, 0, rating)
    )


def save_draft(seat: Seat, meaning: str, fields: Fields, sequence: int) -> None:
    """Overwrite a draft, unless a later save came first. Sending the same save twice does no harm."""
    draft, _ = Draft.objects.get_or_create(seat=seat, meaning=meaning)
    row = Draft.objects.filter(pk=draft.pk)
    if not row.filter(sequence__lt=sequence).update(fields=fields, sequence=sequence) and row.get().fields != fields:
        raise Outdated


def fingerprint(entries: list[Entry]) -> str:
    """Stands for the questions and answers on the review page, so that Submit sends exactly what was seen."""
    return digest([(entry.question.fingerprint, entry.answer, entry.fields["rationale"]) for entry in entries])


def submit(seat: Seat, reviewed: str, channel: Channel) -> None:
    """Turn the drafts into ratings. Raises Outdated unless all are answered and are as they were reviewed."""
    with locked(seat.panel_id) as panel:
        entries = entries_of(seat)
        if reviewed != fingerprint(entries) or any(entry.answer is None for entry in entries):
            raise Outdated
        round = current_round(panel)
        # An expert who stands by an imported rating makes it their own.
        new = [e for e in entries if not (e.is_submitted and e.submitted and e.submitted.entered_by_id is None)]
        Rating.objects.bulk_create(
            Rating(
                seat=seat,
                question=entry.question,
                round=round,
                answer=entry.answer,
                rationale=entry.fields["rationale"],
                channel=channel,
            )
            for entry in new
        )
        for entry in entries:
            seat.drafts.filter(meaning=entry.question.meaning, sequence=entry.sequence).update(fields={})
        if new:
            audit.record(panel.pk, seat.code, "ratings-submitted", count=len(new), channel=channel)
            mark_changed(panel.pk)
