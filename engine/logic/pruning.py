"""Two narrow diagrams for a module whose own is too large: one that implies it, and one that it implies.

Each step of the module's program is built level by level, and only the states that matter most at the events' points
are followed. The others count as false in the first diagram and as true in the second. Every step is monotone, so the
two enclose the module's probability whatever the events' values, however the states were chosen.
"""

from collections import Counter
from functools import partial

import numpy as np

from engine.cores import in_parallel
from engine.judgement.fuzzy import FloatArray
from engine.logic import pruning_kernels
from engine.logic.compiled import IntArray
from engine.logic.diagram import FALSE, TRUE, Diagram, extracted
from engine.logic.programs import Program
from engine.logic.race import module_program
from engine.logic.solved import Solved
from engine.logic.store import Store

_TRIAL_WIDTH = 64
_MOST_STATES = 2**24

_Table = tuple[IntArray, FloatArray]  # rows of which the last is the root, and their probabilities


def pruned(solved: Solved, points: FloatArray, work: int) -> list[tuple[Diagram, Diagram]]:
    """For each root, the lower and the upper diagram. `points` go by the order, and `work` counts states visited."""
    program, roots = module_program(solved.module, solved.order, {}, negates_gates=False)

    def side(dropped_as: int) -> list[Diagram]:
        run = partial(_run, program, roots, points, dropped_as)
        tables, spent = run(_TRIAL_WIDTH)
        width = min(_TRIAL_WIDTH * work // max(spent, 1), _MOST_STATES // len(points))
        if width >= 2 * _TRIAL_WIDTH:
            tables, _ = run(width)
        return [
            extracted(rows, np.array([len(rows) - 1], np.int32), np.zeros(len(rows), np.int32)) for rows, _ in tables
        ]

    lower, upper = in_parallel(side, [FALSE, TRUE])
    return list(zip(lower, upper, strict=True))


def _run(
    program: Program, roots: list[int], points: FloatArray, dropped_as: int, width: int
) -> tuple[list[_Table], int]:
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
        if (
            condition < len(inputs)
            and max(then, otherwise) < len(inputs)
            and (inputs[then], inputs[otherwise]) == (0, 1)
        ):
            tables[register] = input_table(inputs[condition], negated=True)
        else:
            nodes, values, states = pruning_kernels.both_or_third(
                *tables[condition], *tables[then], *tables[otherwise], points, most, dropped_as, branches
            )
            tables[register], spent = (nodes, values), spent + states
        for operand in operands:
            uses[operand] -= 1
            if not uses[operand]:
                del tables[operand]
    return [tables[root] for root in roots], spent
