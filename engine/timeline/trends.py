"""Which nodes can only ever turn true, or only false, and what follows from that for the evidence."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from engine.logic.formulas import inputs_first
from engine.logic.network import Literal, Network, Node
from engine.timeline.model import Evidence, Model, Process

NEVER_FALLS, NEVER_RISES = 1, 2
STEADY = NEVER_FALLS | NEVER_RISES
Trends = Mapping[str, int]


def trends_of(network: Network, processes: Mapping[str, Process]) -> dict[str, int]:
    """As far as the form of the gates shows it."""
    trends: dict[str, int] = {}
    for name in inputs_first(network, {name: node.reads for name, node in network.items()}):
        node = network[name]
        shared = STEADY
        for input in node.inputs:
            shared &= trend_of(trends, input)
        if node.kind == "event":
            trends[name] = STEADY if processes[name].is_fixed else 0 if processes[name].repair else NEVER_FALLS
        elif holds_itself(name, node):
            trends[name] = NEVER_FALLS
        elif node.kind == "noisy" or (node.kind == "xor" and shared != STEADY):
            trends[name] = 0
        else:
            trends[name] = shared & NEVER_FALLS if node.kind == "previous" else shared
    return trends


def trend_of(trends: Trends, literal: Literal) -> int:
    name, negated = literal
    trend = trends.get(name, 0)
    return STEADY - trend if negated and trend in (NEVER_FALLS, NEVER_RISES) else trend


def holds_itself(name: str, node: Node) -> bool:
    own = (f"{name} before", False)
    return own in node.inputs if node.kind == "or" else (own, 1.0) in zip(node.inputs, node.chances, strict=False)


def conjuncts(network: Network, literal: Literal) -> list[Literal] | None:
    """The literals that hold together exactly when this one does, if it is an AND or a negated OR."""
    name, negated = literal
    node = network[name]
    if node.kind == ("or" if negated else "and") or (node.kind in ("and", "or") and len(node.inputs) == 1):
        return [(input, inverted != negated) for input, inverted in node.inputs]
    return None


def plainest_evidence(model: Model, trends: Trends, order: Iterable[str]) -> Evidence:
    """The same knowledge, about the smallest parts and at the fewest times. `order` has inputs first."""
    seen: dict[Literal, set[int]] = defaultdict(set, {literal: set(at) for literal, at in model.evidence.items()})
    plain = {}
    for name in reversed(list(order)):
        for literal in ((name, False), (name, True)):
            if not (slices := seen.get(literal)):
                continue
            if trend := trend_of(trends, literal):
                slices = {min(slices) if trend & NEVER_FALLS else max(slices)}
            if (parts := conjuncts(model.network, literal)) is None:
                plain[literal] = frozenset(slices)
            for part in parts or ():
                seen[part] |= slices
    return plain
