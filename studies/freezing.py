"""Joining the current revision and the ratings into the one file that a run analyses."""

import hashlib
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from elicitation.calibration import questions_of
from elicitation.models import Question
from elicitation.panels import method_of
from elicitation.questions import current_questions
from elicitation.ratings import last_rating_id
from elicitation.seat_status import SeatStatus, seat_statuses
from engine.analysis.sizes import check_estimated_size
from engine.runtime import collector_paused
from engine.study.events import ANSWER_KEYS
from engine.study.measures import without_duties
from engine.study.parts import Document, as_document
from engine.study.problems import Problem, StudyError
from engine.study.schema import Study as StudyFile
from engine.study.validation import examine, to_analyse
from studies import files, revisions
from studies.caching import cached_within
from studies.models import Run, Study
from studies.stored_runs import frozen_text, reread
from studies.unrated import Unrated, explained, grouped, unrated_events


@dataclass(frozen=True)
class Frozen:
    """A run's own fields, and what keeps the study from being analysed."""

    fields: dict[str, Any]
    problems: list[Problem]
    # The labels of the events that have no rating that counts, in groups, each with why.
    unrated: list[tuple[list[str], Unrated]]


def freeze(study: Study) -> Frozen:
    """Make the file that a run would analyse now. For a run, call this with the panel locked and the study fresh."""
    questions = current_questions(study.panel)
    seats = seat_statuses(study.panel, questions)
    file, problems = to_analyse(*examine(_with_answers(study, seats)))
    problems = problems or _too_large(file)
    text = frozen_text(file)
    candidates = _asked_candidates(study, questions) if file.measures else {}
    left_out = {key for key, id in candidates.items() if id not in file.elements}
    # Today's results are whole without the answers on candidates.
    awaited = [own for own in seats if own.apart_from(candidates.keys()).awaited_because]
    analysed = [own.apart_from(left_out) for own in seats]
    fields = {
        "study_file": text,
        "sha256": hashlib.sha256(text.encode()).hexdigest(),
        "revision_number": study.revision_number,
        "panel_version": study.panel.version,
        "last_rating_id": last_rating_id(study.panel),
        "seat_count": len(seats) if len(questions) > len(left_out) else 0,
        "counted_seats": sum(bool(own.counted) for own in analysed),
        "partial_seats": sum(bool(own.counted) and not own.is_complete for own in analysed),
        "awaited": [
            {"expert": own.seat.code, "reason": own.awaited_because, "left_out": not own.counts} for own in awaited
        ],
    }
    events = unrated_events(study, questions, seats, problems)
    problems = [explained(_unanswered_calibration(problem, study), events) for problem in problems]
    return Frozen(fields, problems, grouped(events))


def _too_large(file: StudyFile) -> list[Problem]:
    """Tell beforehand of a timeline whose results could not be stored. The estimate is too slow for every study."""
    try:
        if file.timeline:
            check_estimated_size(file)
    except StudyError as error:
        return list(error.problems)
    return []


def _with_answers(study: Study, seats: list[SeatStatus]) -> Document:
    """Put the experts and the answers that count into the current revision."""
    # Pairwise weights come from the whole matrix, so an expert who is still awaited stays in it, with no ratings.
    # Likewise, everyone's quantiles set the ranges that the others' information is measured in.
    weighting = method_of(study.panel).weighting
    kept = [
        own for own in seats if own.counts or weighting == "pairwise" or (weighting == "calibration" and not own.lack)
    ]
    experts = [(replace(own, ratings=own.counted), as_document(own.expert)) for own in kept]
    return without_duties(files.join(study, experts, with_rationales=False))


def _asked_candidates(study: Study, questions: Sequence[Question]) -> dict[str, str]:
    """Give by key the ids of the candidates that the panel is asked about."""
    if not (questions and (candidates := revisions.current_model(study).candidates)):
        return {}
    return {key: id for id, key in revisions.keys_of_asked_events(study).items() if id in candidates}


def unrated_now(study: Study) -> list[tuple[list[str], Unrated]]:
    """Find what `freeze` calls `unrated`, without checking the rest of a large model."""
    return grouped(unrated_by_id(study, of_candidates=False))


def unrated_by_id(study: Study, *, of_candidates: bool) -> dict[str, tuple[Question, Unrated]]:
    """Explain each of today's events, or else each candidate, that has no rating that counts."""
    questions = current_questions(study.panel)
    candidates = _asked_candidates(study, questions)
    if of_candidates and not candidates:
        return {}
    seats = seat_statuses(study.panel, questions)
    questions = [one for one in questions if (one.event_key in candidates) == of_candidates]
    whole = _with_answers(study, seats)
    asked = [event for event in whole["events"] if event.keys() & ANSWER_KEYS]
    panel = {key: whole[key] for key in ("format", "scale", "method", "experts") if key in whole}
    return unrated_events(study, questions, seats, examine(panel | {"events": asked})[1])


def frozen_now(study: Study) -> Frozen:
    """Freeze the study for reading only. That checks all of it, so it is done once for each version."""
    return _frozen_at(study, files.version_tag(study))


def has_file_of(run: Run, study: Study) -> bool:
    """Tell whether a run analysed the study as it stands, though an earlier release spelt out fewer defaults."""
    now = frozen_now(study).fields["sha256"]
    return now == run.sha256 or bool((earlier := reread(run)) and now == earlier.sha256)


@cached_within(megabytes=16)
def _frozen_at(study: Study, version: str) -> tuple[Frozen, int]:
    with collector_paused():
        frozen = freeze(study)
    # The problems and the unrated labels can take about as much as the file.
    return frozen, 2 * sys.getsizeof(frozen.fields["study_file"])


def _unanswered_calibration(problem: Problem, study: Study) -> Problem:
    """Reword the engine's complaint of no calibration questions, since a run's file has only the answered ones."""
    if (problem.code, problem.where) == ("missing-key", "method.calibration") and questions_of(study.panel):
        return replace(problem, message="the experts are weighted by calibration questions, and none is answered yet.")
    return problem
