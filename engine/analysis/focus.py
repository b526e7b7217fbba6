"""A result in focus, prepared once and then evaluated for other values of the events."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.figures import result_of
from engine.analysis.risk import verdicts_of
from engine.analysis.trees import sums_bounds
from engine.evaluation.bounds import can_search, corners_of, true_directions
from engine.evaluation.sensitivity import slopes
from engine.evaluation.subjects import Cuts, Subject, cuts_given, point_of, subject_of, summed_cuts
from engine.evaluation.vectors import Inputs
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.model import Logic
from engine.results import VariedResult
from engine.study.common_causes import parts_of
from engine.study.criteria import Limits
from engine.study.events import Event
from engine.study.schema import EventTree, Group, Method, Outcome, Study, Threat

_LEADERS = 3
_EQUAL_WITHIN = 1e-9
# Work is counted in nodes × vectors, not in seconds, so that a study always gives the same results.
_WORK_TO_START = 2**17
_PASSES_FOR_FWI = 6
# Where finding the bounds costs more than this, fwi in every variation would cost many analyses.
_MOST_WORK_FOR_FWI = 2**20


@dataclass(frozen=True)
class Prepared:
    """A result's diagram, with the way in which each event moves it."""

    subject: Subject
    directions: IntArray

    def at(self, inputs: Inputs) -> Subject:
        return replace(self.subject, inputs=inputs.rows(self.subject.diagram.variables))

    @property
    def is_searchable(self) -> bool:
        return can_search(self.subject.diagram, corners_of(self.subject.inputs, self.directions))

    @property
    def work(self) -> int:
        """The work of finding its bounds once."""
        inputs = self.subject.inputs
        searched = len(corners_of(inputs, self.directions).searched) if self.is_searchable else 1
        return len(self.subject.diagram) * inputs.ends.width << searched


@dataclass(frozen=True)
class Focus:
    id: str
    whole: Prepared
    parts: list[Prepared]  # whose bounds add up to its own
    causes: list[str]  # its events, in the order of the file
    levels: list[int]  # of those in its own diagram
    limits: Limits | None
    by_fwi: bool

    @property
    def work(self) -> int:
        return sum(_WORK_TO_START + (_PASSES_FOR_FWI if self.by_fwi else 1) * part.work for part in self.parts)

    def cuts(self, inputs: Inputs) -> Cuts:
        parts = [cuts_given(part.at(inputs), part.directions, with_changes=self.by_fwi) for part in self.parts]
        return summed_cuts(parts, self.whole.subject.ceiling) if len(parts) > 1 else parts[0]

    def result(self, inputs: Inputs, cuts: Cuts, method: Method) -> VariedResult:
        subject = self.whole.at(inputs)
        value = result_of(point_of(subject), cuts, method)
        point, fuzzy = value["point"], value["fuzzy"]["value"]
        leaders = _greatest(self.causes, self._contributions(subject, cuts))
        if self.limits:
            return {"point": point, "fuzzy": fuzzy, "verdict": verdicts_of(value, self.limits), "leaders": leaders}
        return {"point": point, "fuzzy": fuzzy, "leaders": leaders}

    def _contributions(self, subject: Subject, cuts: Cuts) -> FloatArray:
        """Give each cause's fwi where the cuts carry it, or else its reduction, which ranks as criticality does."""
        if cuts.changes is None or not self.causes:
            at = subject.inputs.points
            return np.asarray((at.p * slopes(subject.diagram, at))[self.levels, 0])
        return np.asarray(np.abs([cuts.changes[event] for event in self.causes]).sum(axis=1))


def focus_of(study: Study, logic: Logic, inputs: Inputs, may_have_width: BoolArray) -> list[Focus]:
    """Prepare each result in the study's focus. Raises TooLargeError."""
    names = (*(event.id for event in study.events), *parts_of(study))
    position, limits = {name: index for index, name in enumerate(names)}, dict(study.all_limits)

    def prepared(id: str) -> Prepared:
        subject = subject_of(logic, inputs, id, _is_frequency(study, id))
        wanted = may_have_width[subject.diagram.variables]
        return Prepared(subject, true_directions(subject.diagram, subject.written, wanted))

    found = []
    for id in dict.fromkeys(study.focus_ids):
        whole, element = prepared(id), study.elements[id]
        parts = [whole]
        if isinstance(element, Group) and sums_bounds(study, element):
            parts = list(map(prepared, element.outcomes))
        level = {event: level for level, event in enumerate(whole.subject.events) if event in position and event != id}
        causes = sorted(level, key=position.__getitem__)
        by_fwi = study.method.headline == "fuzzy" and all(part.work <= _MOST_WORK_FOR_FWI for part in parts)
        found.append(Focus(id, whole, parts, causes, [level[event] for event in causes], limits.get(id), by_fwi))
    return found


def _is_frequency(study: Study, id: str) -> bool:
    element = study.elements[id]
    if isinstance(element, Event):
        return element.is_frequency
    return isinstance(element, EventTree | Threat | Outcome | Group) and study.unit_of(element) is not None


def _greatest(events: list[str], contributions: FloatArray) -> list[str]:
    """Name the leaders among those above 0. Ties go by the order of the file, so that rounding changes none."""
    left, leaders = contributions.copy(), list[str]()
    while len(leaders) < _LEADERS and (greatest := left.max(initial=0.0)) > 0:
        first = int((left >= greatest * (1 - _EQUAL_WITHIN)).argmax())
        leaders.append(events[first])
        left[first] = 0.0
    return leaders
