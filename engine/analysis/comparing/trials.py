"""The studies that lie between two files: the earlier one with some of the changes made, and its headline figures."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from engine.analysis.comparing.changes import ELEMENTS, INERT, INERT_IN_A_STUDY, Flat, shared_answers
from engine.analysis.figures import result_of
from engine.analysis.focus import focus_of
from engine.analysis.trees import cases_of
from engine.evaluation.subjects import point_of
from engine.judgement.events import event_values
from engine.logic.model import Logic, compile_logic
from engine.results import Figure, figures_of
from engine.study.differences import IN_A_TREE, Place
from engine.study.events import ANSWER_KEYS
from engine.study.parts import Document
from engine.study.proof_tests import timings_of
from engine.study.schema import Study
from engine.study.units import frequency_factor
from engine.study.validation import examine, validate

# In the units of a diagram's work, nodes × vectors, so that the same files always give the same parts.
_WORK_FOR_A_PLACE = 2**15
_WORK_FOR_AN_ANSWER = 2**12
_WORK_TO_BUILD_A_NODE = 2**9
_CHECKS_A_BUNDLE = 12


@dataclass(frozen=True)
class Trial:
    figures: dict[str, dict[Figure, float]]
    work: int


class Trials:
    """Computes the results in `units` for any choice of the changes, each in the unit that it has there."""

    def __init__(self, before: Flat, after: Flat, units: Mapping[str, str | None]) -> None:
        self._before, self._after, self._units = before, after, units
        self._earlier_logic: Logic | None = None
        self._checks_left = 0

    def allow_checks(self, bundles: int) -> None:
        self._checks_left = _CHECKS_A_BUNDLE * (bundles + 4)

    def is_valid(self, places: Collection[Place]) -> bool:
        """Tell whether the changes at these places give a valid study, whose results can be set against the runs'.

        Once the checks are spent nothing counts as valid, so that what is in doubt ends in one bundle.
        """
        self._checks_left -= 1
        if self._checks_left < 0:
            return False
        study, problems = examine(_Mixture(self._before, self._after, places).document())
        return not problems and all(id in study.elements and self._scale(study, id) for id in self._units)

    def _scale(self, study: Study, id: str) -> float | None:
        return frequency_factor(study.unit_of(study.elements[id]), self._units[id])

    def with_changes(self, places: Collection[Place]) -> Trial:
        """Compute the earlier study with the changes at these places. Raises StudyError or TooLargeError."""
        study = validate(_Mixture(self._before, self._after, places).document())
        if any(self._changes_logic(*place, study) for place in places):
            logic = compile_logic(study)
        else:
            logic = self._earlier_logic = self._earlier_logic or compile_logic(study)
        cases = cases_of(study, replace(logic, timings=timings_of(study)), event_values(study))
        inputs = cases.inputs
        answers = sum(len(event.ratings or event.masses or ()) for event in study.events)
        figures, work = {}, _WORK_FOR_A_PLACE * len(study.elements) + _WORK_FOR_AN_ANSWER * answers
        for focus in focus_of(cases, self._units):
            plain = replace(focus, by_fwi=False)
            own = figures_of(result_of(point_of(plain.whole.at(inputs)), plain.cuts(inputs), study.method))
            scale = self._scale(study, plain.id) or 1.0
            figures[plain.id] = {figure: value * scale for figure, value in own.items()}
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

    def _is_later(self, experts: Collection[str], place: Place) -> bool:
        """Tell whether what these experts said comes from the later file. One who is in one file speaks from that."""
        if not self._before.experts.issuperset(experts):
            return True
        return place in self._taken and self._after.experts.issuperset(experts)

    def _by_expert(self, old: Document, new: Document, place: Place) -> Document:
        sources = {expert: new if self._is_later([expert], place) else old for expert in self._experts}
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
        for pair in self._before.pairs | self._after.pairs:
            source = self._after if self._is_later(pair, ("method", "pairwise")) else self._before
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
