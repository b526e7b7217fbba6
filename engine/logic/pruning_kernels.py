"""The loops that join diagrams level by level, keeping a limited number of states.

A table is rows of (level, low, high), children first and the root last, with each row's probability beside it. A
state is one node of each of three tables.
"""

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray, kernel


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
    branches: IntArray,
) -> tuple[IntArray, FloatArray, int]:
    """The table of (f and g) or h, with states beyond `width` taken as a constant, and how many were visited.

    `branches` is room for each state's two successors: a constant, or 2 plus a place in the next layer.
    """
    states, reach = np.empty((2 * width, 3), np.int32), np.empty(2 * width)
    found, found_reach, place = np.empty((2 * width, 3), np.int32), np.empty(2 * width), np.empty(2 * width, np.int32)
    starts, levels = np.zeros(len(points) + 2, np.int32), np.empty(len(points) + 1, np.int32)
    states[0, 0], states[0, 1], states[0, 2], reach[0] = len(f_rows) - 1, len(g_rows) - 1, len(h_rows) - 1, 1.0
    count, layers = 1, 0
    while count:
        level, start = len(points), starts[layers]
        for state in range(count):
            level = min(level, f_rows[states[state, 0], 0], g_rows[states[state, 1], 0], h_rows[states[state, 2], 0])
        point = points[level] if level < len(points) else 0.0
        size = 8
        while size < 4 * count:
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
                slot = ((f * 0x2545F4914F6CDD1D + g * 0x1B03738712FAD5C9 + h) * 0x5851F42D4C957F2D >> 32) & (size - 1)
                while table[slot]:
                    at = table[slot] - 1
                    if found[at, 0] == f and found[at, 1] == g and found[at, 2] == h:
                        break
                    slot = (slot + 1) & (size - 1)
                if not table[slot]:
                    found[new, 0], found[new, 1], found[new, 2], found_reach[new] = f, g, h, 0.0
                    new += 1
                    table[slot] = new
                found_reach[table[slot] - 1] += reach[state] * (point if side else 1 - point)
                branches[start + state, side] = table[slot] + 1
        levels[layers], starts[layers + 1] = level, start + count
        layers += 1

        # What the result's probability would lose, or gain, without each state.
        errors = np.empty(new)
        for at in range(new):
            both, third = min(f_values[found[at, 0]], g_values[found[at, 1]]), h_values[found[at, 2]]
            errors[at] = found_reach[at] * ((1 - both) * (1 - third) if dropped_as else both + third)
        least, count = _least_kept(errors, width), 0
        for at in range(new):
            place[at] = dropped_as
            if errors[at] >= least and count < width:
                states[count, 0], states[count, 1], states[count, 2] = found[at, 0], found[at, 1], found[at, 2]
                reach[count], place[at] = found_reach[at], count + 2
                count += 1
        if count < new:
            for state in range(start, starts[layers]):
                for side in range(2):
                    if branches[state, side] > 1:
                        branches[state, side] = place[branches[state, side] - 2]
    rows, values = _reduced(branches, starts[: layers + 1], levels, points)
    return rows, values, starts[layers]


@kernel
def _least_kept(errors: FloatArray, width: int) -> float:
    """A threshold that at most `width` errors reach, unless more than that are equal to the greatest."""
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
    """The layers from the bottom up, with equal states merged. Each state's node takes the place of its low branch."""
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
                slot = ((low * 0x2545F4914F6CDD1D + high) * 0x5851F42D4C957F2D >> 32) & (size - 1)
                while table[slot] and (rows[table[slot], 1] != low or rows[table[slot], 2] != high):
                    slot = (slot + 1) & (size - 1)
                if not table[slot]:
                    rows[count, 0], rows[count, 1], rows[count, 2], table[slot] = level, low, high, count
                    values[count] = (1 - points[level]) * values[low] + points[level] * values[high]
                    count += 1
                branches[state, 0] = table[slot]
    return rows[: branches[0, 0] + 1].copy(), values[: branches[0, 0] + 1].copy()
