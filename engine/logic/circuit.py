"""Logic reduced to two kinds of gate, in which a gate that is written twice exists once.

A literal is twice a node's number, plus 1 if it is negated. Node 0 is the constant, so literals 0 and 1 are FALSE and
TRUE. The variables come next, and then the gates, each after its inputs. An OR is a negated AND of negated inputs.
"""

from collections.abc import Iterable, Sequence

from engine.logic.diagram import FALSE, TRUE

ALL = 0
Gate = tuple[int, tuple[int, ...]]  # how many inputs must be true, or ALL; and the inputs, in rising order
# For each node in use, its parents as literals: negated where the parent reads it negated. A root has parent 0.
Parents = dict[int, list[int]]


class Circuit:
    """A growing set of gates. Each method that makes one returns its literal, or a simpler one that is equal.

    >>> circuit = Circuit(2)
    >>> a, b = circuit.variable(0), circuit.variable(1)
    >>> circuit.any_of([a, b, a]) == circuit.at_least(2, [b, TRUE, a]), circuit.all_of([a, b, a ^ 1])
    (True, 0)
    """

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.gates: dict[int, Gate] = {}
        self._nodes: dict[Gate, int] = {}

    @staticmethod
    def variable(index: int) -> int:
        return 2 * index + 2

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = set(literals)
        inputs.discard(TRUE)
        if FALSE in inputs or not inputs.isdisjoint([literal ^ 1 for literal in inputs]):
            return FALSE
        if len(inputs) < 2:
            return inputs.pop() if inputs else TRUE
        return self._literal_of((ALL, tuple(sorted(inputs))))

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def one_of_two(self, a: int, b: int) -> int:
        return self.any_of((self.all_of((a, b ^ 1)), self.all_of((a ^ 1, b))))

    def at_least(self, k: int, literals: Sequence[int]) -> int:
        inputs = [literal for literal in literals if literal > TRUE]
        k -= literals.count(TRUE)
        if not 0 < k <= len(inputs):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(inputs)):
            return self.any_of(inputs) if k == 1 else self.all_of(inputs)
        return self._literal_of((k, tuple(sorted(inputs))))

    def conjuncts(self, literal: int) -> tuple[int, ...]:
        """Return the inputs of an AND that is not negated. Anything else has none."""
        gate = None if literal & 1 else self.gates.get(literal >> 1)
        return gate[1] if gate and gate[0] == ALL else ()

    def in_use(self, roots: Iterable[int]) -> tuple[list[int], Parents]:
        """Find the gates under the roots, each after its inputs, and who reads what."""
        parents: Parents = {root >> 1: [0] for root in roots}
        gates = [node for node in parents if node > self.variables]
        for gate in gates:
            for literal in self.gates[gate][1]:
                if (node := literal >> 1) in parents:
                    parents[node].append(2 * gate + (literal & 1))
                else:
                    parents[node] = [2 * gate + (literal & 1)]
                    if node > self.variables:
                        gates.append(node)
        return sorted(gates), parents

    def _literal_of(self, gate: Gate) -> int:
        node = self._nodes.setdefault(gate, self.variables + 1 + len(self.gates))
        self.gates[node] = gate
        return 2 * node
