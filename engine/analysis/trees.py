"""The results of a study's gates, threats, outcomes and groups."""

from collections.abc import Collection, Mapping

from engine.analysis import notices
from engine.analysis.figures import Figures, add_ranks, cut_set_figures, value_figures
from engine.evaluation.cut_sets import cut_sets_of
from engine.evaluation.importance import importance
from engine.evaluation.inner_gates import inner_gate_values
from engine.evaluation.results import Cuts, Subject, cuts_of, point_of, subject_of, summed_cuts
from engine.evaluation.vectors import inputs_of
from engine.evaluation.weighted_sums import weighted_cuts
from engine.judgement.events import EventValue, constant_value
from engine.judgement.fuzzy import FloatArray
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.study.problems import Problem
from engine.study.schema import Group, Study


class TreeAnalysis:
    """One study's compiled logic and event values. `outcomes` must come before `groups`, which may sum their cuts."""

    def __init__(self, study: Study, logic: Logic, values: Mapping[str, EventValue], skip: Collection[str]) -> None:
        self.warnings: list[Problem] = []
        self._study, self._method, self._skip = study, study.method, skip
        self._logic = logic
        values = {**values, **{name: constant_value(chance, study.method) for name, chance in logic.draws.items()}}
        self.inputs = inputs_of([values[id] for id in self._logic.events], study.method.alpha_levels)
        self._position = {id: position for position, id in enumerate(values)}
        self._frequencies = {event.id for event in study.events if event.is_frequency}
        self._summed = {id for group in study.groups if sums_bounds(self._study, group) for id in group.outcomes}
        self._outcome_cuts: dict[str, Cuts] = {}

    def gates(self) -> Figures:
        gates = {gate.id: self._top_gate(gate.id) for gate in self._study.top_gates}
        if "inner-gates" not in self._skip:
            inner = [gate.id for gate in self._study.gates if gate.id not in gates]
            for id, (point, cuts) in inner_gate_values(self._logic, self.inputs, inner).items():
                gates[id] = value_figures(point, cuts, self._method)
        return {gate.id: gates[gate.id] for gate in self._study.gates if gate.id in gates}

    def threats(self) -> Figures:
        threats = {}
        for threat in self._study.threats:
            subject = subject_of(self._logic, self.inputs, threat.id, is_frequency=True)
            cuts, unit = cuts_of(subject, with_changes=False), self._study.unit_of(self._study.tree_of[threat.id])
            threats[threat.id] = value_figures(point_of(subject), cuts, self._method, unit)
        return threats

    def event_trees(self) -> Figures:
        trees = {}
        for tree in self._study.event_trees:
            if tree.threats:
                subject, unit = subject_of(self._logic, self.inputs, tree.id, True), self._study.unit_of(tree)
                trees[tree.id] = self._figures("event_trees", tree.id, subject, self._cuts(subject), unit)
        return trees

    def outcomes(self) -> Figures:
        outcomes = {}
        for tree in self._study.event_trees:
            unit = self._study.unit_of(tree)
            for outcome in tree.outcomes:
                subject = subject_of(self._logic, self.inputs, outcome.id, is_frequency=unit is not None)
                cuts = self._cuts(subject)
                outcomes[outcome.id] = self._figures("outcomes", outcome.id, subject, cuts, unit)
                if outcome.id in self._summed:
                    self._outcome_cuts[outcome.id] = cuts
            add_ranks([outcomes[outcome.id] for outcome in tree.outcomes], self._method)
        return outcomes

    def groups(self) -> Figures:
        groups = {}
        for group in self._study.groups:
            unit = self._unit(group)
            subject = subject_of(self._logic, self.inputs, group.id, is_frequency=unit is not None)
            if sums_bounds(self._study, group):
                cuts = summed_cuts([self._outcome_cuts[id] for id in group.outcomes], subject.ceiling)
            else:
                cuts = self._cuts(subject)
            groups[group.id] = self._figures("groups", group.id, subject, cuts, unit)
        return groups

    def weighted_cuts(self, weights: Mapping[str, FloatArray]) -> Cuts:
        return weighted_cuts(self._logic, self.inputs, weights)

    def _top_gate(self, id: str) -> Figures:
        subject = subject_of(self._logic, self.inputs, id, is_frequency=False)
        figures = self._figures("gates", id, subject, self._cuts(subject))
        if "cut-sets" in self._skip:
            return figures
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

    def _cuts(self, subject: Subject) -> Cuts:
        return cuts_of(subject, with_changes="importance" not in self._skip)

    def _figures(self, section: str, id: str, subject: Subject, cuts: Cuts, unit: str | None = None) -> Figures:
        point = point_of(subject)
        figures = value_figures(point, cuts, self._method, unit)
        if "importance" not in self._skip:
            events = sorted(
                (id for id in subject.referred if id not in self._logic.draws), key=self._position.__getitem__
            )
            figures["importance"] = importance(subject, events, point, cuts, self._frequencies)
            if cuts.changes is None:
                self.warnings.append(notices.fwi_skipped(section, id))
        return figures

    def _unit(self, group: Group) -> str | None:
        return self._study.unit_of(self._study.tree_of[group.outcomes[0]])


def sums_bounds(study: Study, group: Group) -> bool:
    trees = {study.tree_of[id].id for id in group.outcomes}
    is_frequency = study.unit_of(study.tree_of[group.outcomes[0]]) is not None
    return study.method.group_bounds == "sum" and (is_frequency or len(trees) == 1)
