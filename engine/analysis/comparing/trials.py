"""The headline figures of the studies that lie between two files, and the work that they take."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from engine.analysis.comparing.bundling import Bundle
from engine.analysis.comparing.changes import ELEMENTS, Flat
from engine.analysis.comparing.mixing import mixed
from engine.analysis.figures import value_figures
from engine.analysis.focus import focus_of
from engine.analysis.trees import inputs_for
from engine.evaluation.results import point_of
from engine.judgement.common_causes import event_values, part_values
from engine.logic.model import Logic, compile_logic
from engine.study.schema import Study
from engine.study.validation import examine, validate

# In the units of a diagram's work, nodes × vectors, so that the same files always give the same parts.
_WORK_FOR_A_PLACE = 2**15
_WORK_FOR_AN_ANSWER = 2**12
_WORK_TO_BUILD_A_NODE = 2**9
_CHECKS_A_BUNDLE = 12


@dataclass(frozen=True)
class Trial:
    figures: dict[str, dict[str, float]]
    work: int


class Trials:
    def __init__(self, before: Flat, after: Flat, ids: Sequence[str]) -> None:
        self._before, self._after, self._ids = before, after, tuple(ids)
        self._earlier_logic: Logic | None = None
        self._checks_left = 0

    def allow_checks(self, bundles: int) -> None:
        self._checks_left = _CHECKS_A_BUNDLE * (bundles + 4)

    def is_valid(self, bundles: Iterable[Bundle]) -> bool:
        """Once the checks are spent nothing counts as valid, so that what is in doubt ends in one bundle."""
        self._checks_left -= 1
        places = [place for bundle in bundles for place in bundle.places]
        return self._checks_left >= 0 and not examine(mixed(self._before, self._after, places))[1]

    def with_changes(self, bundles: Iterable[Bundle]) -> Trial:
        """Raises StudyError or TooLargeError."""
        places = [place for bundle in bundles for place in bundle.places]
        study = validate(mixed(self._before, self._after, places))
        if any(self._changes_logic(*place, study) for place in places):
            logic = compile_logic(study)
        else:
            logic = self._earlier_logic = self._earlier_logic or compile_logic(study)
        values = event_values(study)
        inputs = inputs_for(logic, values | part_values(study, values), study.method)
        answers = sum(len(event.ratings or event.masses or ()) for event in study.events)
        figures, work = {}, _WORK_FOR_A_PLACE * len(study.elements) + _WORK_FOR_AN_ANSWER * answers
        for focus in focus_of(study.model_copy(update={"focus": self._ids}), logic, inputs, inputs.has_width):
            plain = replace(focus, by_fwi=False)
            found = value_figures(point_of(plain.whole.at(inputs)), plain.cuts(inputs), study.method)
            figures[plain.id] = {"point": found["point"], "fuzzy": found["fuzzy"]["value"]}
            work += plain.work + _WORK_TO_BUILD_A_NODE * len(plain.whole.subject.diagram)
        return Trial(figures, work)

    def _changes_logic(self, section: str, id: str, study: Study) -> bool:
        """A new value for an event leaves the diagrams as they are."""
        if section != "events":
            return section in ELEMENTS or (section, id) == ("study", "timeline")
        old, new = self._before.study.elements.get(id), study.elements.get(id)
        return type(old) is not type(new) or getattr(old, "is_frequency", None) != getattr(new, "is_frequency", None)
