"""The logic above the chains as decision diagrams, with one layer of levels for each chain."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from engine.logic import connectives
from engine.logic.compiled import BoolArray, IntArray
from engine.logic.diagram import LEVEL, LOW, Diagram
from engine.logic.formulas import Formula
from engine.logic.network import Literal, Node
from engine.logic.ordering import variable_orders
from engine.logic.store import Store, TooLargeError
from engine.timeline.chain import Chain
from engine.timeline.partition import Partition

_TRIAL_LIMIT, _NODE_LIMIT = 2**20, 2**23


class Layered:
    """A diagram whose nodes are followed through a whole chain's signals at once."""

    def __init__(self, diagram: Diagram, starts: IntArray) -> None:
        self.roots, self._branches, self._starts = diagram.roots, diagram.nodes[:, LOW:], starts
        self.levels = np.append(diagram.variables, starts[-1])[diagram.nodes[:, LEVEL]]
        self.layers = np.searchsorted(starts, self.levels, side="right") - 1

    def follow(self, nodes: IntArray, layer: int, patterns: BoolArray) -> IntArray:
        """Where each node leads with each pattern, as [node, pattern]."""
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
    """In several orders of the chains, the most promising first. Raises TooLargeError if none fits."""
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
    operands = [connectives.negation(store, nodes[name]) if negated else nodes[name] for name, negated in node.inputs]
    if node.kind == "atleast":
        return connectives.at_least(store, node.k, operands)
    connective = {"and": connectives.all_of, "or": connectives.any_of, "xor": connectives.one_of_two}[node.kind]
    return connective(store, operands)
