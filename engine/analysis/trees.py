"""The results of a study's gates, threats, outcomes and groups."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from engine.analysis import notices
from engine.analysis.figures import (
    Figures,
    add_ranks,
    cut_set_figures,
    enclosed_figures,
    value_figures,
    with_point_bounds,
)
from engine.evaluation.apart import Enclosed, enclosed, overlap
from engine.evaluation.cut_sets import cut_sets_of
from engine.evaluation.importance import importance
from engine.evaluation.inner_gates import inner_gate_values
from engine.evaluation.results import Cuts, Subject, cuts_of, point_of, subject_of, summed_cuts
from engine.evaluation.vectors import Inputs, inputs_of
from engine.evaluation.weighted_sums import weighted_cuts
from engine.judgement.events import EventValue, constant_value
from engine.judgement.fuzzy import FloatArray
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.study.problems import Problem
from engine.study.schema import Group, Method, Study


def inputs_for(logic: Logic, values: Mapping[str, EventValue], method: Method) -> Inputs:
    """By the logic's variables, from the values of the events and of the common causes' parts."""
    values = {**values, **{name: constant_value(chance, method) for name, chance in logic.draws.items()}}
    return inputs_of([values[id] for id in logic.events], method.alpha_levels)


class TreeAnalysis:
    """One study's compiled logic and event values."""

    def __init__(
        self,
        study: Study,
        logic: Logic,
        values: Mapping[str, EventValue],
        skip: Collection[str],
        on_stage: Callable[[str], None],
    ) -> None:
        self.warnings: list[Problem] = []
        self.without_diagram: list[str] = []
        self._study, self._method, self._skip, self._on_stage = study, study.method, skip, on_stage
        self._logic = logic
        self.inputs = inputs_for(logic, values, study.method)
        self._position = {id: position for position, id in enumerate((*values, *logic.draws))}
        self._frequencies = {event.id for event in study.events if event.is_frequency}
        self._summed = {id for group in study.groups if sums_bounds(self._study, group) for id in group.outcomes}
        self._outcome_cuts: dict[str, Cuts] = {}
        self._bounds: dict[str, Enclosed] = {}
        self._times_enclosed = 0

    def sections(self) -> Figures:
        # The inner gates come last, since they matter least and a result that is too large leaves less for the rest.
        tops = {gate.id: self._top_gate(gate.id) for gate in self._study.top_gates}
        others = {
            "threats": self._threats(),
            "event_trees": self._event_trees(),
            "outcomes": self._outcomes(),
            "groups": self._groups(),
        }
        inner = [gate.id for gate in self._study.gates if gate.id not in tops]
        gates = tops if "inner-gates" in self._skip or not inner else self._inner_gates(inner, tops) | tops
        return {"gates": {gate.id: gates[gate.id] for gate in self._study.gates if gate.id in gates}, **others}

    def weighted_cuts(self, weights: Mapping[str, FloatArray]) -> Cuts:
        if not set(weights).isdisjoint(self.without_diagram):
            raise TooLargeError
        return weighted_cuts(self._logic, self.inputs, weights)

    def _top_gate(self, id: str) -> Figures:
        subject = self._subject(id, None)
        figures = self._figures("gates", id, subject, None)
        if "cut-sets" in self._skip:
            return figures
        if subject is None:
            return figures | {"cut_sets": None}
        self._on_stage(f"Counting the cut sets of {id}")
        try:
            cut_sets = cut_sets_of(subject, self._method.cut_sets_listed)
        except TooLargeError:
            cut_sets = None
            self.warnings.append(notices.cut_sets_skipped(id))
        figures["cut_sets"] = cut_set_figures(cut_sets, self._position) if cut_sets else None
        for event, measures in figures.get("importance", {}).items():
            measures["fussell_vesely"] = cut_sets.fussell_vesely(event) if cut_sets else None
            measures["structural"] = cut_sets.structural(event) if cut_sets else None
        return figures

    def _inner_gates(self, ids: Sequence[str], tops: Figures) -> Figures:
        self._on_stage("Solving the logic of the inner gates")
        with suppress(TooLargeError):
            values = inner_gate_values(self._logic, self.inputs, ids)
            return {id: value_figures(point, cuts, self._method) for id, (point, cuts) in values.items()}
        # This pass takes the gates as they are written, which can bound a top gate better than its own pass did.
        again = [id for id, figures in tops.items() if "point_bounds" in figures]
        found = self._enclosed([*ids, *again], None)
        for id in again:
            both = overlap(self._bounds[id], found[id])
            tops[id] |= with_point_bounds(value_figures(both.point[1], both.cuts, self._method), both.point[0])
        gates = {id: enclosed_figures(found[id], self._method) for id in ids}
        if bounded := [id for id, figures in gates.items() if "point_bounds" in figures]:
            self.warnings.append(notices.inner_bounds_only(bounded))
        self.without_diagram += bounded
        return gates

    def _threats(self) -> Figures:
        threats = {}
        for threat in self._study.threats:
            unit = self._study.unit_of(threat)
            threats[threat.id] = self._figures("threats", threat.id, self._subject(threat.id, unit), unit)
        return threats

    def _event_trees(self) -> Figures:
        units = {tree.id: self._study.unit_of(tree) for tree in self._study.bow_ties}
        return {id: self._figures("event_trees", id, self._subject(id, unit), unit) for id, unit in units.items()}

    def _outcomes(self) -> Figures:
        outcomes = {}
        for tree in self._study.event_trees:
            unit = self._study.unit_of(tree)
            for outcome in tree.outcomes:
                outcomes[outcome.id] = self._figures("outcomes", outcome.id, self._subject(outcome.id, unit), unit)
            add_ranks([outcomes[outcome.id] for outcome in tree.outcomes], self._method)
        return outcomes

    def _groups(self) -> Figures:
        groups = {}
        for group in self._study.groups:
            unit = self._study.unit_of(group)
            subject, cuts = self._subject(group.id, unit), None
            if sums_bounds(self._study, group):
                cuts = summed_cuts([self._outcome_cuts[id] for id in group.outcomes], _ceiling(unit))
            groups[group.id] = self._figures("groups", group.id, subject, unit, cuts)
        return groups

    def _subject(self, id: str, unit: str | None) -> Subject | None:
        """None if its diagram is too large."""
        self._on_stage(f"Solving the logic of {id}")
        try:
            return subject_of(self._logic, self.inputs, id, is_frequency=unit is not None)
        except TooLargeError:
            self.without_diagram.append(id)
            return None

    def _figures(
        self, section: str, id: str, subject: Subject | None, unit: str | None, cuts: Cuts | None = None
    ) -> Figures:
        is_ranked = "importance" not in self._skip and section != "threats"
        if subject is None:
            found = self._enclosed([id], unit)[id]
            found = replace(found, cuts=cuts or found.cuts)
            self._bounds[id], self._outcome_cuts[id] = found, found.cuts
            warning = notices.importance_skipped if found.has_exact_point else notices.bounds_only
            self.warnings.append(warning(section, id))
            return enclosed_figures(found, self._method, unit) | ({"importance": {}} if is_ranked else {})
        self._on_stage(f"Ranking the causes of {id}" if is_ranked else f"Evaluating {id}")
        point, measures = point_of(subject), None
        if is_ranked:
            with suppress(TooLargeError):
                cuts = cuts or cuts_of(subject, with_changes=True)
                events = sorted(subject.referred - self._logic.draws.keys(), key=self._position.__getitem__)
                measures = importance(subject, events, point, cuts, self._frequencies)
        cuts = cuts or cuts_of(subject, with_changes=False)
        if id in self._summed:
            self._outcome_cuts[id] = cuts
        if is_ranked and (measures is None or cuts.changes is None):
            self.warnings.append((notices.importance_skipped if measures is None else notices.fwi_skipped)(section, id))
        return value_figures(point, cuts, self._method, unit) | ({"importance": measures or {}} if is_ranked else {})

    def _enclosed(self, ids: Sequence[str], unit: str | None) -> dict[str, Enclosed]:
        self._on_stage(f"Bounding the logic of {ids[0] if len(ids) == 1 else 'the inner gates'}")
        self._times_enclosed += 1
        return enclosed(self._logic, self.inputs, ids, self._times_enclosed - 1, _ceiling(unit))


def _ceiling(unit: str | None) -> float:
    return 1.0 if unit is None else math.inf


def sums_bounds(study: Study, group: Group) -> bool:
    """Whether its bounds are the sums of its outcomes'. Probabilities of different trees do not add up."""
    trees = {study.tree_of[id].id for id in group.outcomes}
    return study.method.group_bounds == "sum" and (study.unit_of(group) is not None or len(trees) == 1)
