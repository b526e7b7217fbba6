"""One independent Markov chain, and the forward-backward pass over its states."""

import math
from collections.abc import Sequence

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import BoolArray
from engine.logic.network import Network
from engine.timeline import kernels
from engine.timeline.cases import cases_of, distinct_rows
from engine.timeline.model import Model

_KEPT_CELLS = 2**22
# What underflow drops cannot matter to evidence that is more likely than this.
_SAFE_LOG_EVIDENCE = math.log(1e-200)
_NODES_PER_GROUP = 8

Sighting = tuple[int, str, bool]  # (slice, node, state)


class Chain:
    """`signals` are the nodes that the logic above reads, and `patterns` the states that they can have together."""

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
        """Of one pass."""
        changing = sum(not process.is_fixed for process in self._processes)
        moving, reading = self._cases.states * changing * 0.6, len(self._bins) * (len(self._states_by_bin) + 6)
        return self._slices * (3 * moving + 2 * reading + 200 if observed else moving + reading + 20)

    def cells(self) -> int:
        """Of the results of one pass."""
        return self._slices * (len(self.patterns) + len(self.wanted))

    def smooth(self, also: Sequence[Sighting] = ()) -> tuple[float, FloatArray, FloatArray]:
        """ln P(its sightings) and, given them, the probability of each pattern and each wanted node by slice."""
        sightings = [*self.sightings, *also]
        if self._is_plain and not sightings:
            log_evidence, readings = 0.0, self._plain_readings()
        else:
            log_evidence, readings = self._pass(sightings)
        groups = np.split(readings.T, self._first_bins[1:-1])
        nodes = [np.einsum("bn,bt->nt", *pair) for pair in zip(self._states_by_bin[1:], groups[1:], strict=True)]
        return log_evidence, groups[0], np.concatenate([np.empty((0, self._slices)), *nodes])

    def _plain_readings(self) -> FloatArray:
        """Of a lone event or chance, in closed form."""
        by_case = np.repeat(self._cases.weight[:, None], self._slices, axis=1)
        for process in self._processes:
            moves = process.moves(np.arange(self._slices, dtype=float))
            by_case = (1 - process.at_start) * moves[0] + process.at_start * moves[1]
        readings = np.zeros((self._first_bins[-1], self._slices))
        for bins, probability in zip(self._bins, by_case, strict=True):
            readings[bins] += probability
        return readings.T

    def _pass(self, sightings: Sequence[Sighting], logs: bool = False) -> tuple[float, FloatArray]:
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
        length = min(self._slices, max(_KEPT_CELLS // cases.states, math.isqrt(informed), 1))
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
                return self._pass(sightings, logs=True)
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
        joint: FloatArray = np.zeros(1) if logs else np.ones(1)
        for process in self._processes:
            odds = np.array([[1 - process.at_start], [process.at_start]])
            with np.errstate(divide="ignore"):
                joint = (np.log(odds) + joint if logs else odds * joint).ravel()
        belief = np.full(self._cases.states, -math.inf if logs else 0.0)
        belief[: len(joint)] = joint
        return belief
