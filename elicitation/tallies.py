"""How far each round came, by expert and by event, and how well the panel agreed at its end."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from uuid import UUID

from elicitation.models import Channel, Panel, Question, Rating, Round, Seat
from elicitation.panels import method_of
from elicitation.questions import questions_by_round
from elicitation.ratings import ratings_after_each
from elicitation.seat_status import SeatStatus
from elicitation.seats import active_seats
from engine.judgement.pooling import pool
from engine.study.scales import ABSTAIN
from engine.study.schema import Method


@dataclass(frozen=True)
class Tally:
    """Of the answers asked for in one round."""

    judged: int
    cannot_judge: int
    not_answered: int
    entered_by_lead: int

    @property
    def asked(self) -> int:
        return self.judged + self.cannot_judge + self.not_answered


@dataclass(frozen=True)
class EventTally:
    question: Question
    tally: Tally
    # The rest takes each expert's latest answer by the end of the round, whichever round it was given in.
    judges: int
    agreement: float | None
    is_below_quorum: bool


@dataclass(frozen=True)
class RoundTally:
    round: Round
    experts: list[tuple[Seat, Tally]]
    events: list[EventTally]

    @property
    def agreement(self) -> float | None:
        figures = [event.agreement for event in self.events if event.agreement is not None]
        return fmean(figures) if figures else None


@dataclass(frozen=True)
class Movement:
    question: Question
    agreements: list[float | None]  # by round

    @property
    def change(self) -> float | None:
        known = [figure for figure in self.agreements if figure is not None]
        # Adding 0.0 turns -0.0 into 0.0.
        return round(known[-1] - known[0], 2) + 0.0 if len(known) > 1 else None


def tallies_of(panel: Panel) -> list[RoundTally]:
    """Tally each round, oldest first. Excluded experts are left out of every round."""
    seats, method = list(active_seats(panel)), method_of(panel)
    rounds = list(panel.rounds.order_by("number"))
    listed = questions_by_round(rounds)
    asked = Question.objects.filter(panel=panel, pk__in={pk for round in rounds for pk in _asked_of(round, seats)})
    by_pk = {question.pk: question for question in asked}
    tallies = []
    for round, latest in zip(rounds, ratings_after_each(panel, rounds), strict=True):
        # The latest round's list goes on following the model after it has closed.
        questions = [*listed[round.pk], *(by_pk[pk] for pk in sorted(_asked_of(round, seats) & by_pk.keys()))]
        by_event = {question.event_key: question for question in questions}
        tallies.append(_round_tally(round, seats, list(by_event.values()), latest, method, panel.quorum))
    return tallies


def _asked_of(round: Round, seats: Sequence[Seat]) -> set[int]:
    """Collect the ids of the questions that a round had put to these seats when it closed."""
    return {pk for seat in seats for pk in round.asked_at_close.get(seat.code, ())}


def _round_tally(
    round: Round,
    seats: list[Seat],
    questions: list[Question],
    latest: dict[UUID, dict[str, Rating]],
    method: Method,
    quorum: int,
) -> RoundTally:
    if round.closed_at:
        seats = [seat for seat in seats if seat.code in round.asked_at_close]
        put = {seat: set(round.asked_at_close[seat.code]) for seat in seats}
    else:
        put = {seat: {question.pk for question in round.put_to(seat, questions)} for seat in seats}

    def given(seat: Seat, question: Question) -> Rating | None:
        rating = latest[seat.pk].get(question.meaning)
        return rating if rating and rating.round_id == round.pk else None

    events = []
    for question in questions:
        counting = [rating for seat in seats if (rating := latest[seat.pk].get(question.meaning))]
        judged = [rating for rating in counting if rating.answer != ABSTAIN]
        tally = _tally(given(seat, question) for seat in seats if question.pk in put[seat])
        agreement = _agreement(question, judged, method)
        events.append(EventTally(question, tally, len(judged), agreement, len(judged) < quorum))
    experts = [(seat, _tally(given(seat, one) for one in questions if one.pk in put[seat])) for seat in seats]
    return RoundTally(round, experts, events)


def _tally(ratings: Iterable[Rating | None]) -> Tally:
    asked = list(ratings)
    given = [rating for rating in asked if rating]
    passed = sum(rating.answer == ABSTAIN for rating in given)
    entered = sum(rating.channel == Channel.LEAD for rating in given)
    return Tally(len(given) - passed, passed, len(asked) - len(given), entered)


def _agreement(question: Question, judged: list[Rating], method: Method) -> float | None:
    if question.asks_masses or len(judged) < 2:
        return None
    answers = {str(rating.seat_id): rating.answer for rating in judged}
    return pool(answers, dict.fromkeys(answers, 1.0), question.terms, method, question.quantity.range).agreement


def movements(tallies: Sequence[RoundTally]) -> list[Movement]:
    """Follow the agreement on the latest round's questions through the rounds. Other wording is not compared."""
    by_round = [{event.question.meaning: event.agreement for event in one.events} for one in tallies]
    return [
        Movement(event.question, [figures.get(event.question.meaning) for figures in by_round])
        for event in tallies[-1].events
        if not event.question.asks_masses
    ]


def below_quorum(
    panel: Panel, questions: Sequence[Question], seats: Sequence[SeatStatus]
) -> list[tuple[Question, int]]:
    """List the questions that too few have judged, each with how many have."""
    judged = [{key for key, rating in own.ratings.items() if rating.answer != ABSTAIN} for own in seats]
    counts = [(question, sum(question.event_key in keys for keys in judged)) for question in questions]
    return [(question, count) for question, count in counts if count < panel.quorum]
