"""Every result in every slice, by one sweep up the layers for each run of slices."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE, TRUE
from engine.timeline import kernels
from engine.timeline.histories import Passage
from engine.timeline.layers import Layers
from engine.timeline.model import IMPOSSIBLE, EntangledError, Solution

_ROW_LIMIT = 2**23
_CELLS, _WIDEST_RUN = 2**23, 64
_READINGS_LIMIT = 2**26


@dataclass(frozen=True)
class _Step:
    layer: int
    first: int
    sources: IntArray
    skipping: bool  # for nodes of lower layers, which only see the state of the evidence move on


class Sweep:
    """A row holds P(a node of the results' diagram | a state of the evidence, and that the evidence holds)."""

    def __init__(self, layers: Layers, passages: Sequence[Passage], wanted: Sequence[str], slices: int) -> None:
        self._chains, self._passages, self._wanted, self._slices = layers.chains, passages, wanted, slices
        results = layers.results
        self._roots = results.roots
        leads, topmost_user = self._leads(layers)

        # The first rows are those of TRUE.
        self._rows = self._certain = max((len(passage.child) for passage in passages), default=1)
        offsets = np.zeros(len(results.layers), np.int32)
        offsets[FALSE] = -1
        self._steps: list[_Step] = []
        self._outputs: dict[int, list[tuple[int, int]]] = defaultdict(list)
        roots_in = defaultdict(list)
        for number, layer in enumerate(results.layers[results.roots].tolist()):
            roots_in[layer].append(number)
        stage = len(passages)
        for layer in reversed(range(len(passages))):
            own, children = leads[layer]
            moves = [(own, offsets[children], False)]
            if layers.read_by[layer]:
                lower = np.flatnonzero((results.layers > layer) & (topmost_user < layer))
                moves.append((lower, offsets[lower, None], True))
            if layers.read_by[layer] or stage == len(passages):
                stage = layer
            for nodes, sources, skipping in moves:
                if len(nodes):
                    states = len(passages[layer].child)
                    if self._rows + len(nodes) * states > _ROW_LIMIT:
                        raise EntangledError
                    self._steps.append(_Step(layer, self._rows, sources, skipping))
                    offsets[nodes] = self._rows + states * np.arange(len(nodes))
                    self._rows += len(nodes) * states
            self._outputs[stage] += [(number, offsets[results.roots[number]]) for number in roots_in[layer]]

        passes = [len(passage.histories) for passage in passages]
        if sum(chain.cells() * count for chain, count in zip(self._chains, passes, strict=True)) > _READINGS_LIMIT:
            raise EntangledError
        holding = [np.count_nonzero(passage.child >= 0) for passage in passages]
        terms = sum(holding[step.layer] * np.count_nonzero(step.sources >= 0) for step in self._steps)
        self.work = float(slices * (0.5 * terms + self._rows))
        for chain, passage in zip(self._chains, passages, strict=True):
            observed = bool(chain.sightings or passage.histories[0])
            self.work += len(passage.histories) * (chain.work(observed) + 200_000 * observed)

    def _leads(self, layers: Layers) -> tuple[list[tuple[IntArray, IntArray]], IntArray]:
        """For each layer, the nodes at which it is entered and where they lead. Also who first needs each node."""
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
        reach = [np.ones(1)]
        for layer, (chain, passage) in enumerate(zip(self._chains, self._passages, strict=True)):
            flow = reach[-1][:, None] * shares[layer]
            reach.append(np.bincount(np.maximum(passage.child, 0).ravel(), flow.ravel()))
            values |= zip(chain.wanted, np.einsum("h,hnt->nt", flow.sum(axis=0), inner[layer]), strict=True)
        return Solution(
            log_evidence, values | dict(zip(self._wanted, self._sweep(shares, patterns, reach), strict=True))
        )

    def _sweep(self, shares: list[FloatArray], patterns: list[FloatArray], reach: list[FloatArray]) -> FloatArray:
        results = np.zeros((len(self._wanted), self._slices))
        results[self._roots == TRUE] = 1
        width = min(self._slices, _WIDEST_RUN, max(4, _CELLS // self._rows))
        cells = np.ones((self._rows, width))
        ones = [np.ones((len(passage.histories), 1, width)) for passage in self._passages]
        outputs = [
            (reach[stage], np.array(found)[:, 0], np.array(found)[:, 1:] + np.arange(len(reach[stage])))
            for stage, found in self._outputs.items()
            if found
        ]
        for at in range(0, self._slices, width):
            for step in self._steps:
                readings, start = (ones[step.layer], 0) if step.skipping else (patterns[step.layer], at)
                child = self._passages[step.layer].child
                kernels.ascend(cells, step.first, step.sources, child, shares[step.layer], readings, start)
            for weights, numbers, rows in outputs:
                results[numbers, at : at + width] = np.einsum("s,nst->nt", weights, cells[rows, : self._slices - at])
        return results


def _shares(passages: Sequence[Passage], log_weights: Sequence[FloatArray]) -> tuple[float, list[FloatArray]]:
    """The logarithm of the evidence's probability and, by layer, P(history | state, and that the evidence holds)."""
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
