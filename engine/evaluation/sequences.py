"""The accident sequences of an outcome, a group or a bow-tie: its minimal cut sets, found for each start apart."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.evaluation.cut_sets import chances_in, sum_of
from engine.evaluation.likeliest import Chances, likeliest_sets
from engine.evaluation.subjects import Subject
from engine.evaluation.vectors import Inputs, Vectors, node_values
from engine.logic.cut_sets import count_by_order, minimal_cut_sets
from engine.logic.diagram import Diagram
from engine.logic.formulas import RAISES, Origin
from engine.logic.model import Logic

_WHOLE_IN_A_FLOAT = 2**53


class FoundSequence(NamedTuple):
    origin: Origin  # empty where the result is a probability
    events: list[str]
    probability: float


@dataclass(frozen=True)
class FoundSequences:
    count: int
    sum: float
    listed: list[FoundSequence]
    size: int  # the nodes that they took


@dataclass(frozen=True)
class Family:
    """All of a result's sequences, with a root for each origin. The variables of `sets` are levels of `source`."""

    source: Diagram
    sets: Diagram
    origins: list[Origin]
    events: list[str]  # by the levels of `sets`

    def chances(self, logic: Logic, inputs: Inputs) -> Chances:
        return chances_in(self.sets, inputs.points.rows(self.source.variables), logic.timings_in(self.source))


def family_of_sequences(logic: Logic, id: str, subject: Subject, limit: int | None = None) -> Family:
    """Build the diagram of a result's sequences, in at most `limit` nodes. Raises TooLargeError."""
    by_origin = logic.terms_by_origin(id) if subject.ceiling > 1 else {"": logic.terms[id][0]}
    terms = list(by_origin.values())
    source = subject.diagram if terms == logic.terms[id] else logic.diagram_of(terms)
    names = [logic.events[variable] for variable in source.variables.tolist()]
    sets = minimal_cut_sets(source, all(subject.ways[name] == RAISES for name in names), limit)
    return Family(source, sets, list(by_origin), [names[level] for level in sets.variables.tolist()])


def sequences_in(family: Family, logic: Logic, inputs: Inputs, listed: int) -> FoundSequences:
    """Count and sum the sequences, and list the likeliest. Raises TooLargeError."""
    sets, count = family.sets, _count(family.sets)
    chances = family.chances(logic, inputs)
    found = [
        FoundSequence(family.origins[one.root], [family.events[level] for level in one.levels], one.probability)
        for one in likeliest_sets(sets, chances, listed)
    ]
    return FoundSequences(count, sum_of(sets, chances), found, len(sets))


def _count(sets: Diagram) -> int:
    ones = np.ones((len(sets.variables), 1))
    if (count := float(node_values(sets, Vectors(ones, ones))[sets.roots].sum())) < _WHOLE_IN_A_FLOAT:
        return int(count)
    return sum(sum(count_by_order(replace(sets, roots=root)).values()) for root in sets.roots[:, None])
