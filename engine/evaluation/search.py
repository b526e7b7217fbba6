"""Which corners need to be tried for a result's bounds.

A module is a run of levels that the rest of the diagram sees only as one event, such as a barrier with its causes.
If each of its events moves it one way, it has two ends however many they are. `stages` prunes what is left.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.bounds import Corners, can_search, opposite, true_directions
from engine.evaluation.stages import Stage, highest_parents, level_starts, shortlist, stages_of
from engine.evaluation.vectors import Inputs, Vectors
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import HIGH, LEVEL, LOW, Diagram
from engine.logic.formulas import BOTH_WAYS, LOWERS
from engine.logic.store import TooLargeError

# Up to these many events, or choices, trying all corners costs less than finding modules, or going by stages.
_FEW_EVENTS, _FEW_CHOICES = 5, 8
_MOST_NODES = 2**15
# In nodes × vectors. Stages go through each substitute and level in turn, where one corner's slopes serve them all.
_MOST_WORK_FOR_SUBSTITUTES = 2**31
_PASSES_FOR_SLOPES = 6

_is_pruned = ContextVar("is_pruned", default=True)


@dataclass(frozen=True)
class Search:
    """What a diagram's logic alone tells about the corners of its bounds. Arrays go by level."""

    diagram: Diagram
    is_searched: BoolArray  # it acts both ways
    is_reversed: BoolArray  # it lowers the result or, if it is searched, its module
    leader: NDArray[np.intp]  # the first level of its module, or else its own
    is_pruned: bool

    @cached_property
    def stages(self) -> list[Stage]:
        # Tested events are tied to each other through time, so no level is the border between two parts.
        if not self.is_pruned or self.diagram.moments:
            return []
        stages = stages_of(self.diagram, self.is_searched, np.unique(self.leader[self.is_searched]).tolist())
        return stages if len(stages) > 1 else []

    def corners(self, inputs: Inputs) -> Corners:
        """Put each event that acts one way at its known end, and leave the others that have width to be searched."""
        ends = inputs.ends if inputs.has_width.any() else inputs.ends.columns([0, 0])
        searched = np.flatnonzero(inputs.has_width & self.is_searched)
        start = ends
        if len(lowering := np.flatnonzero(inputs.has_width & self.is_reversed)):
            start, others = Vectors(ends.p.copy(), ends.q.copy()), opposite(ends.rows(lowering))
            start.p[lowering], start.q[lowering] = others.p, others.q
        bits = np.unique(self.leader[searched], return_inverse=True)[1] if len(searched) else searched
        return Corners(start, searched, opposite(start.rows(searched)), bits)

    @cached_property
    def _work_by_stages(self) -> int:
        return sum(stage.work for stage in self.stages)

    def goes_by_stages(self, corners: Corners) -> bool:
        if corners.per_bound <= 1 << _FEW_CHOICES or not self.stages:
            return False
        return self._work_by_stages < len(self.diagram) * corners.per_bound

    def work(self, diagram: Diagram, corners: Corners) -> int:
        """Count the work of searching for one bound."""
        return self._work_by_stages if self.goes_by_stages(corners) else diagram.work * corners.per_bound

    def pruned(self, diagram: Diagram, corners: Corners, substitutes: Sequence[Vectors] = ()) -> Corners | None:
        """Keep the corners that are best as they are or with one level at a substitute. None if that does not pay."""
        if not self.goes_by_stages(corners):
            return None
        work = self._work_by_stages * len(substitutes) * len(diagram.variables)
        if work * corners.bounds > _MOST_WORK_FOR_SUBSTITUTES:
            return None
        if can_search(diagram, corners) and work > _PASSES_FOR_SLOPES * diagram.work * corners.per_bound:
            return None
        with suppress(TooLargeError):
            return shortlist(diagram, self.stages, corners, substitutes)
        return None

    def is_affordable(self, diagram: Diagram, corners: Corners) -> bool:
        return can_search(diagram, corners) or self.goes_by_stages(corners)


@contextmanager
def without_pruning() -> Iterator[None]:
    """Within this, bounds are found in the plain way, which stored results may have.

    A search tries every corner of the single events, and gives outer bounds if those are too many. A module that is too
    large gets plain diagrams.
    """
    token = _is_pruned.set(False)
    try:
        yield
    finally:
        _is_pruned.reset(token)


def is_plain() -> bool:
    """Tell whether this is within `without_pruning`."""
    return not _is_pruned.get()


def search_of(diagram: Diagram, written: IntArray, wanted: BoolArray) -> Search:
    """Plan the search for a diagram's bounds, where the wanted levels are those that may have width."""
    directions = true_directions(diagram, written, wanted)
    is_searched, is_reversed, leader = directions == BOTH_WAYS, directions == LOWERS, np.arange(len(directions))
    has_many = int(np.count_nonzero(is_searched & wanted)) > _FEW_EVENTS
    is_pruned = not is_plain() and has_many and len(diagram) <= _MOST_NODES
    if is_pruned:
        may_join = is_searched.copy()
        if diagram.moments:
            may_join[diagram.moments.rows] = False
        for first, ways in _modules(diagram, may_join):
            leader[first : first + len(ways)], is_reversed[first : first + len(ways)] = first, ways == LOWERS
    return Search(diagram, is_searched, is_reversed, leader, is_pruned)


def _modules(diagram: Diagram, may_join: BoolArray) -> Iterator[tuple[int, IntArray]]:
    """Yield the first level of each largest module whose events all move it one way, and those ways."""
    nodes, ends = diagram.nodes.tolist(), level_starts(diagram)
    entered_from = np.full(len(ends), len(ends))
    np.minimum.at(entered_from, diagram.nodes[:, LEVEL], highest_parents(diagram))
    joins_up_to = np.where(may_join, entered_from[:-1], -1).tolist()
    first = 0
    while first < len(may_join):
        found, entries = None, tuple(range(ends[first + 1], ends[first]))
        for module in _modules_from(nodes, entries, joins_up_to) if may_join[first] else ():
            count = len(module.variables)
            ways = true_directions(module, np.full(count, BOTH_WAYS, np.int32), np.ones(count, np.bool_))
            # It would act both ways in any larger module too.
            if (ways == BOTH_WAYS).any():
                break
            found = ways
        if found is not None:
            yield first, found
        first += 1 if found is None else len(found)


def _modules_from(nodes: list[list[int]], entries: tuple[int, ...], joins_up_to: list[int]) -> Iterator[Diagram]:
    """Yield the logic of each module that starts with these nodes, which are all of one level, the smallest first.

    It follows them side by side. Wherever they have kept in step and just two ways lead on, a module ends.
    """
    first = nodes[entries[0]][LEVEL]
    ways_on, passed = [entries], dict[tuple[int, ...], list[tuple[int, ...]]]()
    for level in range(first, len(joins_up_to)):
        here = [way for way in ways_on if any(nodes[node][LEVEL] == level for node in way)]
        if level > first and (joins_up_to[level] < first or any(nodes[n][LEVEL] > level for way in here for n in way)):
            return
        passed |= {way: [tuple(nodes[node][side] for node in way) for side in (LOW, HIGH)] for way in here}
        reached = dict.fromkeys([*ways_on, *(child for way in here for child in passed[way])])
        ways_on = [way for way in reached if way not in passed]
        if level > first and len(ways_on) == 2:
            count, number = level + 1 - first, {way: row for row, way in enumerate([*ways_on, *reversed(passed)])}
            own = [[nodes[way[0]][LEVEL] - first, *map(number.__getitem__, passed[way])] for way in reversed(passed)]
            rows = np.array([[count, 0, 0], [count, 1, 1], *own], np.int32)
            yield Diagram(rows, np.array([len(rows) - 1], np.int32), np.arange(count, dtype=np.int32))
