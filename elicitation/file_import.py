"""Bringing a panel in line with the experts and ratings of a study file.

A file may be an old copy, so it changes only what files brought. What an expert gave stays as they gave it, a seat with
an address or a link stays on the panel, and one that a lead removed stays off it.
"""

import re
from collections.abc import Callable, Collection, Container, Mapping
from typing import Any

from django.utils import timezone

from accounts.models import User
from elicitation import masses
from elicitation.calibration_files import import_calibration
from elicitation.changes import Notes, seats_from_files
from elicitation.models import Channel, Panel, Question, Rating, Seat
from elicitation.panels import current_round
from elicitation.questions import current_questions
from elicitation.ratings import LatestRating, latest_answers, latest_ratings, submitted_answers
from elicitation.seats import PROFILE, WEIGHTS, active_seats, hashed_alias, next_number, refuse_if_over
from engine.study.events import Event
from engine.study.parts import as_document
from engine.study.problems import Problem, StudyError, listed, shown
from engine.study.schema import Expert, Study


def import_panel(
    panel: Panel, study: Study, events_by_key: Mapping[str, Event], by: User, *, returning: Container[str] = ()
) -> Notes:
    """Take over a whole file. Call with the panel locked and its questions asked.

    `returning` has the ids of events that had been deleted. One that the file leaves unrated gets its ratings back.
    """
    before = {seat.pk for seat in panel.seats.all()}
    named = _seats_for_experts(panel, study)
    _refuse_renamed(panel, named, [name for name, seat in named.items() if seat.pk not in before], events_by_key)
    seats, notes = _take_experts(study, named)
    notes += _remove_others(panel, named.values())
    refuse_if_over(active_seats(panel).count())
    if study.method.pairwise is not None:
        _import_comparisons(panel, seats, study.method.pairwise)
    if study.method.calibration and study.method.calibration.questions:
        notes += import_calibration(panel, as_document(study.method.calibration.questions), seats, by)

    def speaks_of(expert: str, event: Event) -> bool:
        return event.id not in returning or bool(event.ratings or event.masses)

    notes += _import_ratings(panel, seats, events_by_key, by, speaks_of)
    return notes


def import_rows(
    panel: Panel, study: Study, events_by_key: Mapping[str, Event], by: User, rows: Collection[tuple[str, str]]
) -> Notes:
    """Take over only what a table names: pairs of an expert's id and an event's, or "" for no event."""
    experts = {expert for expert, _ in rows}
    named = {expert: seat for expert, seat in _seats_for_experts(panel, study).items() if expert in experts}
    seats, notes = _take_experts(study, named)
    refuse_if_over(active_seats(panel).count())
    notes += _import_ratings(panel, seats, events_by_key, by, lambda expert, event: (expert, event.id) in rows)
    return notes


def _take_experts(study: Study, named: Mapping[str, Seat]) -> tuple[dict[str, Seat], Notes]:
    """Put these seats on the panel as the file describes them, and return those that a lead has not removed."""
    seats, notes = {}, Notes()
    for expert in study.experts:
        if (seat := named.get(expert.id)) and seat.removed_by_hand:
            note = f"{seat} was removed from the panel, and stays off it. Restore the seat on the Panel page."
            notes.passed_over.append(note)
        elif seat:
            seats[expert.id] = seat
            notes.passed_over += _update_from_file(seat, expert)
    return seats, notes


def _remove_others(panel: Panel, named: Collection[Seat]) -> Notes:
    """Take off the panel the seats that came from files and that this file does not name."""
    kept = set(named)
    if not (others := [seat for seat in seats_from_files(panel) if seat not in kept]):
        return Notes()
    panel.seats.filter(pk__in=[seat.pk for seat in others]).update(removed_at=timezone.now())
    names = listed(map(str, others), most=10)
    return Notes(warnings=[f"The file takes {names} off the panel, so none of their answers count."])


def _answer(event: Event, expert: str) -> Any:
    return as_document(event.masses.get(expert)) if event.masses else (event.ratings or {}).get(expert)


def _seats_for_experts(panel: Panel, study: Study) -> dict[str, Seat]:
    """Find the seat of each of the file's experts, or make an unsaved one."""
    known = {seat.file_id: seat for seat in panel.seats.all()}
    # A run's own file names everyone by code. An invited expert would otherwise get a second seat, and count twice.
    named = {expert.id for expert in study.experts}
    invited = active_seats(panel).exclude(pk__in=[seat.pk for seat in seats_from_files(panel)])
    known = {seat.code: seat for seat in invited if seat.alias not in named} | known
    erased = {seat.erased_alias: seat for seat in known.values() if seat.erased_alias and seat.code not in named}
    known |= {name: erased[mark] for name in named - set(known) if (mark := hashed_alias(panel, name)) in erased}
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
        seats[expert.id] = seat
    return seats


def _refuse_renamed(panel: Panel, seats: Mapping[str, Seat], new: list[str], events: Mapping[str, Event]) -> None:
    """Refuse an invited expert under a new id, who would keep their seat and get another, and so count twice."""
    submitted = submitted_answers(panel)
    for seat in active_seats(panel).exclude(pk__in=[seat.pk for seat in seats.values()]):
        own = {key: submitted[seat.pk, key] for key in events if (seat.pk, key) in submitted}
        for name in new:
            if own and all(_answer(events[key], name) == answer for key, answer in own.items()):
                former = seat.file_id
                message = (
                    f"expert {name} is new and has the very answers of {former}, who is missing. "
                    f"If they are one person, keep the id {former} and put the name in label. If not, list both."
                )
                raise StudyError([Problem("renamed-expert", f"experts.{name}", message)])


def _update_from_file(seat: Seat, expert: Expert) -> list[str]:
    """Update and save a seat as the file describes its expert, and return notes on what was passed over."""
    notes = []
    given = {
        "name": expert.label,
        "description": expert.description,
        "source": expert.source,
        "years": expert.years,
        "weight": expert.weight,
        "reliability": expert.reliability,
    }
    for key in ("title", "education"):
        # An exported file holds the entry that the lead chose, which must not replace the expert's own words.
        if getattr(expert, key) not in (None, getattr(seat, key), getattr(seat, f"{key}_counts_as")):
            given |= {key: getattr(expert, key), f"{key}_counts_as": ""}
    changed = {key: value for key, value in given.items() if value not in (None, getattr(seat, key))}
    if seat.erased_at:
        changed = {key: value for key, value in changed.items() if key in WEIGHTS}
    if seat.gave_own_profile and not changed.keys().isdisjoint(PROFILE):
        changed = {key: value for key, value in changed.items() if key not in PROFILE}
        notes.append(f"{seat} keeps the profile that they gave, not the file's. Correct it on their seat.")
    for key, value in changed.items():
        setattr(seat, key, value)
    seat.removed_at = None
    seat.save()
    return notes


def _import_comparisons(panel: Panel, seats: Mapping[str, Seat], pairwise: Mapping[str, Mapping[str, float]]) -> None:
    """Replace the pairwise comparisons among these seats by the file's."""
    codes = {seat.code for seat in seats.values()}
    panel.comparisons = {
        first: {second: ratio for second, ratio in row.items() if not {first, second} <= codes}
        for first, row in panel.comparisons.items()
    }
    for first, row in pairwise.items():
        for second, ratio in row.items():
            if first in seats and second in seats:
                panel.comparisons.setdefault(seats[first].code, {})[seats[second].code] = ratio
    panel.save(update_fields=["comparisons"])


def _import_ratings(
    panel: Panel,
    seats: Mapping[str, Seat],
    events: Mapping[str, Event],
    by: User,
    speaks_of: Callable[[str, Event], bool],
) -> Notes:
    """Append a rating wherever the file speaks of one and differs, unless the expert has submitted their own."""
    latest, submitted = latest_ratings(panel), submitted_answers(panel)
    origin = {"round_id": current_round(panel).pk, "channel": Channel.IMPORTED, "entered_by_id": by.pk}
    rows = []
    replaced: list[str] = []
    passed_over: dict[Seat, list[str]] = {}
    outdated: list[str] = []
    former = latest_answers(panel) if panel.fixed_wording else {}
    for question in current_questions(panel):
        event = events[question.event_key]
        for expert, seat in seats.items():
            if not speaks_of(expert, event):
                continue
            answer = _answer(event, expert)
            rationale = None if seat.erased_at else (event.rationales or {}).get(expert)
            stored = latest[seat.pk].get(question.meaning)
            if (seat.pk, question.event_key) in submitted:
                if answer not in (None, submitted[seat.pk, question.event_key]):
                    passed_over.setdefault(seat, []).append(event.id)
            elif not stored and answer is not None and answer == former.get((seat.pk, question.event_key)):
                outdated.append(event.id)
            elif _differs(stored, answer, rationale):
                given = {"answer": answer, "rationale": rationale or ""}
                rows.append(Rating(seat_id=seat.pk, question_id=question.pk, **given, **origin))
                if stored and answer != stored.answer:
                    replaced.append(
                        f"{expert} on {event.id} ({_shown(question, stored.answer)} to {_shown(question, answer)})"
                    )
    Rating.objects.bulk_create(rows)
    notes = Notes(warnings=[f"The file changes earlier ratings: {listed(replaced, most=10)}."] if replaced else [])
    if outdated:
        notes.passed_over.append(
            f"The file's ratings of {listed(dict.fromkeys(outdated), most=5)} answered the question as it was, and do "
            "not count for the new one. If the experts stand by them, enter them on their seats."
        )
    notes.passed_over += [
        f"The file's answer for {seat} on {listed(ids, most=5)} is not the one that they submitted, which stays."
        for seat, ids in passed_over.items()
    ]
    return notes


def _shown(question: Question, answer: Any) -> str:
    return f"“{masses.in_words(answer)}”" if question.asks_masses and answer else shown(answer or "none")


def _differs(stored: LatestRating | None, answer: object, rationale: str | None) -> bool:
    if stored is None:
        return answer is not None
    if answer is None:
        return stored.channel == Channel.IMPORTED
    return answer != stored.answer or rationale not in (None, stored.rationale)
