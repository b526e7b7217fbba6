"""Events' values as vectors, and a diagram's value for them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.evaluation import kernels
from engine.judgement.events import Estimate, EventValue
from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import FALSE, TRUE, Diagram
from engine.runtime import in_parallel

CELL_LIMIT = 2**23
_CELLS_IN_CPU_CACHE = 2**16
_FEWEST_COLUMNS = 32  # in a run, as far as CELL_LIMIT allows
_CELLS_FOR_THREADS = 2**22


@dataclass(frozen=True)
class Vectors:
    """One row a variable and one column a vector. `q` is carried beside `p`, since 1 − p can lose every digit."""

    p: FloatArray
    q: FloatArray

    @property
    def width(self) -> int:
        return int(self.p.shape[1])

    def rows(self, rows: Any) -> "Vectors":
        return Vectors(self.p.take(rows, axis=0), self.q.take(rows, axis=0))

    def columns(self, columns: Any) -> "Vectors":
        return Vectors(np.ascontiguousarray(self.p[:, columns]), np.ascontiguousarray(self.q[:, columns]))


@dataclass(frozen=True)
class Inputs:
    """The events' values, by level."""

    points: Vectors
    ends: Vectors  # the cuts' lower ends from α = 0 up, then their upper ends
    has_width: BoolArray

    def rows(self, variables: IntArray) -> "Inputs":
        return Inputs(self.points.rows(variables), self.ends.rows(variables), self.has_width[variables])

    def put(self, variables: Sequence[int], rows: "Inputs") -> None:
        """Overwrite these variables."""
        for whole, part in ((self.points, rows.points), (self.ends, rows.ends)):
            whole.p[variables], whole.q[variables] = part.p, part.q
        self.has_width[variables] = rows.has_width


def inputs_of(events: Sequence[EventValue], levels: int) -> Inputs:
    """Lay the events' points and cuts out as vectors."""

    def table(estimates: list[Estimate]) -> tuple[FloatArray, FloatArray]:
        points = np.array([estimate.point for estimate in estimates], dtype=float).reshape(-1, 1)
        return points, np.array([estimate.cuts for estimate in estimates], dtype=float).reshape(-1, 2 * levels)

    point_p, ends_p = table([event.value for event in events])
    point_q, ends_q = table([event.complement for event in events])
    ends = Vectors(ends_p, ends_q)
    return Inputs(Vectors(point_p, point_q), ends, has_width(ends))


def has_width(ends: Vectors) -> BoolArray:
    """Tell for each row whether its widest cut is more than a point."""
    upper = ends.width // 2
    return np.asarray((ends.p[:, 0] != ends.p[:, upper]) | (ends.q[:, 0] != ends.q[:, upper]))


def chunks(diagram: Diagram, width: int, fewest: int = _FEWEST_COLUMNS) -> Iterator[slice]:
    """Split columns into runs small enough to evaluate together. All but the last are the same power of 2 long."""
    step = 1 << (_fitting(diagram, fewest).bit_length() - 1)
    return (slice(start, min(start + step, width)) for start in range(0, width, step))


def _fitting(diagram: Diagram, fewest: int = _FEWEST_COLUMNS) -> int:
    return max(1, min(CELL_LIMIT // len(diagram), max(fewest, _CELLS_IN_CPU_CACHE // len(diagram))))


def over_time(diagram: Diagram, work: Callable[..., FloatArray], *vectors: Vectors) -> FloatArray:
    """Take the mean of the work over the diagram's moments. Its last axis must be the columns of the vectors."""
    if (moments := diagram.moments) is None:
        return work(*vectors)
    width, mean = vectors[0].width, np.zeros(())
    step = max(1, _fitting(diagram) // width)
    for run in (slice(start, start + step) for start in range(0, len(moments.weights), step)):
        values = work(*(Vectors(*moments.swung(one.p, one.q, run)) for one in vectors))
        mean = mean + np.einsum("m,...mw->...w", moments.weights[run], values.reshape(*values.shape[:-1], -1, width))
    return mean


def over_chunks(work: Callable[[slice], FloatArray], diagram: Diagram, width: int) -> list[FloatArray]:
    """Do the work on each run of columns, on every core if there is enough to do."""
    runs = list(chunks(diagram, width))
    return in_parallel(work, runs) if diagram.work * width >= _CELLS_FOR_THREADS else list(map(work, runs))


def node_values(diagram: Diagram, vectors: Vectors, terminal: int = TRUE) -> FloatArray:
    """Compute each node's probability of leading to this terminal, at one moment."""
    value = np.empty((len(diagram), vectors.width))
    value[FALSE], value[TRUE] = terminal == FALSE, terminal == TRUE
    kernels.upwards(diagram.nodes, 2, vectors.p, vectors.q, value)
    return value


def node_reach(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Compute each node's probability of being reached, summed over the roots."""
    reach = np.zeros((len(diagram), vectors.width))
    for root, scale in zip(diagram.roots.tolist(), diagram.root_scales.tolist(), strict=True):
        reach[root] += scale
    kernels.downwards(diagram.nodes, vectors.p, vectors.q, reach)
    return reach


def root_values(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Compute each root's mean value, for one chunk of vectors."""
    values = over_time(diagram, lambda now: node_values(diagram, now)[diagram.roots], vectors)
    return values if diagram.scales is None else values * diagram.scales[:, None]


def total(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Sum the roots' values, for one chunk of vectors."""
    return np.asarray(root_values(diagram, vectors).sum(axis=0))


def totals(diagram: Diagram, vectors: Vectors) -> FloatArray:
    """Sum the roots' values, for any number of vectors."""
    return np.concatenate(over_chunks(lambda run: total(diagram, vectors.columns(run)), diagram, vectors.width))


def sum_by_level(diagram: Diagram, reach: FloatArray, value: FloatArray, rows: IntArray) -> FloatArray:
    """Sum reach × value[rows[node]] over the nodes of each level."""
    sums = np.zeros((len(diagram.variables), reach.shape[1]))
    kernels.add_by_level(diagram.nodes, reach, value, np.ascontiguousarray(rows), sums)
    return sums
