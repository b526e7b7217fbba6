"""What leads to a bow-tie's top event, an outcome or a group: its sequences, and the worth of each barrier."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from engine.analysis import notices
from engine.analysis.cases import Cases
from engine.evaluation.ranking import ranks
from engine.evaluation.sensitivity import without_and_with
from engine.evaluation.sequences import FoundSequences, family_of_sequences, sequences_in
from engine.evaluation.subjects import Subject, with_moments
from engine.evaluation.vectors import root_values
from engine.logic.diagram import FALSE, TRUE
from engine.logic.model import Term
from engine.logic.store import TooLargeError
from engine.results import CutSet, CutSets, Result, Worth
from engine.study.parts import Element
from engine.study.problems import Problem
from engine.study.references import barriers_of

# In nodes, for all of a study's results together, so that it always gives the same results.
_NODES_FOR_SEQUENCES = 2**24
_NODES_FOR_BARRIERS = 2**21
# What is too large leaves no more than this for each of the results after it.
_NODES_ONCE_SPENT = 2**16


class _Waiting(NamedTuple):
    """A result with barriers that are gates, each of which takes new diagrams."""

    id: str
    result: Result
    gates: list[str]
    size: int
    ceiling: float


class WaysToOutcomes:
    """Adds `cut_sets` and `barriers` to results, within a study's share of work."""

    def __init__(
        self, cases: Cases, position: Mapping[str, int], skip: Collection[str], on_stage: Callable[[str], None]
    ) -> None:
        self._cases, self._logic, self._position = cases, cases.logic, position
        self._skip, self._on_stage = skip, on_stage
        self._nodes_left = _NODES_FOR_SEQUENCES
        self._without_sequences: list[str] = []
        self._waiting: list[_Waiting] = []
        self._replaced: dict[tuple[str, int], dict[str, Sequence[Term]]] = {}

    def add(self, element: Element, result: Result, subject: Subject | None) -> None:
        """Add what the result's own diagram gives, if it has one. `finish` adds the rest."""
        if "cut-sets" not in self._skip:
            result["cut_sets"] = self._sequences(element.id, subject) if subject else None
        if "importance" in self._skip or subject is None or not (ids := barriers_of(self._cases.study, element)):
            return
        perfect, failed = np.minimum(without_and_with(subject.diagram, subject.inputs.points)[..., 0], subject.ceiling)
        level = {event: level for level, event in enumerate(subject.events)}
        # A gate holds its place until it is worked out.
        result["barriers"] = {
            id: _worth(failed[level[id]], perfect[level[id]])
            if id in level
            else _worth(result["point"], result["point"])
            for id in ids
        }
        if gates := [id for id in ids if id in self._logic.formulas]:
            self._waiting.append(_Waiting(element.id, result, gates, len(subject.diagram), subject.ceiling))

    def finish(self) -> Iterator[Problem]:
        """Work out the barriers that are gates, for the smallest results first, and warn of what was too large."""
        nodes_left, skipped = _NODES_FOR_BARRIERS, set()
        for one in sorted(self._waiting, key=lambda one: one.size):
            nodes_left -= one.size * len(one.gates)
            if worths := nodes_left >= 0 and self._worths(one):
                one.result["barriers"] |= worths
            else:
                skipped.add(one.id)
                one.result["barriers"] = {id: own for id, own in one.result["barriers"].items() if id not in one.gates}
        if self._without_sequences:
            yield notices.sequences_skipped(self._without_sequences)
        if skipped:
            yield notices.barriers_skipped([one.id for one in self._waiting if one.id in skipped])

    def _sequences(self, id: str, subject: Subject) -> CutSets | None:
        self._on_stage(f"Finding the sequences of {id}")
        cases, limit = self._cases, max(self._nodes_left, _NODES_ONCE_SPENT)
        try:
            family = family_of_sequences(self._logic, id, subject, limit)
            found = sequences_in(family, self._logic, cases.inputs, cases.study.method.cut_sets_listed)
        except TooLargeError:
            self._nodes_left = 0
            self._without_sequences.append(id)
            return None
        self._nodes_left -= found.size
        return self._as_results(found)

    def _as_results(self, found: FoundSequences) -> CutSets:
        listed = []
        for one, rank in zip(found.listed, ranks(one.probability for one in found.listed), strict=True):
            events = sorted(one.events, key=self._position.__getitem__)
            listed.append(CutSet(events=events, probability=one.probability, rank=rank))
            if one.origin:
                listed[-1]["start"] = one.origin
        return {"count": found.count, "sum": found.sum, "listed": listed}

    def _worths(self, one: _Waiting) -> dict[str, Worth] | None:
        """Evaluate a result with each of its gates replaced by true and by false, or give None if that is too large."""
        self._on_stage(f"Weighing the barriers of {one.id}")
        logic, cases = self._logic, [(gate, literal) for gate in one.gates for literal in (TRUE, FALSE)]
        for case in cases:
            if case not in self._replaced:
                self._replaced[case] = logic.terms_with(*case)
        sums = [self._replaced[case][one.id] for case in cases]
        terms = list(dict.fromkeys(term for own in sums for term in own))
        try:
            diagram = logic.diagram_of(terms)
        except TooLargeError:
            return None
        inputs = self._cases.inputs.rows(diagram.variables)
        values = root_values(with_moments(diagram, logic.timings_in(diagram), inputs), inputs.points)[:, 0].tolist()
        value_of = dict(zip(terms, values, strict=True))
        points = [min(sum(map(value_of.__getitem__, own)), one.ceiling) for own in sums]
        return dict(zip(one.gates, map(_worth, points[::2], points[1::2]), strict=True))


def _worth(failed: float, perfect: float) -> Worth:
    return {"failed": float(failed), "perfect": float(perfect)}
