"""Every result in every slice, by one sweep up the layers for each run of slices."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE, TRUE
from engine.timeline import kernels
from engine.timeline.layers import Layers, Passage
from engine.timeline.model import IMPOSSIBLE, EntangledError, Solution

_ROW_LIMIT = 2**23
_CELLS, _WIDEST_RUN = 2**23, 128
_READINGS_LIMIT = 2**26


@dataclass(frozen=True)
class _Step:
    layer: int
    first: int
    sources: IntArray
    skipping: bool  # for nodes of lower layers, which only see the state of the evidence move on


@dataclass
class _Stage:
    """A layer that the evidence reads, and those above it that it does not. All have the same states."""

    layer: int
    steps: list[_Step] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # of the results that are complete here
    offsets: list[int] = field(default_factory=list)  # of their rows


class Sweep:
    """The pass up the layers, with its work counted beforehand.

    A row holds P(a node of the results' diagram | a state of the evidence, and that the evidence holds). A stage reads
    only the stage below, so two tables take turns. Each starts with the rows of TRUE.
    """

    def __init__(self, layers: Layers, passages: Sequence[Passage], wanted: Sequence[str], slices: int) -> None:
        self._chains, self._passages, self._wanted, self._slices = layers.chains, passages, wanted, slices
        results = layers.results
        self._roots = results.roots
        leads, topmost_user = self._leads(layers)
        roots_in = defaultdict(list)
        for number, layer in enumerate(results.layers[results.roots].tolist()):
            roots_in[layer].append(number)

        self._rows = used = certain = max((len(passage.child) for passage in passages), default=1)
        offsets = np.zeros(len(results.layers), np.int32)
        offsets[FALSE] = -1
        self._stages = [_Stage(len(passages))]
        terms = 0
        for layer in reversed(range(len(passages))):
            (own, children), child = leads[layer], passages[layer].child
            moves = [(own, offsets[children], False)]
            if layers.read_by[layer]:
                lower = np.flatnonzero((results.layers > layer) & (topmost_user < layer)).astype(np.int32)
                moves.append((lower, offsets[lower, None], True))
                self._stages.append(_Stage(layer))
                used = certain
            for nodes, sources, skipping in moves:
                if used + len(nodes) * len(child) > _ROW_LIMIT:
                    raise EntangledError
                if len(nodes):
                    self._stages[-1].steps.append(_Step(layer, used, sources, skipping))
                offsets[nodes] = used + len(child) * np.arange(len(nodes))
                used += len(nodes) * len(child)
                terms += int(np.count_nonzero(child >= 0)) * int(np.count_nonzero(sources >= 0))
            self._rows = max(self._rows, used)
            self._stages[-1].numbers += roots_in[layer]
            self._stages[-1].offsets += offsets[results.roots[roots_in[layer]]].tolist()
        self._width = min(slices, _WIDEST_RUN, max(2, _CELLS // self._rows))

        passes = [len(passage.histories) for passage in passages]
        if sum(chain.cells() * count for chain, count in zip(self._chains, passes, strict=True)) > _READINGS_LIMIT:
            raise EntangledError
        self.work = terms * slices * (0.5 + 10 / self._width)
        for chain, passage in zip(self._chains, passages, strict=True):
            observed = bool(chain.sightings or passage.histories[0])
            self.work += len(passage.histories) * (chain.work(observed) + 200_000 * observed)

    def _leads(self, layers: Layers) -> tuple[list[tuple[IntArray, IntArray]], IntArray]:
        """Find the nodes at which each layer is entered and where they lead, and who first needs each node."""
        results, count = layers.results, len(layers.chains)
        topmost_user = np.full(len(results.layers), count, np.int32)
        topmost_user[results.roots] = results.layers[results.roots]
        # Past the terminals, the deepest layer comes first.
        ends = 2 + np.searchsorted(-results.layers[2:], -np.arange(-1, count), side="right")
        ends = np.append(ends[1:], 2)
        leads, room = [], 4 * _ROW_LIMIT
        for layer, chain in enumerate(layers.chains):
            own = np.arange(ends[layer + 1], ends[layer], dtype=np.int32)
            own = own[topmost_user[own] < count]
            if (room := room - len(own) * len(chain.patterns)) < 0:
                raise EntangledError
            children = results.follow(own, layer, chain.patterns)
            topmost_user[children] = np.minimum(topmost_user[children], layer)
            leads.append((own, children))
        topmost_user[[FALSE, TRUE]] = count
        return leads, topmost_user

    def solve(self) -> Solution:
        """Smooth each chain for each of its histories, and sweep up the layers with those."""
        log_weights, patterns, inner = [], [], []
        for chain, passage in zip(self._chains, self._passages, strict=True):
            smoothed = [chain.smooth(history) for history in passage.histories]
            log_weights.append(np.array([log_weight for log_weight, _, _ in smoothed]))
            patterns.append(np.ascontiguousarray([by_pattern for _, by_pattern, _ in smoothed]))
            inner.append([by_node for _, _, by_node in smoothed])
        log_evidence, shares = _shares(self._passages, log_weights)
        if log_evidence == -math.inf:
            return IMPOSSIBLE

        values: dict[str, FloatArray] = {}
        reach: list[FloatArray] = [np.ones(1)]
        for layer, (chain, passage) in enumerate(zip(self._chains, self._passages, strict=True)):
            flow = reach[-1][:, None] * shares[layer]
            reach.append(np.bincount(np.maximum(passage.child, 0).ravel(), flow.ravel()).astype(float))
            values |= zip(chain.wanted, np.einsum("h,hnt->nt", flow.sum(axis=0), inner[layer]), strict=True)
        values |= zip(self._wanted, self._sweep(shares, patterns, reach), strict=True)
        return Solution(log_evidence, values)

    def _sweep(self, shares: list[FloatArray], patterns: list[FloatArray], reach: list[FloatArray]) -> FloatArray:
        results = np.zeros((len(self._wanted), self._slices))
        results[self._roots == TRUE] = 1
        width = self._width
        upper, lower = np.ones((self._rows, width)), np.ones((self._rows * (len(self._stages) > 1), width))
        ones = np.ones((max((len(passage.histories) for passage in self._passages), default=0), 1, width))
        for at in range(0, self._slices, width):
            for stage in self._stages:
                if stage is not self._stages[0]:
                    upper, lower = lower, upper
                for step in stage.steps:
                    readings = (ones, 0) if step.skipping else (patterns[step.layer], at)
                    evidence = (self._passages[step.layer].child, shares[step.layer])
                    below = lower if step.layer == stage.layer else upper
                    kernels.ascend(below, upper, step.first, step.sources, *evidence, *readings)
                weights = reach[stage.layer]
                rows = np.array(stage.offsets, np.int64)[:, None] + np.arange(len(weights))
                found = np.einsum("s,nst->nt", weights, upper[rows, : self._slices - at])
                results[stage.numbers, at : at + width] = found
        return results


def _shares(passages: Sequence[Passage], log_weights: Sequence[FloatArray]) -> tuple[float, list[FloatArray]]:
    """Compute ln P(evidence) and, by layer, P(history | state, and that the evidence holds)."""
    below, shares = np.zeros(1), []
    for passage, log_weight in zip(reversed(passages), reversed(log_weights), strict=True):
        joint = np.where(passage.child >= 0, log_weight + below[passage.child], -math.inf)
        largest = joint.max(axis=1)
        possible = largest > -math.inf
        share = np.exp(joint - np.where(possible, largest, 0)[:, None])
        total = np.where(possible, share.sum(axis=1), 1)
        shares.append(share / total[:, None])
        below = largest + np.log(total)
    return float(below[0]), shares[::-1]
