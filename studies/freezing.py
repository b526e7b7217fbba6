"""Joining the current revision and the ratings into the one file that a run analyses."""

import hashlib
import json
import re
from dataclasses import dataclass, replace
from typing import Any

from elicitation.calibration import questions_of
from elicitation.panels import method_of
from elicitation.questions import current_questions
from elicitation.ratings import last_rating_id
from elicitation.standing import Standing, standings
from engine.study.parts import as_document
from engine.study.problems import Problem, listed
from engine.study.validation import examine
from studies import files
from studies.models import Study

AWAITING = "awaiting-ratings"
_WITHOUT_RATINGS = ("to-be-rated", "nobody-left")


@dataclass(frozen=True)
class Frozen:
    """A run's own fields, and what keeps the study from being analysed."""

    fields: dict[str, Any]
    problems: list[Problem]


def freeze(study: Study) -> Frozen:
    """For a run, call this with the panel locked and the study fresh."""
    seats = standings(study.panel, current_questions(study.panel))
    # Pairwise weights come from the whole matrix, so an expert who is still awaited stays in it, with no ratings.
    # Likewise, everyone's quantiles set the ranges that the others' information is measured in.
    weighting = method_of(study.panel).weighting
    kept = [
        own for own in seats if own.counts or weighting == "pairwise" or (weighting == "calibration" and not own.lack)
    ]
    experts = [(replace(own, ratings=own.counted), as_document(own.expert)) for own in kept]
    file, problems = examine(files.join(study, experts, with_rationales=False))
    text = json.dumps(as_document(file), ensure_ascii=False)
    awaited = [own for own in seats if own.awaited_because]
    fields = {
        "study_file": text,
        "sha256": hashlib.sha256(text.encode()).hexdigest(),
        "revision_number": study.revision_number,
        "panel_version": study.panel.version,
        "last_rating_id": last_rating_id(study.panel),
        "seat_count": len(seats),
        "awaited": [
            {"expert": own.seat.code, "reason": own.awaited_because, "left_out": not own.counts} for own in awaited
        ],
    }
    problems = [_unanswered_calibration(problem, study) for problem in problems]
    return Frozen(fields, _saying_who_is_awaited(problems, awaited, bool(seats)))


def _unanswered_calibration(problem: Problem, study: Study) -> Problem:
    """A run's file has only the questions that were answered, so the engine takes the others for unwritten."""
    if (problem.code, problem.where) == ("missing-key", "method.calibration") and questions_of(study.panel):
        return replace(problem, message="the experts are weighted by calibration questions, and none is answered yet.")
    return problem


def _saying_who_is_awaited(problems: list[Problem], awaited: list[Standing], has_seats: bool) -> list[Problem]:
    if has_seats and not awaited:
        return [_nobody_can_judge(problem) if problem.code == "to-be-rated" else problem for problem in problems]
    codes = listed((own.seat.code for own in awaited), most=12)
    ending = f"It awaits {codes}." if awaited else "The panel has no seats yet: add one, and invite an expert."
    ending += "".join([f" {own.seat.code} {own.lack}." for own in awaited if own.ratings and own.lack][:12])
    return [
        replace(problem, code=AWAITING, message=f"event {_event_of(problem)} has no rating yet. {ending}")
        if problem.code in _WITHOUT_RATINGS
        else problem
        for problem in problems
    ]


def _nobody_can_judge(problem: Problem) -> Problem:
    hint = "Ask another expert, or give the event a probability."
    message = f"event {_event_of(problem)} has no masses that count: every expert abstained. {hint}"
    return replace(problem, code="nobody-left", message=message)


def _event_of(problem: Problem) -> str:
    return re.sub(r"\.(ratings|masses)$", "", problem.where.removeprefix("events."))
