"""A study's results for other values of its events, many cases at a time.

Scenarios, variations, the history of records and the panel's span are all such cases. Their values stand side by side
as more columns, so that each result's diagram is walked once for all of them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.analysis.figures import integration_weights
from engine.evaluation.bounds import ALWAYS_SEARCHED, can_search
from engine.evaluation.search import Search, search_of
from engine.evaluation.subjects import Subject, cuts_given, subject_of, with_moments
from engine.evaluation.vectors import Inputs, Vectors, inputs_of, totals
from engine.judgement.events import EventValue, part_values
from engine.judgement.fuzzy import FloatArray
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.results.rule import Rule
from engine.study.common_causes import parts_of
from engine.study.schema import Group, Study

_NODES_KEPT = 2**22
_CELLS_IN_A_BATCH = 2**21


@dataclass(frozen=True)
class Prepared:
    """A result's diagram, with the search that its bounds need."""

    subject: Subject
    search: Search

    def at(self, inputs: Inputs) -> Subject:
        return replace(self.subject, inputs=inputs.rows(self.subject.diagram.variables))

    @property
    def is_searchable(self) -> bool:
        return self.search.is_affordable(self.subject.diagram, self.search.corners(self.subject.inputs))

    @property
    def work(self) -> int:
        """The work of finding its bounds once. Pruning is counted on only where it is needed."""
        diagram, inputs = self.subject.diagram, self.subject.inputs
        corners = self.search.corners(inputs)
        if can_search(diagram, every := corners.one_by_one()):
            return inputs.ends.width * diagram.work * every.per_bound
        return inputs.ends.width * (self.search.work(diagram, corners) if self.is_searchable else 2 * diagram.work)


class Batch(NamedTuple):
    """Cases side by side: a point each, and the lower ends of all before their upper ends."""

    cases: Sequence[Inputs]
    inputs: Inputs


class Figures(NamedTuple):
    """One result, with a row for each case."""

    points: FloatArray
    ends: FloatArray
    exact: list[bool]


class Cases:
    """Keeps a study's diagrams, and evaluates them for any values of its events."""

    def __init__(self, study: Study, logic: Logic, values: Mapping[str, EventValue], inputs: Inputs) -> None:
        self.study, self.logic, self.values, self.inputs = study, logic, values, inputs
        self._level = {id: level for level, id in enumerate(logic.events)}
        # Other answers or fewer records can give an event a width that it lacks.
        unsure = {one.id for one in study.events if (own := study.valued(one)).ratings or own.masses or own.records}
        unsure |= {name for name, part in parts_of(study).items() if not unsure.isdisjoint(part.members)}
        self._may_have_width = inputs.has_width | np.array([id in unsure for id in logic.events], np.bool_)
        self._kept: dict[str, Prepared] = {}
        self._nodes_kept = 0

    def prepared(self, id: str, is_frequency: bool | None = None) -> Prepared:
        """Build a result's diagram, or take the one that is kept. Raises TooLargeError."""
        if id in self._kept:
            return self._kept[id]
        if is_frequency is None:
            is_frequency = self.study.unit_of(self.study.elements[id]) is not None
        subject = subject_of(self.logic, self.inputs, id, is_frequency)
        wanted = self._may_have_width[subject.diagram.variables]
        prepared = Prepared(subject, search_of(subject.diagram, subject.written, wanted))
        if self._nodes_kept + (size := len(subject.diagram) + subject.inputs.ends.p.size // 2) <= _NODES_KEPT:
            self._kept[id], self._nodes_kept = prepared, self._nodes_kept + size
        return prepared

    def parts(self, id: str) -> list[Prepared]:
        """Prepare the results whose bounds add up to this one's, each in its unit. Raises TooLargeError."""
        group = self.study.elements[id]
        if not (isinstance(group, Group) and sums_bounds(self.study, group)):
            return [self.prepared(id)]
        scales = {one: self.study.scale_in(group, self.study.elements[one]) for one in group.outcomes}
        return [_scaled(self.prepared(one), scale) for one, scale in scales.items()]

    def changed(self, values: Mapping[str, EventValue], inputs: Inputs | None = None) -> Inputs:
        """Copy the study's inputs, or those given, with these values for some events."""
        inputs = (inputs or self.inputs).rows(np.arange(len(self._level), dtype=np.int32))
        if not self.study.cause_of.keys().isdisjoint(values):
            values = {**values, **part_values(self.study, {**self.values, **values})}
        own = {self._level[id]: value for id, value in values.items() if id in self._level}
        inputs.put(list(own), inputs_of(list(own.values()), inputs.ends.width // 2))
        return inputs

    def batches(self, cases: Iterable[Inputs]) -> Iterator[Batch]:
        waiting, size = iter(cases), max(1, _CELLS_IN_A_BATCH // max(1, self.inputs.ends.p.size))
        while some := list(islice(waiting, size)):
            yield batch_of(some)

    def figures(self, id: str, batch: Batch) -> Figures:
        """Compute a result's point and cuts in each case. Raises TooLargeError."""
        whole, parts = self.prepared(id), self.parts(id)
        subject = self._at(whole, batch.inputs)
        found = [_cuts(subject if part is whole else self._at(part, batch.inputs), part, batch) for part in parts]
        ends = np.minimum(np.sum([ends for ends, _ in found], axis=0), subject.ceiling)
        points = np.minimum(totals(subject.diagram, subject.inputs.points), subject.ceiling)
        return Figures(points, ends, list(map(all, zip(*(exact for _, exact in found), strict=True))))

    def verdicts(self, rule: Rule, batch: Batch, known: Mapping[str, Figures] = {}) -> list[dict[str, str | None]]:
        """Judge each case, but for its timeline. A result that is too large to solve has no verdict."""
        method, found = self.study.method, [dict.fromkeys(rule.ids) for _ in batch.cases]
        weights = np.tile(integration_weights(method.integration, method.alpha_levels), 2) / 2
        for id in rule.ids:
            with suppress(TooLargeError):
                points, ends, _ = known.get(id) or self.figures(id, batch)
                rows = zip(found, points.tolist(), (ends @ weights).tolist(), ends.max(axis=1).tolist(), strict=True)
                for verdicts, point, fuzzy, worst in rows:
                    verdicts[id] = rule.of_figures(id, {"point": point, "fuzzy": fuzzy, "worst": worst})
        return found

    def work_to_judge(self, rule: Rule) -> int:
        """Count the work of judging one case."""
        work = 0
        for id in rule.ids:
            with suppress(TooLargeError):
                work += sum(part.work for part in self.parts(id))
        return work

    def _at(self, prepared: Prepared, inputs: Inputs) -> Subject:
        subject = prepared.at(inputs)
        if subject.diagram.moments is None:
            return subject
        timings = self.logic.timings_in(subject.diagram)
        return replace(subject, diagram=with_moments(subject.diagram, timings, subject.inputs))


def batch_of(cases: Sequence[Inputs]) -> Batch:
    if len(cases) == 1:
        return Batch(cases, cases[0])
    half = cases[0].ends.width // 2
    sides = [Vectors(one.ends.p[:, side], one.ends.q[:, side]) for side in np.s_[:half, half:] for one in cases]
    has_width = np.any([one.has_width for one in cases], axis=0)
    return Batch(cases, Inputs(_side_by_side([one.points for one in cases]), _side_by_side(sides), has_width))


def sums_bounds(study: Study, group: Group) -> bool:
    """Tell whether a group's bounds are the sums of its outcomes'. Probabilities of different trees do not add up."""
    if study.method.group_bounds != "sum":
        return False
    return study.unit_of(group) is not None or len({study.tree_of[id].id for id in group.outcomes}) == 1


def _side_by_side(vectors: Sequence[Vectors]) -> Vectors:
    return Vectors(np.hstack([one.p for one in vectors]), np.hstack([one.q for one in vectors]))


def _scaled(prepared: Prepared, scale: float) -> Prepared:
    diagram = prepared.subject.diagram
    scaled = replace(prepared.subject, diagram=replace(diagram, scales=diagram.root_scales * scale))
    return prepared if scale == 1 else replace(prepared, subject=scaled)


def _cuts(subject: Subject, prepared: Prepared, batch: Batch) -> tuple[FloatArray, list[bool]]:
    """Find the cuts of each case, as an analysis of it alone would."""
    count, width = len(batch.cases), batch.cases[0].ends.width
    if not subject.inputs.has_width.any():
        values = totals(subject.diagram, subject.inputs.ends.columns(np.arange(count) * (width // 2)))
        return values[:, None].repeat(width, axis=1), [True] * count
    if count > 1 and prepared.search.corners(subject.inputs).per_bound > 1 << ALWAYS_SEARCHED:
        alone = (replace(subject, inputs=case.rows(subject.diagram.variables)) for case in batch.cases)
        each = [cuts_given(one, prepared.search, with_changes=False) for one in alone]
        return np.array([cuts.ends for cuts in each]), [cuts.exact for cuts in each]
    cuts = cuts_given(subject, prepared.search, with_changes=False)
    return cuts.ends.reshape(2, count, -1).transpose(1, 0, 2).reshape(count, -1), [cuts.exact] * count
