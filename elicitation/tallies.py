"""How far each round came, by expert and by event, and how well the panel agreed at its end."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from elicitation.models import Channel, Panel, Question, Rating, Round, Seat
from elicitation.panels import method_of
from elicitation.questions import questions_of
from elicitation.ratings import ratings_by_round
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
    return [_round_tally(panel, round, seats, method) for round in panel.rounds.order_by("number")]


def _round_tally(panel: Panel, round: Round, seats: list[Seat], method: Method) -> RoundTally:
    latest = ratings_by_round(panel, round.number)
    if round.closed_at:
        seats = [seat for seat in seats if seat.code in round.asked_at_close]
        put = {seat: set(round.asked_at_close[seat.code]) for seat in seats}
        asked = panel.questions.in_bulk({pk for pks in put.values() for pk in pks})
        # The latest round's list goes on following the model after it has closed.
        questions = list({one.event_key: one for one in [*questions_of(round), *asked.values()]}.values())
    else:
        questions = questions_of(round)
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
        events.append(EventTally(question, tally, len(judged), agreement, len(judged) < panel.quorum))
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
