"""The same logic in a form that is cheaper to solve: fewer gates, fewer shared inputs and more modules."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from engine.logic.circuit import ALL, Circuit
from engine.logic.modules import module_gates

_MOST_FACTORINGS = 3
# Makes an AND in the new circuit from its old node and its inputs, each as (old literal, new literal).
_Rule = Callable[[Circuit, int, list[tuple[int, int]]], int]


def simplify(circuit: Circuit, roots: Sequence[int]) -> tuple[Circuit, list[int]]:
    """Merge, factor and group the gates under the roots, and return the new circuit with its roots.

    >>> circuit = Circuit(3)
    >>> a, b, c = map(circuit.variable, range(3))
    >>> new, [root] = simplify(circuit, [circuit.any_of([circuit.all_of([a, b]), circuit.all_of([a, c])])])
    >>> root == new.all_of([a, new.any_of([b, c])])
    True
    """
    circuit, now = _merged(circuit, roots)
    for _ in range(_MOST_FACTORINGS):
        factored = _factored(circuit, now)
        if factored is None:
            break
        circuit, now = _merged(*factored)
    return _grouped(circuit, now)


def _rebuilt(circuit: Circuit, roots: Sequence[int], gates: Sequence[int], rule: _Rule) -> tuple[Circuit, list[int]]:
    """Copy these gates into a new circuit, making each AND by the rule."""
    new, moved = Circuit(circuit.variables), dict[int, int]()
    for gate in gates:
        k, inputs = circuit.gates[gate]
        now = [moved.get(literal, literal) for literal in inputs]
        literal = rule(new, gate, list(zip(inputs, now, strict=True))) if k == ALL else new.at_least(k, now)
        moved[2 * gate], moved[2 * gate + 1] = literal, literal ^ 1
    return new, [moved.get(root, root) for root in roots]


def _merged(circuit: Circuit, roots: Sequence[int]) -> tuple[Circuit, list[int]]:
    """Let each AND take in the inputs of every AND that only it reads. Likewise each OR."""
    gates, parents = circuit.in_use(roots)

    def is_taken_in(gate: int) -> bool:
        reader, *others = parents[gate]
        return not others and bool(circuit.conjuncts(reader) and circuit.conjuncts(2 * gate))

    taken_in = {2 * gate for gate in gates if is_taken_in(gate)}
    flat = Circuit(circuit.variables)
    for gate in gates:
        if 2 * gate not in taken_in:
            k, inputs = circuit.gates[gate]
            found = list(inputs)
            for literal in found:
                if literal in taken_in:
                    found += circuit.conjuncts(literal)
            flat.gates[gate] = k, tuple(literal for literal in found if literal not in taken_in)
    return _rebuilt(flat, roots, list(flat.gates), lambda new, _, inputs: new.all_of([now for _, now in inputs]))


def _factored(circuit: Circuit, roots: Sequence[int]) -> tuple[Circuit, list[int]] | None:
    """Turn (A and B) or (A and C) into A and (B or C), and the same with AND and OR swapped. None if there is none."""
    gates, parents = circuit.in_use(roots)
    has_changed = False

    def rule(new: Circuit, _: int, inputs: list[tuple[int, int]]) -> int:
        nonlocal has_changed
        terms = {
            now: conjuncts
            for old, now in inputs
            if len(parents[old >> 1]) == 1 and (conjuncts := new.conjuncts(now ^ 1))
        }
        holders = defaultdict(list)
        for term, conjuncts in terms.items():
            for literal in conjuncts:
                holders[literal].append(term)
        kept = {now for _, now in inputs}
        for shared in sorted((each for each in holders.values() if len(each) > 1), key=len, reverse=True):
            if len(left := [terms[term] for term in shared if term in terms]) > 1:
                common = set(left[0]).intersection(*left)
                rest = new.any_of([new.all_of(set(conjuncts) - common) for conjuncts in left])
                kept -= {term for term in shared if terms.pop(term, None)}
                kept.add(new.all_of([*common, rest]) ^ 1)
                has_changed = True
        return new.all_of(kept)

    factored = _rebuilt(circuit, roots, gates, rule)
    return factored if has_changed else None


def _grouped(circuit: Circuit, roots: Sequence[int]) -> tuple[Circuit, list[int]]:
    """Give inputs that can be solved apart from the rest a gate of their own, which is then a module."""
    gates, parents = circuit.in_use(roots)
    modules = module_gates(circuit, roots)
    cluster = _clusters(circuit, [gate for gate in gates if gate not in modules])
    numbers: dict[tuple[int, ...], int] = {}
    # Leaves that the same ANDs read, each leaf always plain or always negated, only ever act together.
    company = {
        node: numbers.setdefault(tuple(sorted(reader >> 1 for reader in readers)), -1 - len(numbers))
        for node, readers in parents.items()
        if (node <= circuit.variables or node in modules) and _is_read_alike(circuit, readers)
    }

    def rule(new: Circuit, gate: int, inputs: list[tuple[int, int]]) -> int:
        inputs = _joined_by(new, inputs, lambda node: company.get(node, node))
        return new.all_of([now for _, now in (_joined_by(new, inputs, cluster) if gate in modules else inputs)])

    return _rebuilt(circuit, roots, gates, rule)


def _joined_by(new: Circuit, inputs: list[tuple[int, int]], key: Callable[[int], int]) -> list[tuple[int, int]]:
    together = defaultdict(list)
    for pair in inputs:
        together[key(pair[0] >> 1)].append(pair)
    return [
        each[0] if len(each) == 1 else (each[0][0], new.all_of([now for _, now in each])) for each in together.values()
    ]


def _is_read_alike(circuit: Circuit, readers: list[int]) -> bool:
    return all(reader & 1 == readers[0] & 1 and circuit.conjuncts(reader & ~1) for reader in readers)


def _clusters(circuit: Circuit, gates: Sequence[int]) -> Callable[[int], int]:
    """Make a function that gives, for a node, one that stands for all that these gates tie it to."""
    towards: dict[int, int] = {}

    def cluster(node: int) -> int:
        while (next_node := towards.get(node, node)) != node:
            # Halving the path keeps later look-ups short.
            towards[node] = towards.get(next_node, next_node)
            node = towards[node]
        return node

    for gate in gates:
        for literal in circuit.gates[gate][1]:
            towards[cluster(literal >> 1)] = gate
    return cluster
