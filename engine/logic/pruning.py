"""Two narrow diagrams for a module whose own is too large: one that implies it, and one that it implies.

Each step of the module's program is built level by level, and only the states that matter most at the events' points
are followed. The others give way to what implies them in the first diagram, and to what they imply in the second: one
of their operands, or else a constant. Every step is monotone, so the two enclose the module's probability whatever the
events' values, however the states were chosen.

Narrow trials show whether such operands help, and whether to give more width to the steps that are nearly always true
or nearly always false, of which the same error is a larger part.

A table is rows of (level, low, high), children first and the root last, with each row's probability beside it. A
state is one node of each of three tables.
"""

from collections import Counter
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray, kernel
from engine.logic.diagram import FALSE, TRUE, Diagram, extract_diagram
from engine.logic.modules import Solved
from engine.logic.programs import Program, module_program
from engine.logic.store import Store, TooLargeError
from engine.runtime import in_parallel

TRIAL_WIDTH = 64
# With less work than this many trials take, the first is the result.
_TRIALS_AFFORDED = 2
_WORK_PER_TRIAL_OF_SHARES = 32
_MOST_STATES = 2**24
# A row costs as much as this many states, however few it has.
_ROW_WORK = 2**9
# The work is only estimated beforehand. Past this many times it, the bounds are 0 and 1.
_OVERRUN = 2
# The rest of a level that is too wide is left for stand-ins.
_WIDTH_PER_FULL_STATE = 4
# Rarer steps than this get no further width.
_RAREST = 2**-8
_Table = tuple[IntArray, FloatArray]


class _Run(NamedTuple):
    tables: list[_Table]  # of the roots
    states: FloatArray  # that each row visited
    values: FloatArray  # each row's probability
    has_stand_ins: bool


def pruned_diagrams(
    solved: Solved, points: FloatArray, work: int, *, is_plain: bool = False
) -> list[tuple[Diagram, Diagram]]:
    """Build each root's lower and upper diagram. `points` go by the order, and `work` counts states visited.

    Plain ones have one width throughout, and only constants stand in.
    """
    try:
        program, roots = module_program(solved.module, solved.order, {}, negates_gates=False)
    except TooLargeError:
        return [(_constant(FALSE), _constant(TRUE))] * len(solved.module.roots)

    def side(dropped_as: int) -> list[Diagram]:
        run, found = partial(_run, program, roots, points, dropped_as, _OVERRUN * max(work, _ROW_WORK**2)), None
        with suppress(TooLargeError):
            narrow = np.full(len(program.rows), float(TRIAL_WIDTH))
            found = run(narrow, has_stand_ins=False)
            shares, is_affordable = np.ones(len(narrow)), work >= _TRIALS_AFFORDED * max(found.states.sum(), 1)
            if is_affordable and is_plain:
                found = run(_widths(found, shares, work), has_stand_ins=False)
            elif is_affordable:
                found = trial = _tighter(found, run(narrow, has_stand_ins=True), dropped_as)
                if (little := work // _WORK_PER_TRIAL_OF_SHARES) >= _TRIALS_AFFORDED * trial.states.sum():
                    by_rarity = 1 / np.maximum(np.minimum(trial.values, 1 - trial.values), _RAREST)
                    even = run(_widths(trial, shares, little), trial.has_stand_ins)
                    uneven = run(_widths(trial, by_rarity, little), trial.has_stand_ins)
                    found = _tighter(even, uneven, dropped_as)
                    shares = shares if found is even else by_rarity
                found = _tighter(run(_widths(trial, shares, work), trial.has_stand_ins), found, dropped_as)
        if found is None:
            return [_constant(dropped_as)] * len(roots)
        return [_diagram_of(rows) for rows, _ in found.tables]

    lower, upper = in_parallel(side, [FALSE, TRUE])
    return list(zip(lower, upper, strict=True))


def _widths(trial: _Run, shares: FloatArray, work: int) -> FloatArray:
    """Give the rows widths in these proportions, for about this much work."""
    return np.maximum(shares * (TRIAL_WIDTH * work / max(float(shares @ trial.states), 1)), TRIAL_WIDTH)


def _tighter(one: _Run, other: _Run, dropped_as: int) -> _Run:
    """Choose by the odds of the roots, so that a rare one counts as much as any. A tie goes to the first."""

    def looseness(run: _Run) -> float:
        p = np.clip([values[-1] for _, values in run.tables], np.finfo(float).tiny, np.nextafter(1, 0))
        return float(np.log(p / (1 - p)).sum()) * (1 if dropped_as else -1)

    return min(one, other, key=looseness)


def _constant(value: int) -> Diagram:
    return _diagram_of(np.zeros((value + 1, 3), np.int32))


def _diagram_of(rows: IntArray) -> Diagram:
    return extract_diagram(rows, np.array([len(rows) - 1], np.int32), np.zeros(len(rows) + 1, np.int32))


def _run(
    program: Program,
    roots: list[int],
    points: FloatArray,
    dropped_as: int,
    most_work: int,
    widths: FloatArray,
    has_stand_ins: bool,
) -> _Run:
    """Build the roots' tables, given each row's states a level. Raises TooLargeError."""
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
    most = np.minimum(widths, _MOST_STATES // len(points)).astype(int).tolist()
    branches = np.empty((max(most, default=0) * len(points) + 1, 2), np.int32)
    visited, chances = np.zeros(len(rows)), np.zeros(len(rows))
    for row, operands in enumerate(rows):
        register = len(inputs) + row
        condition, then, otherwise = operands
        negates_a_leaf = max(operands) < len(inputs) and (inputs[then], inputs[otherwise]) == (FALSE, TRUE)
        if negates_a_leaf:
            tables[register] = input_table(inputs[condition], negated=True)
        else:
            nodes, values, states = both_or_third(
                *tables[condition],
                *tables[then],
                *tables[otherwise],
                points,
                most[row],
                dropped_as,
                has_stand_ins,
                branches,
            )
            tables[register], spent = (nodes, values), spent + states
            visited[row], chances[row] = states, values[-1]
            if spent > most_work:
                raise TooLargeError
        for operand in operands:
            uses[operand] -= 1
            if not uses[operand]:
                del tables[operand]
    return _Run([tables[root] for root in roots], visited, chances, has_stand_ins)


@kernel
def both_or_third(
    f_rows: IntArray,
    f_values: FloatArray,
    g_rows: IntArray,
    g_values: FloatArray,
    h_rows: IntArray,
    h_values: FloatArray,
    points: FloatArray,
    width: int,
    dropped_as: int,
    has_stand_ins: bool,
    branches: IntArray,
) -> tuple[IntArray, FloatArray, int]:
    """Build the table of (f and g) or h, with at most `width` states a level, and count those visited.

    `branches` is room for each state's two successors: a constant, or 2 plus a place in the next layer.
    """
    states, reach = np.empty((2 * width, 3), np.int32), np.empty(2 * width)
    found, found_reach, place = np.empty((4 * width, 3), np.int32), np.empty(4 * width), np.empty(4 * width, np.int32)
    starts, levels = np.zeros(len(points) + 2, np.int32), np.empty(len(points) + 1, np.int32)
    states[0, 0], states[0, 1], states[0, 2], reach[0] = len(f_rows) - 1, len(g_rows) - 1, len(h_rows) - 1, 1.0
    count, layers = 1, 0
    while count:
        level, start = len(points), starts[layers]
        for state in range(count):
            level = min(level, f_rows[states[state, 0], 0], g_rows[states[state, 1], 0], h_rows[states[state, 2], 0])
        point = points[level] if level < len(points) else 0.0
        size = 8
        while size < 6 * count:
            size *= 2
        table, new = np.zeros(size, np.int32), 0
        for state in range(count):
            for side in range(2):
                f, g, h = states[state, 0], states[state, 1], states[state, 2]
                f = f_rows[f, 1 + side] if f_rows[f, 0] == level else f
                g = g_rows[g, 1 + side] if g_rows[g, 0] == level else g
                h = h_rows[h, 1 + side] if h_rows[h, 0] == level else h
                if f == 0 or g == 0:
                    f = g = 0
                if h == 1 or (f == 1 and g == 1) or (f == 0 and h == 0):
                    branches[start + state, side] = h == 1 or f == 1
                    continue
                at = _place_of(found, found_reach, table, new, f, g, h)
                new = max(new, at + 1)
                found_reach[at] += reach[state] * (point if side else 1 - point)
                branches[start + state, side] = at + 2
        levels[layers], starts[layers + 1] = level, start + count
        layers += 1

        stand_in = np.arange(2 * new, dtype=np.int32)
        if has_stand_ins and new > width:
            new = _simplify_states(
                found, found_reach, table, new, f_values, g_values, h_values, width, dropped_as, stand_in
            )

        # What the result's probability would lose, or gain, without each state.
        errors = np.empty(new)
        for at in range(new):
            both, third = min(f_values[found[at, 0]], g_values[found[at, 1]]), h_values[found[at, 2]]
            errors[at] = found_reach[at] * ((1 - both) * (1 - third) if dropped_as else both + third)
        least, count = _least_kept(errors, width), 0
        for at in range(new):
            place[at] = dropped_as
            if errors[at] >= least and count < width and stand_in[at] == at:
                states[count, 0], states[count, 1], states[count, 2] = found[at, 0], found[at, 1], found[at, 2]
                reach[count], place[at] = found_reach[at], count + 2
                count += 1
        if count < new:
            for state in range(start, starts[layers]):
                for side in range(2):
                    if branches[state, side] > 1:
                        branches[state, side] = place[stand_in[branches[state, side] - 2]]
    rows, values = _reduced(branches, starts[: layers + 1], levels, points)
    return rows, values, starts[layers]


@kernel
def _simplify_states(
    found: IntArray,
    reach: FloatArray,
    table: IntArray,
    count: int,
    f_values: FloatArray,
    g_values: FloatArray,
    h_values: FloatArray,
    width: int,
    dropped_as: int,
    stand_in: IntArray,
) -> int:
    """Give the states that matter least a stand-in with one operand fewer, and count the states with those added.

    An AND implies its less likely operand, and an OR follows from its likelier one. That errs far less than a constant
    does, and many states share one stand-in.
    """
    losses = np.zeros(count)
    for at in range(count):
        f, g, h = found[at, 0], found[at, 1], found[at, 2]
        if dropped_as and f > 1 and g > 1:
            losses[at] = reach[at] * min(f_values[f], g_values[g]) * (1 - h_values[h])
        elif not dropped_as and f and h:
            losses[at] = reach[at] * (1 - max(f_values[f] * g_values[g], h_values[h]))
    least = _least_kept(losses, width // _WIDTH_PER_FULL_STATE)
    for at in range(len(losses)):
        if 0 < losses[at] < least:
            f, g, h = found[at, 0], found[at, 1], found[at, 2]
            if dropped_as and f_values[f] < g_values[g]:
                g = 1
            elif dropped_as:
                f = 1
            elif f_values[f] * g_values[g] > h_values[h]:
                h = 0
            else:
                f = g = 0
            stand_in[at] = place = _place_of(found, reach, table, count, f, g, h)
            count = max(count, place + 1)
            reach[place] += reach[at]
            reach[at] = 0
    return count


@kernel
def _place_of(found: IntArray, reach: FloatArray, table: IntArray, count: int, f: int, g: int, h: int) -> int:
    """Find a state among the first `count`, or else add it after them."""
    mask = len(table) - 1
    slot = ((int(f) * 0x2545F4914F6CDD1D + int(g) * 0x1B03738712FAD5C9 + int(h)) * 0x5851F42D4C957F2D >> 32) & mask
    while table[slot]:
        at = int(table[slot]) - 1
        if found[at, 0] == f and found[at, 1] == g and found[at, 2] == h:
            return at
        slot = (slot + 1) & mask
    found[count, 0], found[count, 1], found[count, 2], reach[count], table[slot] = f, g, h, 0.0, count + 1
    return count


@kernel
def _least_kept(errors: FloatArray, width: int) -> float:
    """Find a threshold that at most `width` errors reach, unless more than that are equal to the greatest."""
    if len(errors) <= width:
        return -np.inf
    # Numbers that are not negative sort as their bits do: the exponent and the next three bits make the bins.
    bins, bits = np.zeros(1 << 14, np.int32), errors.view(np.int64)
    highest = 0
    for value in bits:
        bin = max(value, 0) >> 49
        bins[bin] += 1
        highest = max(highest, bin)
    kept, bin = bins[highest], highest
    while bin and kept + bins[bin - 1] <= width:
        bin -= 1
        kept += bins[bin]
    return float(np.array([bin << 49], np.int64).view(np.float64)[0])


@kernel
def _reduced(branches: IntArray, starts: IntArray, levels: IntArray, points: FloatArray) -> tuple[IntArray, FloatArray]:
    """Merge equal states, layer by layer from the bottom. Each state's node takes the place of its low branch."""
    rows, values, count = np.empty((starts[-1] + 2, 3), np.int32), np.empty(starts[-1] + 2), 2
    for terminal in range(2):
        rows[terminal, 0], rows[terminal, 1], rows[terminal, 2] = len(points), terminal, terminal
        values[terminal] = terminal
    for layer in range(len(starts) - 2, -1, -1):
        size, level, below = 8, levels[layer], starts[layer + 1] - 2
        while size < 2 * (starts[layer + 1] - starts[layer]):
            size *= 2
        table = np.zeros(size, np.int32)
        for state in range(starts[layer], starts[layer + 1]):
            low, high = branches[state, 0], branches[state, 1]
            low, high = branches[below + low, 0] if low > 1 else low, branches[below + high, 0] if high > 1 else high
            branches[state, 0] = low
            if low != high:
                slot = ((int(low) * 0x2545F4914F6CDD1D + int(high)) * 0x5851F42D4C957F2D >> 32) & (size - 1)
                while table[slot] and (rows[table[slot], 1] != low or rows[table[slot], 2] != high):
                    slot = (slot + 1) & (size - 1)
                if not table[slot]:
                    rows[count, 0], rows[count, 1], rows[count, 2], table[slot] = level, low, high, count
                    values[count] = (1 - points[level]) * values[low] + points[level] * values[high]
                    count += 1
                branches[state, 0] = table[slot]
    return rows[: branches[0, 0] + 1].copy(), values[: branches[0, 0] + 1].copy()
