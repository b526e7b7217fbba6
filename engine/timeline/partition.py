"""The network as independent chains, and the logic above them, which has no memory."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from engine.logic.network import Network, with_draws
from engine.timeline.model import Model


@dataclass(frozen=True)
class Partition:
    network: Network
    chains: list[list[str]]  # the nodes of each
    outer: list[str]  # each after its inputs


class _Sets:
    """Disjoint sets of nodes. Each is closed downwards, apart from constants."""

    def __init__(self, network: Network, varying: set[str]) -> None:
        self._network, self._varying = network, varying
        self.of: dict[str, list[str]] = {}
        self._events: dict[int, int] = {}

    def join_cone(self, start: str, most_events: float = float("inf")) -> None:
        """Make one set of a node and all that it depends on, unless that would hold too many events."""
        fresh: dict[str, None] = {}
        met: dict[int, list[str]] = {}
        events, stack = 0, [start]
        while stack and events <= most_events:
            if (members := self.of.get(name := stack.pop())) is not None:
                events += 0 if id(members) in met else self._events[id(members)]
                met[id(members)] = members
            elif name in self._varying and name not in fresh:
                fresh[name] = None
                events += self._network[name].kind == "event"
                stack += self._network[name].reads
        if events > most_events:
            return
        largest = max(met.values(), key=len, default=[])
        moved = [*fresh, *(name for members in met.values() if members is not largest for name in members)]
        largest += moved
        self.of |= dict.fromkeys(moved, largest)
        self._events[id(largest)] = events


def partition_of(model: Model, order: Sequence[str], merged: Iterable[str], most_events: int) -> Partition:
    """Split the network into chains and the logic above them.

    `previous` makes one chain of all that it reads. So does each `merged` node, where the chain stays small.
    """
    network = dict(model.network)
    varying: set[str] = set()
    for name in order:
        if network[name].kind in ("event", "previous", "noisy") or not varying.isdisjoint(network[name].reads):
            varying.add(name)
    sets = _Sets(network, varying)
    for name in order:
        if network[name].kind in ("event", "previous"):
            sets.join_cone(name)
    for name in merged:
        sets.join_cone(name, most_events)

    outer, draws = [], []
    for name in order:
        if name in sets.of:
            continue
        node = network[name]
        homes = {id(sets.of[input]) if input in sets.of else None for input in node.reads if input in varying}
        if node.kind == "noisy":
            network |= (opened := with_draws(name, node))
            draws += [[helper] for helper in opened if network[helper].kind == "noisy"]
            outer += [helper for helper in opened if network[helper].kind != "noisy"]
        elif len(homes) == 1 and None not in homes:
            # The fewer of a chain's nodes are read from outside, the fewer cases there are to tell apart.
            sets.join_cone(name)
        else:
            outer.append(name)
    chains = {id(sets.of[name]): sets.of[name] for name in order if name in sets.of}
    return Partition(network, [*chains.values(), *draws], outer)
