"""A circuit's gates as rows of if-then-else, for a store to run in one call."""

from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from engine.logic.circuit import ALL, Circuit
from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE, TRUE
from engine.logic.modules import Module
from engine.logic.store import NODE_LIMIT, Store, TooLargeError

# Taken one by one, each operand of a wider gate could cost a copy of all those before it.
_MOST_IN_TURN = 48
_FALSE, _TRUE = -1, -2

# A literal's node and that node's level, if the store has it.
Lookup = Callable[[int], tuple[int, int] | None]


@dataclass(frozen=True)
class Program:
    """Rows of if-then-else. A row's operands index the inputs, followed by the rows' results."""

    inputs: IntArray
    rows: IntArray
    literals: list[int]  # all that it works out or looks up
    registers: IntArray  # of those


def program_of(circuit: Circuit, roots: Sequence[int], lookup: Lookup, *, negates_gates: bool = True) -> Program:
    """Write the program that builds these literals. Raises TooLargeError.

    Negations move down to the leaves, unless a gate is there already the other way round. Without `negates_gates`, each
    row but a leaf's negation is (if and then) or else.
    """
    writer = _Writer()
    register, level = {FALSE: _FALSE, TRUE: _TRUE}, {FALSE: 0, TRUE: 0}
    waiting = list(reversed(roots))
    while waiting:
        literal = waiting.pop()
        if literal < 0:
            k, inputs = circuit.gates[~literal >> 1]
            negated = ~literal & 1
            # From the bottom up, since joining two diagrams copies the upper one and shares the lower one.
            inputs_now = sorted([each ^ negated for each in inputs], key=level.__getitem__, reverse=True)
            operands = [register[each] for each in inputs_now]
            if k == ALL:
                register[~literal] = writer.joined(operands, any_will_do=bool(negated))
            else:
                register[~literal] = writer.at_least(len(inputs) - k + 1 if negated else k, operands)
            level[~literal] = level[inputs_now[-1]]
        elif literal in register:
            continue
        elif found := lookup(literal):
            register[literal], level[literal] = writer.input(found[0]), found[1]
        elif found := lookup(literal ^ 1):
            register[literal], level[literal] = writer.row(writer.input(found[0]), _FALSE, _TRUE), found[1]
        elif negates_gates and literal ^ 1 in register:
            register[literal], level[literal] = writer.row(register[literal ^ 1], _FALSE, _TRUE), level[literal ^ 1]
        else:
            waiting.append(~literal)
            waiting += [each ^ (literal & 1) for each in reversed(circuit.gates[literal >> 1][1])]
    inputs_array = np.array(writer.inputs[::-1], np.int32)
    rows = np.frombuffer(writer.rows, np.int32).reshape(-1, 3) + np.int32(len(inputs_array))
    return Program(inputs_array, rows, list(register), np.array(list(register.values()), np.int32) + len(inputs_array))


def module_program(
    module: Module, order: list[int], constants: Mapping[int, int], *, negates_gates: bool = True
) -> tuple[Program, list[int]]:
    """Write the program for a store whose levels are this order, and give the registers of the module's roots."""
    leaves = {2 * leaf: (constants.get(leaf, Store.variable(level)), level) for level, leaf in enumerate(order)}
    program = program_of(module.circuit, module.roots, leaves.get, negates_gates=negates_gates)
    register = dict(zip(program.literals, program.registers.tolist(), strict=True))
    return program, [register[root] for root in module.roots]


class _Writer:
    """A program being written. Inputs go from -1 down and rows from 0 up, since the number of inputs is known last."""

    def __init__(self) -> None:
        self.inputs = [FALSE, TRUE]
        self.rows = array("i")

    def input(self, node: int) -> int:
        self.inputs.append(node)
        return -len(self.inputs)

    def row(self, condition: int, then: int, otherwise: int) -> int:
        self.rows.extend((condition, then, otherwise))
        return len(self.rows) // 3 - 1

    def joined(self, operands: list[int], any_will_do: bool) -> int:
        def both(a: int, b: int) -> int:
            return self.row(a, _TRUE, b) if any_will_do else self.row(a, b, _FALSE)

        while len(operands) > _MOST_IN_TURN:
            odd = operands[-1:] if len(operands) % 2 else []
            operands = [*map(both, operands[::2], operands[1::2]), *odd]
        so_far = operands[0]
        for operand in operands[1:]:
            so_far = both(operand, so_far)
        return so_far

    def at_least(self, k: int, operands: list[int]) -> int:
        if len(self.rows) // 3 + k * (len(operands) - k + 1) > NODE_LIMIT:
            raise TooLargeError
        # reached[j]: at least j of the operands so far. Only counts that can still lead to k are kept up to date.
        reached = [_TRUE] + [_FALSE] * k
        for seen, operand in enumerate(operands, start=1):
            first, last, start = max(1, k - (len(operands) - seen)), min(k, seen), len(self.rows) // 3
            rows = zip(repeat(operand), reached[first - 1 : last], reached[first : last + 1], strict=False)
            self.rows.extend(chain.from_iterable(rows))
            reached[first : last + 1] = range(start, len(self.rows) // 3)
        return reached[k]
