"""Bring a panel in line with the experts and ratings of a study file.

A file adds and corrects. An old copy of it never drops an invited expert or what they submitted: a seat that it leaves
out stays if it has an address or a link, a rating that it leaves out goes only if a file brought it, and an answer that
the expert has since changed is not brought back.
"""

import re
from collections.abc import Mapping

from django.db.models import QuerySet
from django.utils import timezone

from accounts.models import User
from elicitation.models import Channel, Panel, Rating, Seat
from elicitation.panels import current_round
from elicitation.questions import current_questions
from elicitation.ratings import earlier_answers, latest_ratings
from elicitation.seats import active_seats, next_number, refuse_if_over
from engine.study.schema import Event, Expert, Study


def import_panel(panel: Panel, study: Study, events_by_key: Mapping[str, Event], by: User) -> None:
    """Call with the panel locked and its questions asked."""
    seats = _seat_experts(panel, study)
    _only_in_files(panel).exclude(pk__in=[seat.pk for seat in seats.values()]).update(removed_at=timezone.now())
    refuse_if_over(active_seats(panel).count())
    if study.method.pairwise is not None:
        _import_comparisons(panel, seats, study.method.pairwise)
    _import_ratings(panel, seats, events_by_key, by)


def _only_in_files(panel: Panel) -> QuerySet[Seat]:
    return active_seats(panel).filter(email="", invitations=None).exclude(ratings__channel=Channel.LEAD)


def _seat_experts(panel: Panel, study: Study) -> dict[str, Seat]:
    known = {seat.alias or seat.code: seat for seat in panel.seats.all()}
    # A run's own file names everyone by code. An invited expert would otherwise get a second seat, and count twice.
    named = {expert.id for expert in study.experts}
    invited = active_seats(panel).exclude(pk__in=_only_in_files(panel))
    known = {seat.code: seat for seat in invited if seat.alias not in named} | known
    taken = {seat.number for seat in known.values()}
    own_numbers = {
        expert.id: int(expert.id[1:])
        for expert in study.experts
        if re.fullmatch(r"E[1-9][0-9]{0,5}", expert.id) and int(expert.id[1:]) not in taken
    }
    spare = max([next_number(panel) - 1, *own_numbers.values()])
    seats = {}
    for expert in study.experts:
        if expert.id in known:
            seat = known[expert.id]
        elif expert.id in own_numbers:
            seat = Seat(panel=panel, number=own_numbers[expert.id])
        else:
            seat = Seat(panel=panel, number=(spare := spare + 1), alias=expert.id)
        _describe(seat, expert)
        seats[expert.id] = seat
    return seats


def _describe(seat: Seat, expert: Expert) -> None:
    given = {
        "name": expert.label,
        "description": expert.description,
        "source": expert.source,
        "years": expert.years,
        "weight": expert.weight,
    }
    for key in ("title", "education"):
        # An exported file holds the entry that the lead chose, which must not replace the expert's own words.
        if getattr(expert, key) not in (None, getattr(seat, key), getattr(seat, f"{key}_counts_as")):
            given |= {key: getattr(expert, key), f"{key}_counts_as": ""}
    for key, value in given.items():
        if value is not None:
            setattr(seat, key, value)
    seat.removed_at = None
    seat.save()


def _import_comparisons(panel: Panel, seats: Mapping[str, Seat], pairwise: Mapping[str, Mapping[str, float]]) -> None:
    codes = {seat.code for seat in seats.values()}
    panel.comparisons = {
        first: {second: ratio for second, ratio in row.items() if not {first, second} <= codes}
        for first, row in panel.comparisons.items()
    }
    for first, row in pairwise.items():
        for second, ratio in row.items():
            panel.comparisons.setdefault(seats[first].code, {})[seats[second].code] = ratio
    panel.save(update_fields=["comparisons"])


def _import_ratings(panel: Panel, seats: Mapping[str, Seat], events_by_key: Mapping[str, Event], by: User) -> None:
    latest, round = latest_ratings(panel), current_round(panel)
    earlier, rows = earlier_answers(panel), []
    for question in current_questions(panel):
        event = events_by_key[question.event_key]
        for expert, seat in seats.items():
            answer, rationale = (event.ratings or {}).get(expert), (event.rationales or {}).get(expert)
            stored = latest[seat.pk].get(question.meaning)
            if stored is None:
                differs = answer is not None
            elif answer is None:
                differs = stored.channel == Channel.IMPORTED
            elif stored.entered_by_id is None and (answer, rationale or "") in earlier[seat.pk, question.meaning]:
                differs = False
            else:
                differs = answer != stored.answer or rationale not in (None, stored.rationale)
            if differs:
                origin = {"round": round, "channel": Channel.IMPORTED, "entered_by": by}
                rows.append(Rating(seat=seat, question=question, answer=answer, rationale=rationale or "", **origin))
    Rating.objects.bulk_create(rows)
