"""A result in focus, prepared once and then evaluated for other values of the events."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.analysis.cases import Cases, Prepared
from engine.analysis.figures import result_of
from engine.analysis.risk import verdicts_of
from engine.evaluation.sensitivity import reductions
from engine.evaluation.subjects import Cuts, Subject, cuts_given, point_of, summed_cuts
from engine.evaluation.vectors import Inputs
from engine.judgement.fuzzy import FloatArray
from engine.results import VariedResult
from engine.results.rule import judged_figures
from engine.study.common_causes import parts_of
from engine.study.criteria import Limits
from engine.study.schema import Method

_LEADERS = 3
_EQUAL_WITHIN = 1e-9
# Work is counted in nodes × vectors, not in seconds, so that a study always gives the same results.
_WORK_TO_START = 2**17
_PASSES_FOR_FWI = 6
# Where finding the bounds costs more than this, fwi in every variation would cost many analyses.
_MOST_WORK_FOR_FWI = 2**20


@dataclass(frozen=True)
class Focus:
    id: str
    whole: Prepared
    parts: list[Prepared]  # whose bounds add up to its own
    causes: list[str]  # its events that are no conditions, in the order of the file
    levels: list[int]  # of those in its own diagram
    limits: Limits | None
    by_fwi: bool

    @property
    def work(self) -> int:
        return sum(_WORK_TO_START + (_PASSES_FOR_FWI if self.by_fwi else 1) * part.work for part in self.parts)

    def cuts(self, inputs: Inputs) -> Cuts:
        parts = [cuts_given(part.at(inputs), part.search, with_changes=self.by_fwi) for part in self.parts]
        return summed_cuts(parts, self.whole.subject.ceiling) if len(parts) > 1 else parts[0]

    def result(self, inputs: Inputs, cuts: Cuts, method: Method) -> VariedResult:
        subject = self.whole.at(inputs)
        value = result_of(point_of(subject), cuts, method)
        figures = judged_figures(value)
        found: VariedResult = {
            "point": figures["point"],
            "fuzzy": figures["fuzzy"],
            "worst": figures["worst"],
            "leaders": _greatest(self.causes, self._contributions(subject, cuts)),
        }
        if self.limits:
            found["verdict"] = verdicts_of(value, self.limits)
        return found

    def _contributions(self, subject: Subject, cuts: Cuts) -> FloatArray:
        """Give each cause's fwi where the cuts carry it, or else its reduction, which ranks as criticality does."""
        if cuts.changes is None or not self.causes:
            return np.asarray(reductions(subject.diagram, subject.inputs.points)[self.levels, 0])
        return np.asarray(np.abs([cuts.changes[event] for event in self.causes]).sum(axis=1))


def focus_of(cases: Cases, ids: Iterable[str]) -> list[Focus]:
    """Prepare each of these results. Raises TooLargeError."""
    study, parts_by_name = cases.study, parts_of(cases.study)
    names = [event.id for event in study.events if event.id not in study.conditions]
    names += [name for name, part in parts_by_name.items() if not study.conditions.issuperset(part.members)]
    position, limits = {name: index for index, name in enumerate(names)}, dict(study.all_limits)
    found = []
    for id in dict.fromkeys(ids):
        whole, parts = cases.prepared(id), cases.parts(id)
        level = {event: level for level, event in enumerate(whole.subject.events) if event in position and event != id}
        causes = sorted(level, key=position.__getitem__)
        by_fwi = study.method.headline == "fuzzy" and all(part.work <= _MOST_WORK_FOR_FWI for part in parts)
        found.append(Focus(id, whole, parts, causes, [level[event] for event in causes], limits.get(id), by_fwi))
    return found


def _greatest(events: list[str], contributions: FloatArray) -> list[str]:
    """Name the leaders among those above 0. Ties go by the order of the file, so that rounding changes none."""
    left, leaders = contributions.copy(), list[str]()
    while len(leaders) < _LEADERS and (greatest := left.max(initial=0.0)) > 0:
        first = int((left >= greatest * (1 - _EQUAL_WITHIN)).argmax())
        leaders.append(events[first])
        left[first] = 0.0
    return leaders
