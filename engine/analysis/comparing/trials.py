"""The studies that lie between two files: the earlier one with some of the changes made, and its headline figures."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from engine.analysis.comparing.changes import ELEMENTS, INERT, INERT_IN_A_STUDY, Flat, shared_answers
from engine.analysis.figures import result_of
from engine.analysis.focus import Focus, focus_of
from engine.analysis.trees import cases_of
from engine.evaluation.subjects import point_of
from engine.judgement.events import EventValue, event_values
from engine.logic.model import Logic, compile_logic
from engine.results import Figure, figures_of
from engine.study.differences import IN_A_TREE, Place
from engine.study.events import ANSWER_KEYS, Event
from engine.study.findings import KnownParts
from engine.study.parts import Document
from engine.study.problems import Problem, StudyError
from engine.study.proof_tests import timings_of
from engine.study.schema import Study
from engine.study.units import frequency_factor
from engine.study.validation import examine, stored_problems

# In the units of a diagram's work, nodes × vectors, so that the same files always give the same parts.
_WORK_FOR_A_PLACE = 2**15
_WORK_FOR_AN_ANSWER = 2**12
_WORK_TO_BUILD_A_NODE = 2**9
_CHECKS_A_BUNDLE = 12
# Those that were found valid, until they are tried.
_STUDIES_KEPT = 24


@dataclass(frozen=True)
class Trial:
    figures: dict[str, dict[Figure, float]]
    work: int


class Trials:
    """Computes the results in `units` for any choice of the changes, each in the unit that it has there."""

    def __init__(self, before: Flat, after: Flat, units: Mapping[str, str | None]) -> None:
        self._before, self._after, self._units = before, after, units
        self._earlier_logic: Logic | None = None
        self._earlier_focus: list[Focus] = []
        self._checks_left = 0
        self._known = KnownParts()
        self._valid: dict[frozenset[Place], Study] = {}
        # By id, each event as it was first valued under the earlier run's method and panel, with that value.
        self._valued: dict[str, tuple[Event, EventValue]] = {}
        self._first: Study | None = None

    def allow_checks(self, bundles: int) -> None:
        self._checks_left = _CHECKS_A_BUNDLE * (bundles + 4)

    def is_valid(self, places: Collection[Place]) -> bool:
        """Tell whether the changes at these places give a valid study, whose results can be set against the runs'.

        Once the checks are spent nothing counts as valid, so that what is in doubt ends in one bundle.
        """
        self._checks_left -= 1
        if self._checks_left < 0:
            return False
        study, problems = self._examined(places)
        if problems or not all(id in study.elements and self._scale(study, id) for id in self._units):
            return False
        if len(self._valid) < _STUDIES_KEPT:
            self._valid[frozenset(places)] = study
        return True

    def _examined(self, places: Collection[Place]) -> tuple[Study, list[Problem]]:
        if study := self._valid.pop(frozenset(places), None):
            return study, []
        study, problems = examine(_Mixture(self._before, self._after, places).document(), known=self._known)
        return study, stored_problems(study, problems)

    def _values(self, study: Study) -> dict[str, EventValue]:
        """Value the events, but for those that are as they were in the first trial. Raises StudyError."""
        first = self._first = self._first or study
        if (study.method, study.scale, study.experts) != (first.method, first.scale, first.experts):
            return event_values(study)
        linked = {*study.cause_of, *(id for one in study.events if one.same_as for id in (one.id, one.same_as))}
        known = ((event, self._valued.get(event.id)) for event in study.events if event.id not in linked)
        values = {event.id: was[1] for event, was in known if was and (was[0] is event or was[0] == event)}
        values |= event_values(study, (event for event in study.events if event.id not in values))
        self._valued = self._valued or {event.id: (event, values[event.id]) for event in study.events}
        return {event.id: values[event.id] for event in study.events}

    def _scale(self, study: Study, id: str) -> float | None:
        return frequency_factor(study.unit_of(study.elements[id]), self._units[id])

    def with_changes(self, places: Collection[Place], *, counts_work: bool = True) -> Trial:
        """Compute the earlier study with the changes at these places. Raises StudyError or TooLargeError."""
        study, problems = self._examined(places)
        if problems:
            raise StudyError(problems)
        if any(self._changes_logic(*place, study) for place in places):
            logic = compile_logic(study)
        else:
            logic = self._earlier_logic = self._earlier_logic or compile_logic(study)
        cases = cases_of(study, replace(logic, timings=timings_of(study)), self._values(study))
        inputs = cases.inputs
        answers = sum(len(event.ratings or event.masses or ()) for event in study.events)
        figures, work = {}, _WORK_FOR_A_PLACE * len(study.elements) + _WORK_FOR_AN_ANSWER * answers
        # Other answers need the same diagrams, but a test cycle's moments and the work depend on the values.
        is_as_before = not cases.logic.timings and all(section == "answers" for section, _ in places)
        in_focus = self._earlier_focus if is_as_before and not counts_work else []
        in_focus = in_focus or focus_of(cases, self._units)
        if not places:
            self._earlier_focus = in_focus
        for focus in in_focus:
            plain = replace(focus, by_fwi=False)
            own = figures_of(result_of(point_of(plain.whole.at(inputs)), plain.cuts(inputs), study.method))
            scale = self._scale(study, plain.id) or 1.0
            figures[plain.id] = {figure: value * scale for figure, value in own.items()}
            if counts_work:
                work += plain.work + _WORK_TO_BUILD_A_NODE * len(plain.whole.subject.diagram)
        return Trial(figures, work)

    def _changes_logic(self, section: str, id: str, study: Study) -> bool:
        """Tell whether a change needs new diagrams. A new value for an event does not."""
        if section != "events":
            return section in ELEMENTS or (section, id) == ("study", "timeline")
        old, new = self._before.study.elements.get(id), study.elements.get(id)
        return type(old) is not type(new) or (old and self._before.study.unit_of(old)) != (new and study.unit_of(new))


class _Mixture:
    """The earlier study file, with what the later one has at some places."""

    def __init__(self, before: Flat, after: Flat, places: Collection[Place]) -> None:
        taken = frozenset(places)
        self._before, self._after, self._taken = before, after, taken
        sources = {place: after if place in taken else before for place in before.places | after.places}
        self._places = {place: side.places[place] for place, side in sources.items() if place in side.places}
        self._experts = dict.fromkeys(id for section, id in self._places if section == "experts")
        self._later = {
            is_taken: {expert for expert in self._experts if self._is_later([expert], is_taken=is_taken)}
            for is_taken in (False, True)
        }

    def document(self) -> Document:
        """Write out what the values depend on. It may be invalid, since a change can need another."""
        document: Document = {"method": {}}
        sections: dict[str, dict[str, Document]] = defaultdict(dict)
        for (section, id), value in self._places.items():
            if section == "method":
                document["method"][id] = value
            elif section != "study":
                sections[section][id] = {key: inner for key, inner in value.items() if key not in INERT}
            elif id not in INERT_IN_A_STUDY:
                document[id] = value
        for event in sections["events"].values():
            self._put_answers(event)
        for tree in sections["event_trees"].values():
            for inner in tree.keys() & IN_A_TREE:
                tree[inner] = [sections[inner].get(id, {"id": id}) for id in tree[inner]]
        self._put_comparisons(document["method"])
        self._put_quantiles(document["method"])
        listed = (section for section in ("experts", *ELEMENTS) if section not in IN_A_TREE and sections[section])
        return document | {section: list(sections[section].values()) for section in listed}

    def _is_later(self, experts: Collection[str], *, is_taken: bool) -> bool:
        """Tell whether what these experts said comes from the later file. One who is in one file speaks from that."""
        if not self._before.experts.issuperset(experts):
            return True
        return is_taken and self._after.experts.issuperset(experts)

    def _by_expert(self, old: Document, new: Document, place: Place) -> Document:
        later = self._later[place in self._taken]
        sources = {expert: new if expert in later else old for expert in self._experts}
        return {expert: source[expert] for expert, source in sources.items() if expert in source}

    def _put_answers(self, event: Document) -> None:
        old, new = (side.places.get(("events", event["id"]), {}) for side in (self._before, self._after))
        for key in event.keys() & ANSWER_KEYS:
            if key == shared_answers(old, new):
                event[key] = self._by_expert(old[key], new[key], ("answers", event["id"]))
            else:
                event[key] = {expert: answer for expert, answer in event[key].items() if expert in self._experts}

    def _put_comparisons(self, method: Document) -> None:
        if "pairwise" not in method:
            return
        method["pairwise"] = {}
        is_taken = ("method", "pairwise") in self._taken
        for pair in self._before.pairs | self._after.pairs:
            source = self._after if self._is_later(pair, is_taken=is_taken) else self._before
            if pair in source.pairs and pair <= self._experts.keys():
                a, b, ratio = source.pairs[pair]
                method["pairwise"].setdefault(a, {})[b] = ratio

    def _put_quantiles(self, method: Document) -> None:
        place = ("method", "calibration")
        if not method.get("calibration", {}).get("questions"):
            return
        old, new = (_quantiles(side.places.get(place, {})) for side in (self._before, self._after))
        questions = [
            one | {"quantiles": self._by_expert(old.get(one["id"], {}), new.get(one["id"], {}), place)}
            for one in method["calibration"]["questions"]
        ]
        method["calibration"] = method["calibration"] | {"questions": questions}


def _quantiles(calibration: Document) -> Document:
    return {question["id"]: question.get("quantiles", {}) for question in calibration.get("questions", ())}
