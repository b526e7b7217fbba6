"""Equivalent networks in which `previous` ties fewer events together, and the plainest form of the evidence."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from engine.logic.formulas import inputs_first
from engine.logic.network import ALWAYS, Literal, Network, Node, previous_of, with_draws
from engine.timeline.model import Evidence, Model, Process

# A node's trend, as bits: whether it can only ever turn true, or only false.
NEVER_FALLS, NEVER_RISES = 1, 2
STEADY = NEVER_FALLS | NEVER_RISES
Trends = Mapping[str, int]
# A gate over this many events is small enough to be remembered whole.
NARROW = 8
_MOST_ADDED_NODES = 20_000


def trends_of(network: Network, processes: Mapping[str, Process]) -> dict[str, int]:
    """Find each node's trend, as far as the form of the gates shows it."""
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
    """Tell whether a node is a latch: once true, its own previous state keeps it so."""
    own = (f"{name} before", False)
    return own in node.inputs if node.kind == "or" else (own, 1.0) in zip(node.inputs, node.chances, strict=False)


def conjuncts(network: Network, literal: Literal) -> list[Literal] | None:
    """List the literals that hold together exactly when this one does, if it is an AND or a negated OR."""
    name, negated = literal
    node = network[name]
    if node.kind == ("or" if negated else "and") or (node.kind in ("and", "or") and len(node.inputs) == 1):
        return [(input, inverted != negated) for input, inverted in node.inputs]
    return None


def plainest_evidence(model: Model, trends: Trends, order: Iterable[str]) -> Evidence:
    """Restate the evidence about the smallest parts and at the fewest times. `order` has inputs first."""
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


def with_small_latches(model: Model) -> Model:
    """Split each `or [previous SELF, …]`, which says that one of its inputs has ever been true.

    "A or B ever" is "A ever, or B ever". "A ever" is A itself if A never falls back, and "S and A ever" is
    "S, and A ever" if S is steady.
    """
    network = dict(model.network)
    trends = trends_of(network, model.processes)
    for name, node in model.network.items():
        wide = node.kind == "noisy" and len(node.inputs) > NARROW
        if wide and len(_overlapping(network, trends, node.inputs)) > NARROW:
            # As an OR of independent parts, a noisy gate can be split like any other.
            network |= with_draws(name, node)
    latches = [name for name, node in network.items() if node.kind == "or" and holds_itself(name, node)]
    for latch in latches:
        own = (f"{latch} before", False)
        causes = _disjuncts(network, trends, [input for input in network[latch].inputs if input != own])
        inputs = [cause for cause in causes if trend_of(trends, cause) & NEVER_FALLS]
        passing = [cause for cause in causes if not trend_of(trends, cause) & NEVER_FALLS]
        groups = _overlapping(network, trends, passing)
        if len(groups) == 1 and not inputs and not _factors(network, trends, groups[0])[0]:
            continue
        for number, group in enumerate(groups, start=1):
            part = f"{latch} latch {number}"
            steady, rest = _factors(network, trends, group)
            if steady:
                network[f"{part} cause"] = Node("and", tuple(rest))
                network[f"{part} held"] = Node("and", (*steady, (part, False)))
                group = [(f"{part} cause", False)]
                latches.append(part)
            network[part] = Node("or", ((previous_of(network, part), False), *group))
            inputs.append((f"{part} held" if steady else part, False))
        network[latch] = Node("or", tuple(inputs))
    return replace(model, network=network)


def _disjuncts(network: Network, trends: Trends, literals: Sequence[Literal]) -> list[Literal]:
    """Open the ORs among these literals, down to parts that are no OR or never fall back."""
    queue = list(dict.fromkeys(literals))
    seen, found = set(queue), []
    for name, negated in queue:
        parts = None if trend_of(trends, (name, negated)) & NEVER_FALLS else conjuncts(network, (name, not negated))
        if parts is None:
            found.append((name, negated))
        for part, inverted in parts or ():
            if (part, not inverted) not in seen:
                seen.add((part, not inverted))
                queue.append((part, not inverted))
    return found


def _factors(network: Network, trends: Trends, group: Sequence[Literal]) -> tuple[list[Literal], list[Literal]]:
    """Split a lone AND into its steady and its other parts."""
    parts = (conjuncts(network, group[0]) or []) if len(group) == 1 else []
    steady = [part for part in parts if trend_of(trends, part) == STEADY]
    return steady, [part for part in parts if trend_of(trends, part) != STEADY]


def _overlapping(network: Network, trends: Trends, literals: Sequence[Literal]) -> list[list[Literal]]:
    """Sort literals into groups that share nothing that changes."""
    reached_by: dict[str, int] = {}
    joined_to = list(range(len(literals)))

    def group_of(index: int) -> int:
        while joined_to[index] != index:
            joined_to[index] = joined_to[joined_to[index]]
            index = joined_to[index]
        return index

    for index, (start, _) in enumerate(literals):
        stack = [start]
        while stack:
            if (name := stack.pop()) in reached_by:
                joined_to[group_of(reached_by[name])] = group_of(index)
            elif trends.get(name) != STEADY:
                reached_by[name] = index
                stack += network[name].reads
    groups: dict[int, list[Literal]] = {}
    for index, literal in enumerate(literals):
        groups.setdefault(group_of(index), []).append(literal)
    return list(groups.values())


def with_wide_gates_opened(model: Model) -> Model:
    """Write a wide gate's previous state as that gate over its inputs' previous states, outside feedback loops.

    A wide gate's chances become nodes too, so that both `previous` and evidence can reach past it.
    """
    network = dict(model.network)
    order = inputs_first(network, {name: node.reads for name, node in network.items()})
    looped = _under_loops(network)
    events: dict[str, set[str]] = {}
    wide: set[str] = set()

    def measure(name: str) -> None:
        node = network[name]
        below = {name} if node.kind == "event" else {one for input in node.reads for one in events.get(input, ())}
        events[name] = below if len(below) <= NARROW else set()
        if name not in looped and (len(below) > NARROW or wide.intersection(node.reads)):
            wide.add(name)

    for name in order:
        measure(name)
        if name in wide and network[name].kind == "noisy":
            network |= (opened := with_draws(name, network[name]))
            for helper in opened:
                measure(helper)
        pending = [name] if network[name].kind == "previous" else []
        while pending:
            memory = pending.pop()
            source = network[memory].reads[0]
            gate = network[source]
            if network[memory].kind != "previous" or source not in wide or gate.kind in ("event", "previous"):
                continue
            earlier = [(previous_of(network, input), negated) for input, negated in gate.inputs]
            network[f"{memory} gate"] = replace(gate, inputs=tuple(earlier))
            network[memory] = Node("and", ((previous_of(network, ALWAYS), False), (f"{memory} gate", False)))
            wide.update((memory, f"{memory} gate"))
            pending += [input for input, _ in earlier]
            if len(network) > 4 * len(model.network) + _MOST_ADDED_NODES:
                return model
    return replace(model, network=network)


def _under_loops(network: Network) -> set[str]:
    """Find the nodes on a feedback loop, and all that they depend on."""
    users = Counter(input for node in network.values() for input in node.reads)
    free = [name for name in network if not users[name]]
    for name in free:
        for input in network[name].reads:
            users[input] -= 1
            if not users[input]:
                free.append(input)
    return set(network) - set(free)
