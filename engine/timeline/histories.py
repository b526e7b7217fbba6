"""Evidence that spans several chains, followed through them one at a time.

A chain's *history* is what its signals were in the observed slices. A *state* is what is still to be shown below a
layer: one node of the evidence's diagram for each observed slice.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE
from engine.timeline.cases import distinct_rows
from engine.timeline.chain import Sighting
from engine.timeline.layers import Layers
from engine.timeline.model import EntangledError
from engine.timeline.trends import NEVER_FALLS, NEVER_RISES, Trends

_HISTORY_LIMIT = 2**14
_CELL_LIMIT = 2**23
_ALL_CELLS_LIMIT = 2**25


@dataclass(frozen=True)
class Passage:
    """How the evidence gets through one layer."""

    histories: list[list[Sighting]]
    child: IntArray  # [state, history]: the state below, or -1 where the evidence fails


def passages_of(layers: Layers, slices: Sequence[int], trends: Trends) -> list[Passage] | None:
    """From the top layer down, or None if the evidence cannot hold. The observed slices must rise."""
    states = layers.evidence.roots[None, :]
    if (states == FALSE).any():
        return None
    passages, room = [], _ALL_CELLS_LIMIT
    for layer, (chain, read_by) in enumerate(zip(layers.chains, layers.read_by, strict=True)):
        if not read_by:
            passages.append(Passage([[]], np.arange(len(states), dtype=np.int32)[:, None]))
            continue
        trend = np.array([trends.get(signal, 0) for signal in chain.signals])
        picks = np.zeros((1, 0), np.int32)
        last = np.full((1, len(chain.signals)), -1, np.int8)
        options, leads = [], []
        for root, columns in read_by.items():
            seen = distinct_rows(chain.patterns[:, columns])[0]
            patterns = np.zeros((len(seen), len(chain.signals)), np.bool_)
            patterns[:, columns] = seen
            if max(len(states), len(picks)) * seen.size > _CELL_LIMIT:
                raise EntangledError
            leads.append(layers.evidence.follow(states[:, root], layer, patterns))
            signals = [chain.signals[column] for column in columns]
            options.append(
                [[(slices[root], *pair) for pair in zip(signals, row, strict=True)] for row in seen.tolist()]
            )

            before = last[:, None, columns]
            falls = (before == 1) & ~seen & (trend[columns] & NEVER_FALLS > 0)
            rises = (before == 0) & seen & (trend[columns] & NEVER_RISES > 0)
            earlier, option = np.nonzero(~(falls | rises).any(axis=2) & (leads[-1] != FALSE).any(axis=0))
            picks, last = np.column_stack((picks[earlier], option)), last[earlier]
            last[:, columns] = seen[option]
            if len(picks) > _HISTORY_LIMIT or picks.size > _CELL_LIMIT // 8:
                raise EntangledError

        room -= states.size * len(picks)
        if states.size * len(picks) > _CELL_LIMIT or room < 0:
            raise EntangledError
        reached = np.repeat(states[:, None, :], len(picks), axis=1)
        for root, lead, pick in zip(read_by, leads, picks.T, strict=True):
            reached[:, :, root] = lead[:, pick]
        holding = (reached != FALSE).all(axis=2)
        if not (useful := holding.any(axis=0)).any():
            return None
        child = np.full(holding.shape, -1, np.int32)
        states, child[holding] = distinct_rows(reached[holding])
        histories = [
            [sighting for choices, pick in zip(options, row, strict=True) for sighting in choices[pick]]
            for row in picks[useful].tolist()
        ]
        passages.append(Passage(histories, np.ascontiguousarray(child[:, useful])))
    return passages
