"""The results' values in every sample, within a fixed amount of memory and of work, and what they amount to."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from engine.evaluation.vectors import totals
from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import fewest_moments
from engine.logic.diagram import Diagram
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.results import Histogram, SampleSummary
from engine.sampling.variables import Variables

# The most variables × samples that are drawn at once, and results × samples or diagram nodes that are held at once.
CELLS = 2**23
# Work is counted in nodes × samples, not in seconds, so that a study always gives the same results.
MOST_WORK = 2**38
_WORK_TO_DRAW = 256
_WORK_TO_SUM_UP = 128
_SAMPLES_FOR_MOMENTS = 32
PERCENTILES = (5, 50, 95)
_BINS = 40
# One sample can lie a hundred powers of ten below the rest, so the outermost ones do not set the histogram's span.
_SPANNED = (0.001, 0.999)
_LOGARITHMIC_FROM = 30
_NO_SPREAD_BELOW = 1e-9


class Simulation:
    """A Monte Carlo run. Sample n is the same state of knowledge in every result, however the work is divided."""

    def __init__(self, logic: Logic, variables: Variables, samples: int, cells: int = CELLS) -> None:
        self._logic, self._variables, self._samples, self._cells = logic, variables, samples, cells
        self.skipped: list[str] = []
        self.cut_off: dict[str, int] = {}

    def run(self, ids: Iterable[str]) -> Iterator[tuple[str, FloatArray]]:
        """Yield each result with its values. Those that would pass the limit of work go to `skipped` instead."""
        for batch in self._batches(ids):
            yield from self._evaluate(batch).items()

    def _batches(self, ids: Iterable[str]) -> Iterator[dict[str, Diagram]]:
        """Group the results that are evaluated together, so that their events are drawn once."""
        batch: dict[str, Diagram] = {}
        drawn: set[int] = set()
        held, work_left = 0, MOST_WORK
        for id in ids:
            try:
                diagram = self._with_moments(self._logic.diagram(id))
            except TooLargeError:
                self.skipped.append(id)
                continue
            if batch and held + self._samples + len(diagram) > self._cells:
                yield batch
                batch, drawn, held = {}, set(), 0
            further = set(diagram.variables.tolist()) - drawn
            work = self._samples * (diagram.work + _WORK_TO_DRAW * len(further) + _WORK_TO_SUM_UP)
            if work > work_left:
                self.skipped.append(id)
                continue
            batch[id] = diagram
            drawn |= further
            held, work_left = held + self._samples + len(diagram), work_left - work
        if batch:
            yield batch

    def _with_moments(self, diagram: Diagram) -> Diagram:
        """Choose the moments of the test cycle by the first few samples."""
        if not (timings := self._logic.timings_in(diagram)):
            return diagram
        names = [self._logic.events[variable] for variable in diagram.variables.tolist()]
        first, _ = self._variables.draw(names, range(_SAMPLES_FOR_MOMENTS))
        moments = fewest_moments(timings, len(diagram), lambda tried: totals(replace(diagram, moments=tried), first))
        return replace(diagram, moments=moments)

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
                values[id][block.start : block.stop] = totals(diagram, rows)
        self.cut_off |= +cut_off
        is_frequency = np.array([name in self._variables.frequencies for name in names], bool)
        for id, diagram in batch.items():
            # Rounding can take a probability just above 1.
            if not is_frequency[used.searchsorted(diagram.variables)].any():
                np.minimum(values[id], 1.0, out=values[id])
        return values


def summary_of(values: FloatArray) -> SampleSummary:
    """Sum up one result's samples as their mean, its standard error, percentiles and a histogram."""
    ordered = np.sort(values)
    least, greatest = float(ordered[0]), float(ordered[-1])
    # Squares of the values themselves could underflow.
    scaled = ordered / (greatest or 1.0)
    percentiles = _quantiles(ordered, [percent / 100 for percent in PERCENTILES])
    return {
        "mean": max(greatest * float(scaled.mean()), least),
        "standard_error": greatest * float(scaled.std(ddof=1)) / math.sqrt(len(values)),
        "percentiles": dict(zip(map(str, PERCENTILES), percentiles, strict=True)),
        "histogram": _histogram(ordered),
    }


def _quantiles(ordered: FloatArray, shares: list[float]) -> list[float]:
    places = np.multiply(shares, len(ordered) - 1)
    return list(map(float, np.interp(places, np.arange(len(ordered)), ordered)))


def _histogram(ordered: FloatArray) -> Histogram:
    """Count the values in bins, the outer two with what lies beyond them. Values without a spread make one bin."""
    low, high = _quantiles(ordered, list(_SPANNED))
    bins = _BINS if high - low > max(_NO_SPREAD_BELOW * high, 1e-300) else 1
    is_logarithmic = bins > 1 and low > 0 and high > _LOGARITHMIC_FROM * low
    edges = (np.geomspace if is_logarithmic else np.linspace)(low, high, bins + 1)
    counts = np.diff([0, *ordered.searchsorted(edges[1:-1]), len(ordered)])
    return {"scale": "log" if is_logarithmic else "linear", "edges": edges.tolist(), "counts": counts.tolist()}
