"""One independent Markov chain: all that can happen to it within a slice, and the forward-backward pass over that."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.network import Network, in_slice_order, odds_of, truth_of
from engine.timeline import kernels
from engine.timeline.model import EntangledError, Model, Process

_CASE_LIMIT = 2**21
_MEMORY_LIMIT = 2**16
_CELL_LIMIT = 2**28
KEPT_CELLS = 2**22
# What underflow drops cannot matter to evidence that is more likely than this.
_SAFE_LOG_EVIDENCE = math.log(1e-200)
_NODES_PER_GROUP = 8
Sighting = tuple[int, str, bool]  # (slice, node, state)


@dataclass(frozen=True)
class Cases:
    """All that can happen to a chain within a slice. A case is a state, with one way for the chances to fall.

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
    """Do as `np.unique` by rows, for small whole numbers, without its slow comparison of bytes.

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
    """List the cases of every state that the chain can reach within so many slices. Raises EntangledError."""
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


class Chain:
    """Nodes of the network that are independent of all others.

    `signals` are those that the logic above reads, and `patterns` the states that they can have together.
    """

    def __init__(
        self, model: Model, network: Network, members: Sequence[str], signals: list[str], wanted: list[str]
    ) -> None:
        self.signals, self.wanted = signals, wanted
        self._slices = model.slices
        self._cases = cases = cases_of(network, model.processes, members, model.slices)
        self.events = cases.events
        self.remembered = [network[name].reads[0] for name in members if network[name].kind == "previous"]
        self._processes = [model.processes[event] for event in cases.events]
        self.sightings = [
            (slice, name, not negated)
            for name in members
            for negated in (False, True)
            for slice in model.evidence.get((name, negated), ())
        ]
        self._is_plain = len(members) == 1 and not self.remembered

        # Each case falls in one bin of each group, so that one addition serves several nodes.
        groups = [signals, *(wanted[n : n + _NODES_PER_GROUP] for n in range(0, len(wanted), _NODES_PER_GROUP))]
        distinct = [distinct_rows(cases.columns(group)) for group in groups]
        self._states_by_bin: list[BoolArray] = [states for states, _ in distinct]
        self._first_bins = np.cumsum([0, *map(len, self._states_by_bin)], dtype=np.int32)
        self._bins = np.column_stack([bins for _, bins in distinct]) + self._first_bins[:-1]
        self.patterns = self._states_by_bin[0]

    def work(self, observed: bool) -> float:
        """Estimate the work of one pass."""
        changing = sum(not process.is_fixed for process in self._processes)
        moving, reading = self._cases.states * changing * 0.6, len(self._bins) * (len(self._states_by_bin) + 6)
        return self._slices * (3 * moving + 2 * reading + 200 if observed else moving + reading + 20)

    def cells(self) -> int:
        """Count the numbers in the results of one pass."""
        return self._slices * (len(self.patterns) + len(self.wanted))

    def smooth(self, also: Sequence[Sighting] = ()) -> tuple[float, FloatArray, FloatArray]:
        """Compute ln P(its sightings) and, given them, the probability of each pattern and wanted node by slice."""
        sightings = [*self.sightings, *also]
        if self._is_plain and not sightings:
            log_evidence, readings = 0.0, self._plain_readings()
        else:
            log_evidence, readings = self.forward_backward(sightings)
        groups = np.split(readings.T, self._first_bins[1:-1])
        nodes = [np.einsum("bn,bt->nt", *pair) for pair in zip(self._states_by_bin[1:], groups[1:], strict=True)]
        return log_evidence, groups[0], np.concatenate([np.empty((0, self._slices)), *nodes])

    def _plain_readings(self) -> FloatArray:
        """Compute the readings of a lone event or chance in closed form."""
        by_case = np.repeat(self._cases.weight[:, None], self._slices, axis=1)
        for process in self._processes:
            moves = process.moves(np.arange(self._slices, dtype=float))
            by_case = (1 - process.at_start) * moves[0] + process.at_start * moves[1]
        readings = np.zeros((self._first_bins[-1], self._slices))
        for bins, probability in zip(self._bins, by_case, strict=True):
            readings[bins] += probability
        return readings.T

    def forward_backward(self, sightings: Sequence[Sighting], logs: bool = False) -> tuple[float, FloatArray]:
        """Compute ln P(sightings) and each bin's probability by slice, in logarithms if a state nears underflow."""
        cases, readings = self._cases, np.zeros((self._slices, self._first_bins[-1]))
        watched = {name: n for n, name in enumerate(sorted({name for _, name, _ in sightings}))}
        seen = np.full((self._slices, len(watched)), -1, np.int8)
        for slice, name, state in sightings:
            if seen[slice, watched[name]] == (not state):
                return -math.inf, readings
            seen[slice, watched[name]] = state
        informed = max((slice + 1 for slice, _, _ in sightings), default=0)

        first = sum(process.is_fixed for process in self._processes)
        moves = np.array([process.moves(np.ones(1)) for process in self._processes[first:]]).reshape(-1, 2, 2)
        belief, weight, future = self._start(logs), cases.weight, np.ones(cases.states)
        if logs:
            with np.errstate(divide="ignore"):
                moves, weight, future = np.log(moves), np.log(weight), np.log(future)
        table = (cases.source, cases.target, weight, np.ascontiguousarray(cases.columns(list(watched)).T))
        transposed = np.ascontiguousarray(moves.transpose(0, 2, 1))

        # Beliefs are kept for one block of slices. A block before the last evidence is run again on the way back.
        length = min(self._slices, max(KEPT_CELLS // cases.states, math.isqrt(informed), 1))
        kept = np.empty((length, cases.states))

        def advance(belief: FloatArray, start: int) -> tuple[float, bool]:
            return kernels.forwards(belief, kept, *table, seen[start : start + length], first, moves, logs)

        def read(start: int) -> None:
            block = np.s_[start : start + length]
            options = (first, transposed, logs, informed - start)
            kernels.backwards(future, kept, *table, seen[block], *options, self._bins, readings[block])

        log_evidence, faint, checkpoints = 0.0, False, []
        for start in range(0, self._slices, length):
            if start < informed:
                checkpoints.append((start, belief.copy()))
            gained, near_underflow = advance(belief, start)
            log_evidence, faint = log_evidence + gained, faint or near_underflow
            if faint and not logs and log_evidence < _SAFE_LOG_EVIDENCE:
                return self.forward_backward(sightings, logs=True)
            if log_evidence == -math.inf:
                return log_evidence, np.zeros_like(readings)
            if start >= informed:
                read(start)
        for start, belief in reversed(checkpoints):
            if length < self._slices:
                advance(belief, start)
            read(start)
        return log_evidence, readings

    def _start(self, logs: bool) -> FloatArray:
        """Compute the probability of each state in the first slice."""
        joint: FloatArray = np.zeros(1) if logs else np.ones(1)
        for process in self._processes:
            odds = np.array([[1 - process.at_start], [process.at_start]])
            with np.errstate(divide="ignore"):
                joint = (np.log(odds) + joint if logs else odds * joint).ravel()
        belief = np.full(self._cases.states, -math.inf if logs else 0.0)
        belief[: len(joint)] = joint
        return belief
