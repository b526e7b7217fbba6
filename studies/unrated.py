"""Why an event has no rating that a run could use, and what a lead can do about it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from django.urls import reverse

from elicitation.models import Panel, Question, Round, Seat
from elicitation.panels import current_round, method_of
from elicitation.ratings import latest_ratings_of
from elicitation.seat_status import ERASED_UNCALIBRATED, UNCALIBRATED, UNCOMPARED, SeatStatus
from engine.study.awaiting import UNRATED
from engine.study.problems import Problem, listed
from engine.study.scales import ABSTAIN
from studies import revisions
from studies.models import Study

AWAITING, NOBODY_LEFT = "awaiting-ratings", "nobody-left"
_ALL_WEIGH_0 = "no-weight"
# The codes of the problems that an `Unrated` explains.
EXPLAINED = (AWAITING, NOBODY_LEFT, _ALL_WEIGH_0)
_MOST_NAMED = 12


@dataclass(frozen=True)
class WayOut:
    words: str
    url: str


@dataclass(frozen=True)
class Cause:
    """Why one expert's answer on an event does not count."""

    seat: Seat
    reason: str  # follows the expert's name
    way_out: WayOut | None = None
    is_mendable: bool = False  # whether the answer counts once something missing is given


@dataclass(frozen=True)
class Unrated:
    """What keeps some events, all alike, from having a rating that counts."""

    causes: tuple[Cause, ...]  # of those who answered
    awaited: tuple[Cause, ...]  # those who are asked, and can still answer
    impasse: str  # why nobody is asked, where that is so
    way_out: WayOut | None = None  # of the impasse, where that is not on the Panel page

    @property
    def code(self) -> str:
        is_final = self.causes and not self.awaited and not any(cause.is_mendable for cause in self.causes)
        return NOBODY_LEFT if is_final else AWAITING

    def message(self, event_id: str) -> str:
        """Explain it for the API and for runs, which know experts only by their codes."""
        codes = listed((one.seat.code for one in self.awaited), most=_MOST_NAMED)
        ending = f"It awaits {codes}." if codes else self.impasse
        if not self.causes:
            return f"event {event_id} has no rating yet. {ending}"
        reasons = " ".join(f"{one.seat.code} {one.reason}." for one in self.causes[:_MOST_NAMED])
        return f"event {event_id} has no rating that counts. {reasons} {ending}".strip()


def unrated_events(
    study: Study, questions: Sequence[Question], seats: Sequence[SeatStatus], problems: Sequence[Problem]
) -> dict[str, tuple[Question, Unrated]]:
    """Explain, by its id, each event that the engine's problems leave without a rating."""
    named = {_event_of(problem) for problem in problems if problem.code in UNRATED}
    all_weigh_0 = any(problem.code == _ALL_WEIGH_0 for problem in problems)
    if not named and not all_weigh_0:
        return {}
    panel, ids = study.panel, {key: name for name, key in revisions.keys_of_asked_events(study).items()}
    round, ways = current_round(panel), _WaysOut(panel)
    removed = list(panel.seats.exclude(removed_at=None))
    weighs_masses = method_of(panel).combination == "average"
    set_aside = latest_ratings_of(removed)

    def explain(question: Question) -> Unrated:
        key = question.event_key
        causes = [_cause(own, key, ways) for own in seats if key in own.ratings]
        causes += [
            Cause(seat, "is off the panel", ways.restore, is_mendable=True)
            for seat in removed
            if (rating := set_aside[seat.pk].get(question.meaning)) and rating.answer != ABSTAIN
        ]
        asked = [own for own in seats if own.owes_answers and key in own.put and key not in own.ratings]
        if asked:
            return Unrated(tuple(causes), tuple(Cause(own.seat, own.awaited_because) for own in asked), "")
        return Unrated(tuple(causes), (), *_impasse(key, causes, seats, round, ways))

    return {
        ids[question.event_key]: (question, explain(question))
        for question in questions
        if ids.get(question.event_key) in named or (all_weigh_0 and (weighs_masses or not question.asks_masses))
    }


class _WaysOut:
    """The pages that mend each cause. An address is worked out once, however many events share it."""

    def __init__(self, panel: Panel) -> None:
        def page(route: str, fragment: str | None = None) -> str:
            return reverse(f"studies:{route}", args=[panel.pk], fragment=fragment)

        self.weighting = method_of(panel).weighting
        self.restore = WayOut("Restore the seat", page("panel", "removed"))
        self.rounds = WayOut("Open a round", page("open-round"))
        self.cutoff = WayOut("Change the cutoff or the weighting", page("method", "choices"))
        self.scores = WayOut("Change the profile scores", page("profile-scores"))
        self.compare = WayOut("Compare the experts", page("comparisons"))
        self.seat_url = cache(lambda number: reverse("studies:seat", args=[panel.pk, number]))

    def to_count(self, own: SeatStatus) -> WayOut:
        """Say how to make the expert's ratings count, where they lack something or weigh 0."""
        if own.lack == UNCALIBRATED:
            return WayOut("Send them their link", self.seat_url(own.seat.number))
        if own.lack == UNCOMPARED:
            return self.compare
        if own.lack or self.weighting == "given":
            words = "Give a weight" if self.weighting == "given" else "Complete the profile"
            return WayOut(words, self.seat_url(own.seat.number))
        return self.cutoff if self.weighting == "calibration" else self.scores


def _cause(own: SeatStatus, key: str, ways: _WaysOut) -> Cause:
    if own.ratings[key].answer == ABSTAIN:
        return Cause(own.seat, "abstained")
    if own.lack == ERASED_UNCALIBRATED:
        return Cause(own.seat, own.lack)
    # A rating that a run takes, on an event that has none that counts, can only weigh 0.
    return Cause(own.seat, own.lack or "weighs 0", ways.to_count(own), is_mendable=bool(own.lack))


def _impasse(
    key: str, causes: Sequence[Cause], seats: Sequence[SeatStatus], round: Round, ways: _WaysOut
) -> tuple[str, WayOut | None]:
    """Say how to get another answer on an event that nobody is being asked about."""
    if any(cause.is_mendable and not cause.seat.removed_at for cause in causes):
        return "", None
    if not seats:
        return "The panel has no seats yet: add one, and invite an expert.", None
    if all(own.seat.erased_at or key in own.ratings for own in seats):
        return "Ask another expert, or give the event a probability.", None
    why = "is closed" if round.closed_at else "does not ask for it"
    return f"{round} {why}: open a round that asks the panel, or give the event a probability.", ways.rounds


def explained(problem: Problem, unrated: dict[str, tuple[Question, Unrated]]) -> Problem:
    """Reword one of the engine's problems, which knows only of the ratings that a run takes."""
    if problem.code not in UNRATED or (event_id := _event_of(problem)) not in unrated:
        return problem
    _, why = unrated[event_id]
    return replace(problem, code=why.code, message=why.message(event_id))


def without_experts(problem: Problem) -> Problem:
    """Reword a problem of the code AWAITING for someone who may not see the experts."""
    return Problem(AWAITING, problem.where, f"event {_event_of(problem)} has no rating that counts yet.")


def grouped(unrated: dict[str, tuple[Question, Unrated]]) -> list[tuple[list[str], Unrated]]:
    """Gather the labels of the events that have the same explanation."""
    labels = defaultdict(list)
    for question, why in unrated.values():
        labels[why].append(str(question))
    return [(events, why) for why, events in labels.items()]


def _event_of(problem: Problem) -> str:
    return re.sub(r"\.(ratings|masses)$", "", problem.where.removeprefix("events."))
