"""The results' values in every sample, within a fixed amount of memory and of work."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from engine.evaluation.vectors import Vectors, over_chunks, total
from engine.judgement.fuzzy import FloatArray
from engine.logic.diagram import Diagram
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.sampling.variables import Variables

# The most variables × samples that are drawn at once, and results × samples or diagram nodes that are held at once.
CELLS = 2**23
# Work is counted in nodes × samples, not in seconds, so that a study always gives the same results.
MOST_WORK = 2**38
_WORK_TO_DRAW = 256
_WORK_TO_SUM_UP = 128


def values_of(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """The sum of the diagram's roots in each column. `vectors` has a row for each of its levels."""
    return np.concatenate(over_chunks(lambda run: total(diagram, vectors.columns(run)), diagram, vectors.width))


class Simulation:
    """Sample number n is the same state of knowledge in every result, however the work is divided."""

    def __init__(self, logic: Logic, variables: Variables, samples: int, cells: int = CELLS) -> None:
        self._logic, self._variables, self._samples, self._cells = logic, variables, samples, cells
        self.skipped: list[str] = []
        self.cut_off: dict[str, int] = {}

    def run(self, ids: Iterable[str]) -> Iterator[tuple[str, FloatArray]]:
        """Each result with its values. Those that would pass the limit of work go to `skipped` instead."""
        for batch in self._batches(ids):
            yield from self._evaluate(batch).items()

    def _batches(self, ids: Iterable[str]) -> Iterator[dict[str, Diagram]]:
        """Results that are evaluated together, so that their events are drawn once."""
        batch: dict[str, Diagram] = {}
        drawn: set[int] = set()
        held, work_left = 0, MOST_WORK
        for id in ids:
            try:
                diagram = self._logic.diagram(id)
            except TooLargeError:
                self.skipped.append(id)
                continue
            if batch and held + self._samples + len(diagram) > self._cells:
                yield batch
                batch, drawn, held = {}, set(), 0
            further = set(diagram.variables.tolist()) - drawn
            work = self._samples * (len(diagram) + _WORK_TO_DRAW * len(further) + _WORK_TO_SUM_UP)
            if work > work_left:
                self.skipped.append(id)
                continue
            batch[id] = diagram
            drawn |= further
            held, work_left = held + self._samples + len(diagram), work_left - work
        if batch:
            yield batch

    def _evaluate(self, batch: Mapping[str, Diagram]) -> dict[str, FloatArray]:
        used = np.unique(np.concatenate([diagram.variables for diagram in batch.values()]))
        names = [self._logic.events[variable] for variable in used.tolist()]
        values = {id: np.empty(self._samples) for id in batch}
        step, cut_off = max(1, self._cells // max(1, len(names))), Counter[str]()
        for start in range(0, self._samples, step):
            block = range(start, min(start + step, self._samples))
            vectors, counts = self._variables.draw(names, block)
            cut_off.update(counts)
            for id, diagram in batch.items():
                rows = vectors.rows(used.searchsorted(diagram.variables))
                values[id][block.start : block.stop] = values_of(diagram, rows)
        self.cut_off |= +cut_off
        is_frequency = np.array([name in self._variables.frequencies for name in names], bool)
        for id, diagram in batch.items():
            # Rounding can take a probability just above 1.
            if not is_frequency[used.searchsorted(diagram.variables)].any():
                np.minimum(values[id], 1.0, out=values[id])
        return values
