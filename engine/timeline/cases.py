"""Everything that can happen to one chain within a slice, as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.network import Network, in_slice_order, odds_of, truth_of
from engine.timeline.model import EntangledError, Process

_CASE_LIMIT = 2**21
_MEMORY_LIMIT = 2**16
_CELL_LIMIT = 2**28


@dataclass(frozen=True)
class Cases:
    """A case is a state, with one way for the chances to fall.

    A state is numbered memory × 2ⁿ + the bits of the n events, among the memories that can be reached.
    """

    events: list[str]  # from the lowest bit
    states: int
    source: IntArray
    target: IntArray  # the state that the case leaves, before the events move
    weight: FloatArray
    truth: Mapping[str, BoolArray]

    def columns(self, names: Sequence[str]) -> BoolArray:
        return _columns(self.truth, names, len(self.source))


def _columns(truth: Mapping[str, BoolArray], names: Sequence[str], cases: int) -> BoolArray:
    return np.array([truth[name] for name in names], np.bool_).reshape(len(names), cases).T


def distinct_rows(rows: NDArray[Any]) -> tuple[NDArray[Any], IntArray]:
    """As `np.unique` by rows, for small whole numbers, without its slow comparison of bytes.

    >>> [part.tolist() for part in distinct_rows(np.array([[2, 0], [1, 5], [2, 0]]))]
    [[[1, 5], [2, 0]], [1, 0, 1]]
    """
    keys, span = np.zeros(len(rows), np.int64), 1
    for column in rows.T:
        base = int(column.max(initial=0)) + 1
        if span * base >= 2**62:
            keys, span = np.unique(keys, return_inverse=True)[1], len(rows)
        keys, span = keys * base + column, span * base
    if span > max(4 * len(rows), 1024):
        _, examples, numbers = np.unique(keys, return_index=True, return_inverse=True)
        return rows[examples], numbers.astype(np.int32)
    example = np.full(span, -1)
    example[keys] = np.arange(len(rows))
    return rows[example[example >= 0]], (np.cumsum(example >= 0, dtype=np.int32) - 1)[keys]


def cases_of(network: Network, processes: Mapping[str, Process], members: Sequence[str], slices: int) -> Cases:
    order = in_slice_order(network, members)
    events = sorted((name for name in order if network[name].kind == "event"), key=lambda e: not processes[e].is_fixed)
    memories = [name for name in order if network[name].kind == "previous"]
    remembered = [network[memory].reads[0] for memory in memories]
    too_many = EntangledError(remembered=remembered, events=events)
    room = min(_CASE_LIMIT, _CELL_LIMIT // len(order))

    numbers = {bytes(len(memories)): 0}
    frontier = np.zeros((1, len(memories)), np.bool_)
    parts: list[Cases] = []
    while len(frontier):
        if len(frontier) << len(events) > room:
            raise too_many
        local = np.arange(len(frontier) << len(events), dtype=np.int32)
        truth = {event: local >> bit & 1 == 1 for bit, event in enumerate(events)}
        truth |= {memory: frontier[local >> len(events), column] for column, memory in enumerate(memories)}
        source, weight = local + ((len(numbers) - len(frontier)) << len(events)), np.ones(len(local))
        for name in order:
            if network[name].kind == "noisy":
                false, true = odds_of(network[name], truth, len(source))
                failing, holding = np.flatnonzero(false), np.flatnonzero(true)
                if len(kept := np.concatenate((failing, holding))) > room:
                    raise too_many
                source, weight = source[kept], weight[kept] * np.concatenate((false[failing], true[holding]))
                truth = {other: states[kept] for other, states in truth.items()}
                truth[name] = np.arange(len(kept)) >= len(failing)
            elif name not in truth:
                truth[name] = truth_of(network[name], truth, len(source))
        room -= len(source)

        left, which = distinct_rows(_columns(truth, remembered, len(source)))
        if len(left) > _MEMORY_LIMIT:
            raise too_many
        # What the last slice leaves behind is never read.
        frontier = left[[len(parts) + 1 < slices and row.tobytes() not in numbers for row in left]]
        for row in frontier:
            numbers[row.tobytes()] = len(numbers)
        memory = np.array([numbers.get(row.tobytes(), 0) for row in left], np.int32)[which]
        parts.append(Cases(events, 0, source, memory << len(events) | source & ((1 << len(events)) - 1), weight, truth))
    return Cases(
        events,
        len(numbers) << len(events),
        np.concatenate([part.source for part in parts]),
        np.concatenate([part.target for part in parts]),
        np.concatenate([part.weight for part in parts]),
        {name: np.concatenate([part.truth[name] for part in parts]) for name in order},
    )
