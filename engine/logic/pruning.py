"""Two narrow diagrams for a module whose own is too large: one that implies it, and one that it implies.

Each step of the module's program is built level by level, and only the states that matter most at the events' points
are followed. The others count as false in the first diagram and as true in the second. Every step is monotone, so the
two enclose the module's probability whatever the events' values, however the states were chosen.
"""

from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic import pruning_kernels
from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE, TRUE, Diagram, extracted
from engine.logic.programs import Program
from engine.logic.race import module_program
from engine.logic.solved import Solved
from engine.logic.store import Store, TooLargeError
from engine.runtime import in_parallel

_TRIAL_WIDTH = 64
_MOST_STATES = 2**24
# A row costs as much as this many states, however few it has.
_ROW_WORK = 2**9
# The work is only estimated beforehand. Past this many times it, the bounds are 0 and 1.
_OVERRUN = 2

_Table = tuple[IntArray, FloatArray]  # rows of which the last is the root, and their probabilities


def pruned(solved: Solved, points: FloatArray, work: int) -> list[tuple[Diagram, Diagram]]:
    """For each root, the lower and the upper diagram. `points` go by the order, and `work` counts states visited."""
    try:
        program, roots = module_program(solved.module, solved.order, {}, negates_gates=False)
    except TooLargeError:
        return [(_constant(FALSE), _constant(TRUE))] * len(solved.module.roots)

    def side(dropped_as: int) -> list[Diagram]:
        run, found = partial(_run, program, roots, points, dropped_as, _OVERRUN * max(work, _ROW_WORK**2)), None
        with suppress(TooLargeError):
            found, spent = run(_TRIAL_WIDTH)
            if (width := _TRIAL_WIDTH * work // max(spent, 1)) >= 2 * _TRIAL_WIDTH:
                found, _ = run(width)
        return [_constant(dropped_as)] * len(roots) if found is None else [_diagram_of(rows) for rows, _ in found]

    lower, upper = in_parallel(side, [FALSE, TRUE])
    return list(zip(lower, upper, strict=True))


def _constant(value: int) -> Diagram:
    return _diagram_of(np.zeros((value + 1, 3), np.int32))


def _diagram_of(rows: IntArray) -> Diagram:
    return extracted(rows, np.array([len(rows) - 1], np.int32), np.zeros(len(rows) + 1, np.int32))


def _run(
    program: Program, roots: list[int], points: FloatArray, dropped_as: int, most_work: int, width: int
) -> tuple[list[_Table], int]:
    """The roots' tables and the states visited. Raises TooLargeError."""
    if _ROW_WORK * len(program.rows) > most_work:
        raise TooLargeError
    terminals = [(len(points), FALSE, FALSE), (len(points), TRUE, TRUE)]

    def input_table(node: int, negated: bool) -> _Table:
        if node <= TRUE:
            count = 1 + (node ^ negated)
            return np.array(terminals[:count], np.int32), np.arange(count, dtype=float)
        level = node - Store.variable(0)
        rows = np.array([*terminals, (level, negated, not negated)], np.int32)
        return rows, np.array([0.0, 1.0, 1 - points[level] if negated else points[level]])

    inputs, rows = program.inputs.tolist(), program.rows.tolist()
    tables = {register: input_table(node, False) for register, node in enumerate(inputs)}
    uses, spent = Counter([*roots, *program.rows.ravel().tolist()]), 0
    most = min(width, _MOST_STATES // len(points))
    branches = np.empty((most * len(points) + 1, 2), np.int32)
    for register, operands in enumerate(rows, start=len(inputs)):
        condition, then, otherwise = operands
        negates_a_leaf = max(operands) < len(inputs) and (inputs[then], inputs[otherwise]) == (FALSE, TRUE)
        if negates_a_leaf:
            tables[register] = input_table(inputs[condition], negated=True)
        else:
            nodes, values, states = pruning_kernels.both_or_third(
                *tables[condition], *tables[then], *tables[otherwise], points, most, dropped_as, branches
            )
            tables[register], spent = (nodes, values), spent + states
            if spent > most_work:
                raise TooLargeError
        for operand in operands:
            uses[operand] -= 1
            if not uses[operand]:
                del tables[operand]
    return [tables[root] for root in roots], spent
