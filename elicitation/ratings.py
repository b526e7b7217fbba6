"""Which submitted answers count, and the history of all that a seat has had."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Case, F, Max, OuterRef, QuerySet, Subquery, When

from elicitation import masses
from elicitation.models import Channel, Panel, Question, Rating, Round, Seat
from elicitation.panels import current_round
from elicitation.questions import as_fixed
from engine.study.scales import Rating as TermAnswer

Answer = TermAnswer | dict[str, float]


def _newest(rows: QuerySet[Rating], *apart: str) -> QuerySet[Any]:
    """Pick each seat's newest ratings in the database, since every round and revision leaves rows that do not count.

    Each has its question's `meaning`. With `apart`, there is a newest for each value of those fields.
    """
    newest = rows.values("seat", "question__meaning", *apart).annotate(newest=Max("pk")).values("newest")
    return Rating.objects.filter(pk__in=newest).annotate(meaning=F("question__meaning")).order_by("pk")


def _by_seat(newest: Iterable[Any]) -> dict[UUID, dict[str, Rating]]:
    by_seat: dict[UUID, dict[str, Rating]] = defaultdict(dict)
    for rating in newest:
        if rating.answer is not None:
            by_seat[rating.seat_id][rating.meaning] = rating
    return by_seat


def _latest(rows: QuerySet[Rating], *related: str) -> dict[UUID, dict[str, Rating]]:
    newest = _newest(rows)
    return _by_seat(newest.select_related(*related) if related else newest)


class LatestRating(NamedTuple):
    """What most work needs of a rating. A panel has thousands, and making a model of each is slow."""

    pk: int
    round_id: int
    answer: Any
    rationale: str
    channel: str
    created_at: datetime


def latest_ratings(panel: Panel) -> dict[UUID, dict[str, LatestRating]]:
    """Fetch each seat's latest ratings, by their questions' meanings. A seat without any gives an empty mapping."""
    rows = _newest(Rating.objects.filter(seat__panel=panel))
    by_number: dict[int, dict[str, LatestRating]] = defaultdict(dict)
    for number, meaning, *values in rows.values_list("seat__number", "meaning", *LatestRating._fields):
        if (rating := LatestRating(*values)).answer is not None:
            by_number[number][meaning] = rating
    seats = panel.seats.values_list("pk", "number")
    return defaultdict(dict, {pk: by_number[number] for pk, number in seats if number in by_number})


def ratings_by_round(panel: Panel, number: int) -> dict[UUID, dict[str, Rating]]:
    """Fetch the latest ratings as at the end of that round, for the seats that are still on the panel."""
    return _latest(Rating.objects.filter(seat__panel=panel, seat__removed_at=None, round__number__lte=number))


def ratings_after_each(panel: Panel, rounds: Sequence[Round]) -> Iterator[dict[UUID, dict[str, Rating]]]:
    """Give `ratings_by_round` for each of the panel's rounds, which come oldest first, by one query."""
    given = defaultdict(list)
    for rating in _newest(Rating.objects.filter(seat__panel=panel, seat__removed_at=None), "round"):
        given[rating.round_id].append(rating)
    so_far: dict[tuple[UUID, str], Rating] = {}
    for round in rounds:
        for rating in given[round.pk]:
            key = rating.seat_id, rating.meaning
            # Undoing an import adds a rating to an earlier round, and that is then the newest.
            if key not in so_far or so_far[key].pk < rating.pk:
                so_far[key] = rating
        yield _by_seat(so_far.values())


def latest_ratings_of(seats: Iterable[Seat], *related: str) -> dict[UUID, dict[str, Rating]]:
    return _latest(Rating.objects.filter(seat__in=seats), *related)


def latest_rating(seat: Seat, meaning: str) -> Rating | None:
    rating = seat.ratings.filter(question__meaning=meaning).last()
    return rating if rating and rating.answer is not None else None


def counting_rating_id(seat: Seat) -> Subquery:
    """Select the id of `latest_rating`, as an annotation for a query of questions."""
    rows = Rating.objects.filter(seat=seat, question__meaning=OuterRef("meaning")).order_by("-pk")
    return Subquery(rows.values(counting=Case(When(answer__isnull=False, then="pk")))[:1])


def latest_answers(panel: Panel) -> dict[tuple[UUID, str], Answer | None]:
    """Fetch each seat's latest answer on each event, however it came and whatever the question then was."""
    rows = Rating.objects.filter(seat__panel=panel).order_by("pk")
    return {(seat, key): answer for seat, key, answer in rows.values_list("seat", "question__event_key", "answer")}


def submitted_answers(panel: Panel) -> dict[tuple[UUID, str], Answer | None]:
    """Fetch the latest answer that each expert gave, or a lead entered, on whatever scale, by seat and event's key.

    Only those of the kind that is asked now, and as a file would have them.
    """
    kinds = dict(Question.objects.filter(listings__round=current_round(panel)).values_list("event_key", "kind"))
    rows = Rating.objects.filter(seat__panel=panel).exclude(channel=Channel.IMPORTED).order_by("pk")
    return {
        (seat, key): masses.as_in_a_file(answer) if kind == Question.Kind.MASSES else answer
        for seat, key, kind, answer in rows.values_list("seat", "question__event_key", "question__kind", "answer")
        if kinds.get(key) == kind
    }


def ratings_behind(panel: Panel, question: Question, last_id: int) -> dict[str, Rating]:
    """Fetch the ratings of a run's question that counted when `last_id` was the newest, by seat's code."""
    reworded = as_fixed(question, panel.fixed_wording or {})
    # The run may be from before the wording was fixed.
    return _ratings_as_of(panel, reworded.meaning, last_id) or _ratings_as_of(panel, question.meaning, last_id)


def _ratings_as_of(panel: Panel, meaning: str, last_id: int) -> dict[str, Rating]:
    rows = Rating.objects.filter(seat__panel=panel, question__meaning=meaning, pk__lte=last_id)
    latest = _latest(rows, "seat", "question")
    return {rating.seat.code: rating for ratings in latest.values() for rating in ratings.values()}


def last_rating_id(panel: Panel) -> int:
    return Rating.objects.filter(seat__panel=panel).order_by("-pk").values_list("pk", flat=True).first() or 0


@dataclass(frozen=True)
class PastAnswer:
    rating_id: int
    question: Question
    round_number: int
    answer: Answer | None
    rationale: str
    came: str
    at: datetime


def history_of(seat: Seat) -> list[PastAnswer]:
    """List every answer that a seat has had, oldest first. The list only grows, so each question is loaded once."""
    columns = ("pk", "question", "round__number", "answer", "rationale", "channel", "created_at")
    rows = list(seat.ratings.order_by("pk").values_list(*columns))
    questions, came = Question.objects.in_bulk({row[1] for row in rows}), dict(Channel.choices)
    return [
        PastAnswer(pk, questions[question], round_number, answer, rationale, came[channel], at)
        for pk, question, round_number, answer, rationale, channel, at in rows
    ]
