"""The results of a study's gates, threats, outcomes and groups."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from engine.analysis import notices
from engine.analysis.cases import Cases, Prepared, sums_bounds
from engine.analysis.figures import add_ranks, cut_set_results, enclosed_result, result_of
from engine.analysis.ways import WaysToOutcomes
from engine.evaluation.cut_sets import cut_sets_of
from engine.evaluation.importance import importance
from engine.evaluation.inner_gates import inner_gate_values
from engine.evaluation.module_bounds import Enclosed, enclose_by_modules, overlap
from engine.evaluation.subjects import Cuts, cuts_given, point_of, scaled_cuts, summed_cuts
from engine.evaluation.vectors import inputs_of
from engine.judgement.events import EventValue, constant_value, part_values
from engine.logic.formulas import unassigned_of
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.results import OptionalSections, Result, Value
from engine.study.parts import Element
from engine.study.problems import Problem
from engine.study.schema import EventTree, Group, Study


def cases_of(study: Study, logic: Logic, values: Mapping[str, EventValue]) -> Cases:
    """Arrange the values of the events, of the common causes' parts and of the chances by the logic's variables."""
    draws = {name: constant_value(chance, study.method) for name, chance in logic.draws.items()}
    every = {**values, **part_values(study, values), **draws}
    return Cases(study, logic, every, inputs_of([every[id] for id in logic.events], study.method.alpha_levels))


class TreeAnalysis:
    """Solves one study's compiled logic for its event values, and notes what was too large for that."""

    def __init__(self, cases: Cases, skip: Collection[str], on_stage: Callable[[str], None]) -> None:
        study = cases.study
        self.warnings: list[Problem] = []
        self.without_diagram: list[str] = []
        self._study, self._method, self._skip, self._on_stage = study, study.method, skip, on_stage
        self._cases, self._logic, self.inputs = cases, cases.logic, cases.inputs
        self._position = {id: position for position, id in enumerate(cases.values)}
        self._ways = WaysToOutcomes(cases, self._position, skip, on_stage)
        self._frequencies = {event.id for event in study.events if event.is_frequency}
        self._summed = {id for group in study.groups if sums_bounds(self._study, group) for id in group.outcomes}
        self._outcome_cuts: dict[str, Cuts] = {}
        self._bounds: dict[str, Enclosed] = {}
        self._times_enclosed = 0

    def sections(self) -> dict[str, dict[str, Result]]:
        """Compute the results, by the section of the study file and the id."""
        study = self._study
        # The inner gates come last, since they matter least and a result that is too large leaves less for the rest.
        tops = {gate.id: self._top_gate(gate.id) for gate in study.root_gates}
        others = {
            "threats": {threat.id: self._of_a_tree("threats", threat) for threat in study.threats},
            "event_trees": {tree.id: self._of_a_tree("event_trees", tree) for tree in study.bow_ties},
            "outcomes": {id: result for tree in study.event_trees for id, result in self._outcomes(tree).items()},
            "groups": {group.id: self._group(group) for group in study.groups},
        }
        inner = [gate.id for gate in study.gates if gate.id not in tops]
        gates = tops if "inner-gates" in self._skip or not inner else self._inner_gates(inner, tops) | tops
        self.warnings += self._ways.finish()
        return {"gates": {gate.id: gates[gate.id] for gate in study.gates if gate.id in gates}, **others}

    def unassigned(self) -> OptionalSections:
        """Compute the value of the branches that have no outcome, for each tree that has any."""
        found: dict[str, Value] = {}
        for tree in self._study.missing_branches:
            id, unit = unassigned_of(tree), self._study.unit_of(self._study.elements[tree])
            try:
                prepared = self._cases.prepared(id, is_frequency=unit is not None)
                cuts = cuts_given(prepared.subject, prepared.search, with_changes=False)
                found[tree] = result_of(point_of(prepared.subject), cuts, self._method, unit)
            except TooLargeError:
                found[tree] = enclosed_result(self._enclosed([id], unit)[id], self._method, unit)
        return {"unassigned": found} if found else {}

    def _top_gate(self, id: str) -> Result:
        prepared = self._prepared(id)
        result = self._result("gates", id, prepared, None)
        if "cut-sets" in self._skip:
            return result
        if prepared is None:
            return result | {"cut_sets": None}
        self._on_stage(f"Counting the cut sets of {id}")
        try:
            cut_sets = cut_sets_of(
                prepared.subject, self._method.cut_sets_listed, self._logic.timings_in(prepared.subject.diagram)
            )
        except TooLargeError:
            cut_sets = None
            self.warnings.append(notices.cut_sets_skipped(id))
        result["cut_sets"] = cut_set_results(cut_sets, self._position) if cut_sets else None
        for event, measures in result.get("importance", {}).items():
            measures["fussell_vesely"] = cut_sets.fussell_vesely(event) if cut_sets else None
            measures["structural"] = cut_sets.structural(event) if cut_sets else None
        return result

    def _inner_gates(self, ids: Sequence[str], tops: dict[str, Result]) -> dict[str, Result]:
        """Solve them all at once or else bound them, which may also narrow the bounds in `tops`."""
        self._on_stage("Solving the logic of the inner gates")
        with suppress(TooLargeError):
            values = inner_gate_values(self._logic, self.inputs, ids)
            return {id: result_of(point, cuts, self._method) for id, (point, cuts) in values.items()}
        # This pass takes the gates as they are written, which can bound a top gate better than its own pass did.
        again = [id for id, result in tops.items() if "point_bounds" in result]
        found = self._enclosed([*ids, *again], None)
        for id in again:
            both = overlap(self._bounds[id], found[id])
            tops[id] |= result_of(both.point[1], both.cuts, self._method, lowest=both.point[0])
        gates = {id: enclosed_result(found[id], self._method) for id in ids}
        if bounded := [id for id, result in gates.items() if "point_bounds" in result]:
            self.warnings.append(notices.inner_bounds_only(bounded))
        self.without_diagram += bounded
        return gates

    def _outcomes(self, tree: EventTree) -> dict[str, Result]:
        outcomes = {one.id: self._of_a_tree("outcomes", one) for one in tree.outcomes}
        add_ranks(list(outcomes.values()), self._method)
        return outcomes

    def _group(self, group: Group) -> Result:
        if not sums_bounds(self._study, group):
            return self._of_a_tree("groups", group)
        scales = {id: self._study.scale_in(group, self._study.elements[id]) for id in group.outcomes}
        parts = [scaled_cuts(self._outcome_cuts[id], scale) for id, scale in scales.items()]
        return self._of_a_tree("groups", group, summed_cuts(parts, _ceiling(self._study.unit_of(group))))

    def _of_a_tree(self, section: str, element: Element, cuts: Cuts | None = None) -> Result:
        """Evaluate a threat, a bow-tie, an outcome or a group. All but a threat get their sequences and barriers."""
        prepared = self._prepared(element.id)
        result = self._result(section, element.id, prepared, self._study.unit_of(element), cuts)
        if section != "threats":
            self._ways.add(element, result, prepared.subject if prepared else None)
        return result

    def _prepared(self, id: str) -> Prepared | None:
        """Build a result's diagram, or give None if it is too large."""
        self._on_stage(f"Solving the logic of {id}")
        try:
            return self._cases.prepared(id)
        except TooLargeError:
            self.without_diagram.append(id)
            return None

    def _result(
        self, section: str, id: str, prepared: Prepared | None, unit: str | None, cuts: Cuts | None = None
    ) -> Result:
        """Evaluate a result and rank its causes, or bound it if it has no diagram. Given `cuts` are taken as found."""
        is_ranked = "importance" not in self._skip and section != "threats"
        if prepared is None:
            found = self._enclosed([id], unit)[id]
            found = replace(found, cuts=cuts or found.cuts)
            self._bounds[id], self._outcome_cuts[id] = found, found.cuts
            warning = notices.importance_skipped if found.has_exact_point else notices.bounds_only
            self.warnings.append(warning(section, id))
            result = enclosed_result(found, self._method, unit)
            return result | {"importance": {}} if is_ranked else result
        self._on_stage(f"Ranking the causes of {id}" if is_ranked else f"Evaluating {id}")
        subject = prepared.subject
        point, measures = point_of(subject), None
        if is_ranked:
            with suppress(TooLargeError):
                cuts = cuts or cuts_given(subject, prepared.search, with_changes=True)
                events = sorted(subject.ways.keys() - self._logic.draws.keys(), key=self._position.__getitem__)
                measures = importance(subject, events, point, cuts, self._frequencies)
        cuts = cuts or cuts_given(subject, prepared.search, with_changes=False)
        if id in self._summed:
            self._outcome_cuts[id] = cuts
        if is_ranked and (measures is None or cuts.changes is None):
            self.warnings.append((notices.importance_skipped if measures is None else notices.fwi_skipped)(section, id))
        result = result_of(point, cuts, self._method, unit)
        return result | {"importance": measures or {}} if is_ranked else result

    def _enclosed(self, ids: Sequence[str], unit: str | None) -> dict[str, Enclosed]:
        self._on_stage(f"Bounding the logic of {ids[0] if len(ids) == 1 else 'the inner gates'}")
        self._times_enclosed += 1
        return enclose_by_modules(self._logic, self.inputs, ids, self._times_enclosed - 1, _ceiling(unit))


def _ceiling(unit: str | None) -> float:
    return 1.0 if unit is None else math.inf
