"""The logic above the chains as decision diagrams, with a layer of levels for each chain, and the evidence in them.

Evidence that spans several chains is followed through them one at a time. A chain's *history* is what its signals were
in the observed slices. A *state* is what is still to be shown below a layer: one node of the evidence's diagram for
each observed slice.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import FALSE, LEVEL, LOW, Diagram
from engine.logic.formulas import Formula
from engine.logic.network import Literal, Node
from engine.logic.store import Store, TooLargeError, all_of, any_of, at_least, negation, one_of_two
from engine.logic.variable_order import variable_orders
from engine.timeline.chain import Chain, Sighting, distinct_rows
from engine.timeline.model import EntangledError
from engine.timeline.partition import Partition
from engine.timeline.simplification import NEVER_FALLS, NEVER_RISES, Trends

_TRIAL_LIMIT, _NODE_LIMIT = 2**20, 2**23
_HISTORY_LIMIT = 2**14
_CELL_LIMIT = 2**23
_ALL_CELLS_LIMIT = 2**25


class Layered:
    """A diagram whose nodes are followed through a whole chain's signals at once."""

    def __init__(self, diagram: Diagram, starts: IntArray) -> None:
        self.roots, self._branches, self._starts = diagram.roots, diagram.nodes[:, LOW:], starts
        self.levels = np.append(diagram.variables, starts[-1])[diagram.nodes[:, LEVEL]]
        self.layers = np.searchsorted(starts, self.levels, side="right") - 1

    def follow(self, nodes: IntArray, layer: int, patterns: BoolArray) -> IntArray:
        """Find where each node leads with each pattern, as [node, pattern]."""
        reached = np.repeat(nodes[:, None], len(patterns), axis=1)
        for level, states in enumerate(patterns.T, start=self._starts[layer]):
            reached = np.where(self.levels[reached] == level, self._branches[reached, states.astype(int)], reached)
        return reached


@dataclass(frozen=True)
class Layers:
    chains: list[Chain]  # from the top
    results: Layered
    evidence: Layered  # one root for each observed slice
    # For each chain, the roots of the evidence that read it, each with the columns of the signals that it reads.
    read_by: list[dict[int, list[int]]]


def layerings(
    partition: Partition, chains: Sequence[Chain], wanted: Sequence[str], observed: Mapping[int, Sequence[Literal]]
) -> Iterator[Layers]:
    """Build the layers in several orders of the chains, the most promising first. Raises TooLargeError if none fits."""
    orders = list(_orders(partition, chains, narrow_first=bool(observed)))
    fitted = False
    for order in orders:
        with suppress(TooLargeError):
            layers = _layers(partition, order, wanted, observed, _TRIAL_LIMIT)
            fitted = True
            yield layers
    if not fitted:
        yield _layers(partition, orders[0], wanted, observed, _NODE_LIMIT)


def _orders(partition: Partition, chains: Sequence[Chain], narrow_first: bool) -> Iterator[list[Chain]]:
    formulas = {name: Formula("or", partition.network[name].inputs) for name in partition.outer}
    orders = list(variable_orders(formulas, []))
    if narrow_first:
        # Evidence multiplies the diagram's width by itself. It is least where large inputs come first.
        from_the_bottom = orders[-1]
        orders.insert(0, from_the_bottom[::-1])
    chain_of = {signal: chain for chain in chains for signal in chain.signals}
    distinct = dict.fromkeys(tuple(dict.fromkeys(chain_of[name] for name in one if name in chain_of)) for one in orders)
    return map(list, distinct)


def _layers(
    partition: Partition,
    chains: list[Chain],
    wanted: Sequence[str],
    observed: Mapping[int, Sequence[Literal]],
    limit: int,
) -> Layers:
    places = [(layer, column) for layer, chain in enumerate(chains) for column in range(len(chain.signals))]
    starts = np.cumsum([0, *(len(chain.signals) for chain in chains)], dtype=np.int32)
    store = Store(len(places), limit)
    nodes = {chains[layer].signals[column]: store.variable(level) for level, (layer, column) in enumerate(places)}
    for name in partition.outer:
        nodes[name] = _connect(store, partition.network[name], nodes)
    roots = [_connect(store, Node("and", tuple(literals)), nodes) for literals in observed.values()]
    levels = {root: store.diagram([root]).variables.tolist() for root in set(roots)}
    read_by: list[dict[int, list[int]]] = [{} for _ in chains]
    for number, root in enumerate(roots):
        for level in levels[root]:
            layer, column = places[level]
            read_by[layer].setdefault(number, []).append(column)
    results = store.diagram([nodes[name] for name in wanted])
    return Layers(chains, Layered(results, starts), Layered(store.diagram(roots), starts), read_by)


def _connect(store: Store, node: Node, nodes: Mapping[str, int]) -> int:
    operands = [negation(store, nodes[name]) if negated else nodes[name] for name, negated in node.inputs]
    if node.kind == "atleast":
        return at_least(store, node.k, operands)
    connective = {"and": all_of, "or": any_of, "xor": one_of_two}[node.kind]
    return connective(store, operands)


@dataclass(frozen=True)
class Passage:
    """How the evidence gets through one layer."""

    histories: list[list[Sighting]]
    child: IntArray  # [state, history]: the state below, or -1 where the evidence fails


def passages_of(layers: Layers, slices: Sequence[int], trends: Trends) -> list[Passage] | None:
    """Follow the evidence from the top layer down, or return None if it cannot hold. The observed slices must rise."""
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
