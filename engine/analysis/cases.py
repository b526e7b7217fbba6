"""A study's results for other values of its events, many cases at a time.

Scenarios, variations, plans, the history of records and the panel's span are all such cases. Their values stand side by
side as more columns, so that each result's diagram is walked once for all of them.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.analysis.figures import integration_weights
from engine.evaluation.bounds import ALWAYS_SEARCHED, can_search
from engine.evaluation.search import Search, search_of
from engine.evaluation.subjects import Subject, cuts_given, subject_of, with_moments
from engine.evaluation.vectors import Inputs, Vectors, has_width, inputs_of, totals
from engine.judgement.events import EventValue, part_values
from engine.judgement.fuzzy import FloatArray
from engine.logic.formulas import formula_of_group
from engine.logic.model import Logic
from engine.study.common_causes import parts_of
from engine.study.losses import Reached
from engine.study.schema import Group, Method, Study

_NODES_KEPT = 2**22
_CELLS_IN_A_BATCH = 2**21
_JOINED = "joined outcomes"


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

    size: int
    inputs: Inputs

    def cases(self) -> Iterator[Inputs]:
        """Take them apart again."""
        columns = np.arange(self.inputs.ends.width).reshape(2, self.size, -1)
        for case in range(self.size):
            ends = self.inputs.ends.columns(columns[:, case].ravel())
            yield Inputs(self.inputs.points.columns([case]), ends, has_width(ends))

    def by_case(self, ends: FloatArray) -> FloatArray:
        """Give each case's ends a row of their own."""
        return ends.reshape(2, self.size, -1).transpose(1, 0, 2).reshape(self.size, -1)


class Figures(NamedTuple):
    """One result, with a row for each case."""

    points: FloatArray
    ends: FloatArray
    exact: list[bool]

    def triples(self, method: Method) -> FloatArray:
        """Give each case's point, its fuzzy value, and the top of its range."""
        weights = np.tile(integration_weights(method.integration, method.alpha_levels), 2) / 2
        return np.column_stack((self.points, self.ends @ weights, self.ends[:, method.alpha_levels]))


class Cases:
    """Keeps a study's diagrams, and evaluates them for any values of its events."""

    def __init__(self, study: Study, logic: Logic, values: Mapping[str, EventValue], inputs: Inputs) -> None:
        self.study, self.logic, self.values, self.inputs = study, logic, values, inputs
        self._level = {id: level for level, id in enumerate(logic.events)}
        # Other answers or fewer records can give an event a width that it lacks.
        unsure = {one.id for one in study.events if (own := study.valued(one)).ratings or own.masses or own.records}
        unsure |= {name for name, part in parts_of(study).items() if not unsure.isdisjoint(part.members)}
        self._may_have_width = inputs.has_width | np.array([id in unsure for id in logic.events], np.bool_)
        self._kept: dict[str | Reached, Prepared] = {}
        self._nodes_kept = 0

    def prepared(self, id: str | Reached, is_frequency: bool | None = None) -> Prepared:
        """Build a result's diagram, or take the one that is kept. Raises TooLargeError."""
        if id in self._kept:
            return self._kept[id]
        if isinstance(id, Reached):
            formula = formula_of_group(self.study, self.logic.formulas, [one for one, _ in id.scales], id.per)
            subject = subject_of(self.logic.with_formula(_JOINED, formula), self.inputs, _JOINED, id.per is not None)
        else:
            if is_frequency is None:
                is_frequency = self.study.unit_of(self.study.elements[id]) is not None
            subject = subject_of(self.logic, self.inputs, id, is_frequency)
        wanted = self._may_have_width[subject.diagram.variables]
        prepared = Prepared(subject, search_of(subject.diagram, subject.written, wanted))
        if self._nodes_kept + (size := len(subject.diagram) + subject.inputs.ends.p.size // 2) <= _NODES_KEPT:
            self._kept[id], self._nodes_kept = prepared, self._nodes_kept + size
        return prepared

    def parts(self, id: str | Reached) -> list[Prepared]:
        """Prepare the results whose bounds add up to this one's, each in its unit. Raises TooLargeError."""
        group = self.study.elements[id] if isinstance(id, str) else None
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
        waiting = iter(cases)
        while some := list(islice(waiting, self.batch_size)):
            yield batch_of(some)

    @property
    def batch_size(self) -> int:
        return max(1, _CELLS_IN_A_BATCH // max(1, self.inputs.ends.p.size))

    def points(self, id: str, batch: Batch) -> FloatArray:
        """Compute a result's point in each case. Raises TooLargeError."""
        ends = batch.inputs.ends.columns([0, batch.inputs.ends.width // 2])
        return _points(self._at(self.prepared(id), replace(batch.inputs, ends=ends)))

    def figures(self, id: str | Reached, batch: Batch) -> Figures:
        """Compute a result's point and cuts in each case. Raises TooLargeError."""
        whole, parts = self.prepared(id), self.parts(id)
        subject = self._at(whole, batch.inputs)
        found = [_cuts(subject if part is whole else self._at(part, batch.inputs), part, batch) for part in parts]
        ends = np.minimum(np.sum([ends for ends, _ in found], axis=0), subject.ceiling)
        return Figures(_points(subject), ends, list(map(all, zip(*(exact for _, exact in found), strict=True))))

    def _at(self, prepared: Prepared, inputs: Inputs) -> Subject:
        subject = prepared.at(inputs)
        if subject.diagram.moments is None:
            return subject
        timings = self.logic.timings_in(subject.diagram)
        return replace(subject, diagram=with_moments(subject.diagram, timings, subject.inputs))


def batch_of(cases: Sequence[Inputs]) -> Batch:
    if len(cases) == 1:
        return Batch(1, cases[0])
    half = cases[0].ends.width // 2
    sides = [Vectors(one.ends.p[:, side], one.ends.q[:, side]) for side in np.s_[:half, half:] for one in cases]
    wide = np.any([one.has_width for one in cases], axis=0)
    return Batch(len(cases), Inputs(_side_by_side([one.points for one in cases]), _side_by_side(sides), wide))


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


def _points(subject: Subject) -> FloatArray:
    return np.minimum(totals(subject.diagram, subject.inputs.points), subject.ceiling)


def _cuts(subject: Subject, prepared: Prepared, batch: Batch) -> tuple[FloatArray, list[bool]]:
    """Find the cuts of each case, as an analysis of it alone would."""
    count, width = batch.size, batch.inputs.ends.width // batch.size
    if not subject.inputs.has_width.any():
        values = totals(subject.diagram, subject.inputs.ends.columns(np.arange(count) * (width // 2)))
        return values[:, None].repeat(width, axis=1), [True] * count
    if count > 1 and prepared.search.corners(subject.inputs).per_bound > 1 << ALWAYS_SEARCHED:
        alone = (replace(subject, inputs=case) for case in Batch(count, subject.inputs).cases())
        each = [cuts_given(one, prepared.search, with_changes=False) for one in alone]
        return np.array([cuts.ends for cuts in each]), [cuts.exact for cuts in each]
    cuts = cuts_given(subject, prepared.search, with_changes=False)
    return batch.by_case(cuts.ends), [cuts.exact] * count
