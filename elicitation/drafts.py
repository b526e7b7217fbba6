"""An expert's form between the first click and Submit, and the answers that a lead enters on their behalf.

A draft is a change to what its page showed: its basis. Once the submitted answer is another, or a new round asks about
it, the draft is set aside. The expert can still read it, but it is neither filled in nor submitted.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from django.db.models import Q

from accounts import audit
from accounts.models import User
from elicitation import answers, masses
from elicitation.answers import Fields
from elicitation.models import Channel, Draft, Question, Rating, Round, Seat
from elicitation.panels import current_round, locked, mark_changed
from elicitation.questions import answer_in_words, current_questions, digest, listed_in, questions_by_round
from elicitation.ratings import Answer, counting_rating_id, latest_rating, latest_ratings_of
from elicitation.rounds import refuse_if_closed

_FORMER_BASIS = "former"


class Outdated(Exception):
    """The page that sent this no longer shows what is stored."""


class SetAside(Outdated):
    """That page was opened before this round, or before the answer that now counts."""


@dataclass
class Entry:
    """One question with what the expert has put in so far."""

    question: Question
    fields: Fields
    sequence: int = 0
    submitted: Rating | None = None
    round_id: int | None = None
    is_asked_anew: bool = False
    basis: str = ""
    is_drafted: bool = False
    set_aside: "Entry | None" = None

    @cached_property
    def _reading(self) -> tuple[Answer | None, str]:
        earlier = self.submitted.answer if self.submitted else None
        try:
            if self.question.asks_masses:
                return masses.read_answer(self.fields), ""
            return answers.read_answer(self.fields, self.question.terms, earlier, self.question.quantity), ""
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
        """In this round: an answer from an earlier one has yet to be kept or revised."""
        return self.is_unchanged and self.submitted is not None and self.submitted.round_id == self.round_id

    @property
    def is_unchanged(self) -> bool:
        stored = self.submitted
        return stored is not None and (stored.answer, stored.rationale) == (self.answer, self.fields["rationale"])

    @property
    def is_unsubmitted(self) -> bool:
        """Whether the expert has put in something that only Submit would make count."""
        return self.is_drafted and any(self.fields.values()) and not self.is_submitted

    def posted_fields(self, posted: Mapping[str, str], prefix: str = "") -> Fields:
        return answers.posted_fields(posted, prefix, masses.FIELDS if self.question.asks_masses else answers.FIELDS)


def basis_of(round: Round, rating_id: int | None) -> str:
    """Name what a draft would change. Where nothing is submitted that is empty, so the draft outlives its round."""
    return f"{round.number}.{rating_id}" if rating_id else ""


def _stands(basis: str, basis_now: str) -> bool:
    """Tell whether a draft still stands. One whose answer was taken back does, since it can hide no other."""
    return basis_now in ("", basis)


def blank_entry(question: Question) -> Entry:
    return _entry(question, None, None, None)


def entries_of(seat: Seat) -> list[Entry]:
    """Fetch the seat's form in the latest round."""
    entries = entries_by_seat({seat: current_round(seat.panel)})[seat]
    own = seat.ratings.exclude(channel=Channel.IMPORTED)
    once_answered = set(own.values_list("question__event_key", flat=True).distinct())
    for entry in entries:
        entry.is_asked_anew = entry.submitted is None and entry.question.event_key in once_answered
    return entries


def entries_by_seat(rounds: Mapping[Seat, Round]) -> dict[Seat, list[Entry]]:
    """Fetch what each seat has put in for its round, by as many queries for many seats as for one."""
    seats = list(rounds)
    questions, submitted = questions_by_round(list(rounds.values())), latest_ratings_of(seats)
    drafts = {(draft.seat_id, draft.meaning): draft for draft in Draft.objects.filter(seat__in=seats)}
    return {
        seat: [
            _entry(one, drafts.get((seat.pk, one.meaning)), submitted[seat.pk].get(one.meaning), round)
            for one in round.put_to(seat, questions[round.pk])
        ]
        for seat, round in rounds.items()
    }


def unsubmitted_counts(round: Round, seats: Sequence[Seat]) -> dict[Seat, int]:
    """Count the answers that each of these seats has begun or changed and not submitted, for those that have any."""
    drafting = set(Draft.objects.filter(seat__in=seats).exclude(fields={}).values_list("seat", flat=True).distinct())
    entries = entries_by_seat({seat: round for seat in seats if seat.pk in drafting})
    return {seat: count for seat, own in entries.items() if (count := sum(one.is_unsubmitted for one in own))}


def counting_entries(seat: Seat) -> list[Entry]:
    """Fetch the seat's answers that count, from whichever round, without its drafts."""
    submitted, questions = latest_ratings_of([seat])[seat.pk], current_questions(seat.panel)
    return [_entry(one, None, submitted[one.meaning], None) for one in questions if one.meaning in submitted]


def posted_entry(seat: Seat, round: Round, posted: Mapping[str, str]) -> Entry | None:
    """Read what one autosave holds, or None if the round does not put that question to the seat."""
    question = listed_in(round, posted.get("question", "")).annotate(rating_id=counting_rating_id(seat)).first()
    if question is None or not round.put_to(seat, [question]):
        return None
    fields = blank_entry(question).posted_fields(posted)
    # This is the server's most frequent request, and only this choice is read from what was submitted.
    kept = latest_rating(seat, question.meaning) if fields["choice"] == answers.KEEP else None
    return Entry(question, fields, submitted=kept, basis=basis_of(round, question.rating_id))


def _entry(question: Question, draft: Draft | None, rating: Rating | None, round: Round | None) -> Entry:
    fields_of = masses.fields_of if question.asks_masses else answers.fields_of
    stored = fields_of(rating.answer, rating.rationale) if rating else fields_of(None)
    basis = basis_of(round, rating.pk) if round and rating else ""
    entry = Entry(question, stored, draft.sequence if draft else 0, rating, round.pk if round else None, basis=basis)
    if draft is None or not draft.fields:
        return entry
    drafted = replace(entry, fields=draft.fields, is_drafted=True)
    if _stands(draft.basis, basis):
        return drafted
    return replace(entry, set_aside=None if drafted.is_unchanged else drafted)


def save_entry(seat: Seat, entry: Entry, sequence: int, seen_basis: str | None) -> None:
    """Store what a page sent as a draft. Raises Outdated, or SetAside if the page showed another basis."""
    if seen_basis is None or _stands(seen_basis, entry.basis):
        return save_draft(seat, entry.question.meaning, entry.fields, sequence, entry.basis)
    draft, _ = Draft.objects.get_or_create(seat=seat, meaning=entry.question.meaning)
    # It is kept to be read, but never in place of a draft that still stands.
    free = Draft.objects.filter(Q(fields={}) | ~Q(basis=entry.basis), pk=draft.pk, sequence__lt=sequence)
    free.update(fields=entry.fields, basis=_FORMER_BASIS)
    raise SetAside


def save_draft(seat: Seat, meaning: str, fields: Fields, sequence: int, basis: str = "") -> None:
    """Overwrite a draft, unless a later save came first. Sending the same save twice does no harm."""
    values = {"fields": fields, "sequence": sequence, "basis": basis}
    draft, is_new = Draft.objects.get_or_create(seat=seat, meaning=meaning, defaults=values if sequence else {})
    if is_new and sequence:
        return
    row = Draft.objects.filter(pk=draft.pk)
    is_saved = row.filter(sequence__lt=sequence).update(**values)
    if not is_saved and row.values_list("fields", "basis").get() != (fields, basis):
        raise Outdated


def fingerprint(entries: list[Entry]) -> str:
    """Hash the questions and answers on the review page, so that Submit sends exactly what was seen."""
    return digest([(one.round_id, one.question.fingerprint, one.answer, one.fields["rationale"]) for one in entries])


def submit(seat: Seat, reviewed: str, channel: Channel) -> None:
    """Turn the drafts into ratings. Raises Outdated unless the round is open and all are answered as reviewed."""
    with locked(seat.panel_id) as panel:
        round, entries = current_round(panel), entries_of(seat)
        if round.closed_at or reviewed != fingerprint(entries) or any(entry.answer is None for entry in entries):
            raise Outdated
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
        _empty_drafts(seat, entries)
        if new:
            audit.record(panel.pk, seat.code, "ratings-submitted", count=len(new), channel=channel, round=round.number)
            mark_changed(panel.pk)


def _empty_drafts(seat: Seat, entries: list[Entry]) -> None:
    """Empty the drafts, unless saved again meanwhile, in few statements: on SQLite every other save waits for these."""
    by_sequence = defaultdict(list)
    for entry in entries:
        by_sequence[entry.sequence].append(entry.question.meaning)
    for sequence, meanings in by_sequence.items():
        seat.drafts.filter(meaning__in=meanings, sequence=sequence).update(fields={})


def enter_answers(seat: Seat, entries: Sequence[Entry], by: User) -> None:
    """Store these entries, which all have an answer, on an expert's behalf. Raises StudyError in a closed round."""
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
