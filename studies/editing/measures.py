"""What could be done at an element, which measures concern it, and what is wrong with a measure, in a lead's words."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from engine.study.events import Event
from engine.study.gates import Gate
from engine.study.measures import Measure
from engine.study.parts import Element
from engine.study.problems import Problem
from engine.study.references import candidates_by_measure, ids_used_by
from engine.study.schema import EventTree, Outcome, Threat
from engine.study.schema import Study as StudyFile
from presentation.words import capitalised
from studies.editing.saving import place_of

_DELETED = "It needs something that is not in the model, or no longer. Remove this change, or undo the deletion."
# The engine's hints are for the author of a file. These go by a problem's code and key, or by its code alone.
_FAULTS: dict[str | tuple[str, str], str] = {
    "missing-key": _DELETED,
    "unknown-id": _DELETED,
    "cycle": "This barrier depends on what it guards. Choose one that can fail by itself.",
    "frequency-as-input": "This barrier has a frequency. A barrier needs a probability of failing.",
    ("mixed-units", "like"): "The two events differ in unit. Both must be probabilities, or frequencies of one unit.",
    ("mixed-units", "losses"): "The outcome has no loss in that unit. Give it one, or remove this change.",
}


class Offer(NamedTuple):
    kind: str  # barrier, factor, test, replace or loss
    target: str
    words: str


class Fault(NamedTuple):
    measure: str
    change: int  # its number from 1, or 0 for the measure as a whole
    text: str


def offers_at(model: StudyFile, element: Element | None) -> list[Offer]:
    """List what could be done at an element. What is said of a threat or a tree is done to the event that starts it."""
    if element is None or element.id in model.candidates:
        return []
    barrier = Offer("barrier", element.id, "Add a barrier here")
    match element:
        case Event():
            is_frequency, is_tested = model.unit_of(element), model.valued(element).test_interval
            return [
                *[barrier] * (element.role != "condition"),
                Offer("factor", element.id, f"Make it less {'frequent' if is_frequency else 'likely'}"),
                *[Offer("test", element.id, "Test it more often")] * bool(is_tested),
                Offer("replace", element.id, "Replace it by something else"),
            ]
        case Gate():
            return [barrier]
        case Threat() | EventTree():
            start = model.elements.get(element.initiator)
            offers = offers_at(model, start) if isinstance(start, Event | Gate) else []
            if isinstance(element, EventTree):
                return offers
            return [barrier, *(one for one in offers if one.kind != "barrier")]
        case Outcome() if element.all_losses:
            return [Offer("loss", element.id, "Reduce its loss")]
    return []


def measures_at(model: StudyFile, element: Element) -> list[Measure]:
    """List the measures that change an element or what starts it, or that have it as a barrier or a candidate."""
    own = {element.id, *(offer.target for offer in offers_at(model, element))}
    own |= {part.id for part in element.threats} if isinstance(element, EventTree) else set()
    own |= {*model.changed_with(element.id)}
    candidates = candidates_by_measure(model)
    return [one for one in model.measures if own & {*ids_used_by(one), *candidates[one.id]}]


def fault_of(model: StudyFile, problem: Problem) -> Fault | None:
    """Word a problem of a measure for a lead. Give None for a problem of anything else."""
    if not problem.where.startswith("measures."):
        return None
    id, _ = place_of(problem, {one.id for one in model.measures})
    if not (said := re.match(rf"measure {re.escape(id)}(?: \(change (\d+)\))?:? (.*)", problem.message, re.S)):
        return Fault(id, 0, capitalised(problem.message))
    key, number = problem.where.rpartition(".")[2], int(said[1] or 0)
    if number and problem.code == "conflict" and key == "changes" and "second time" in said[2]:
        return Fault(id, number, "An earlier change replaces the same value. Keep one of the two.")
    known = number and (_FAULTS.get((problem.code, key)) or _FAULTS.get(problem.code))
    return Fault(id, number, known or f"It {said[2]}")


def faults_of(model: StudyFile, problems: Iterable[Problem]) -> list[Fault]:
    return list(dict.fromkeys(fault for problem in problems if (fault := fault_of(model, problem))))
