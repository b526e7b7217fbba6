"""The parts of a circuit that share nothing with the rest, and so can be solved apart."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.logic.circuit import Circuit


@dataclass(frozen=True)
class Module:
    circuit: Circuit
    roots: Sequence[int]
    gates: list[int]  # each after its inputs
    leaves: list[int]  # variables, and the gates of the modules within it

    @property
    def node(self) -> int:
        return self.roots[0] >> 1


def module_gates(circuit: Circuit, roots: Sequence[int]) -> set[int]:
    """The gates that are the only way to all that lies below them.

    A depth-first walk visits what is below such a gate only between entering and leaving it (Dutuit and Rauzy, 1996).
    """
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    waiting, time = [root >> 1 for root in roots], 0
    while waiting:
        node, time = waiting.pop(), time + 1
        if node < 0:
            left[-node] = time
            continue
        last[node] = time
        if first.setdefault(node, time) == time and node > circuit.variables:
            waiting.append(-node)
            waiting += [literal >> 1 for literal in circuit.gates[node][1]]
    modules = set()
    for gate, leaving in left.items():
        inputs = [literal >> 1 for literal in circuit.gates[gate][1]]
        earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
        if first[gate] < earliest and latest < leaving:
            modules.add(gate)
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return modules


def modules_by_height(circuit: Circuit, roots: Sequence[int]) -> list[list[Module]]:
    """Each list needs only those before it. The last holds the one outermost module, whose roots are those given."""
    tops = module_gates(circuit, roots)
    heights: dict[int, int] = {}
    waves: list[list[Module]] = []
    for top in [*sorted(tops), None]:
        own_roots = roots if top is None else [2 * top]
        reached = [node for node in dict.fromkeys(root >> 1 for root in own_roots) if node]
        seen, gates, leaves = set(reached), list[int](), list[int]()
        for node in reached:
            if node != top and (node <= circuit.variables or node in tops):
                leaves.append(node)
                continue
            gates.append(node)
            further = {literal >> 1 for literal in circuit.gates[node][1]} - seen
            seen |= further
            reached += further
        height = len(waves) if top is None else 1 + max(heights.get(leaf, -1) for leaf in leaves)
        if height == len(waves):
            waves.append([])
        waves[height].append(Module(circuit, own_roots, sorted(gates), sorted(leaves)))
        heights[top or 0] = height
    return waves
