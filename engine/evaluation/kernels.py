"""The loops that evaluate a diagram, for many vectors of probabilities at once.

`p` and `q` hold each level's probability and its complement, and `value` each node's, with one column a vector.
"""

from engine.judgement.fuzzy import FloatArray
from engine.logic.compiled import IntArray, kernel

# A difference below this share of its operands has lost four digits, and is worked out another way.
CANCELS_BELOW = 1e-4


@kernel
def upwards(nodes: IntArray, first: int, p: FloatArray, q: FloatArray, value: FloatArray) -> None:
    """Fill in `value` from the rows before `first`."""
    for node in range(first, len(nodes)):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for column in range(value.shape[1]):
            value[node, column] = q[level, column] * value[low, column] + p[level, column] * value[high, column]


@kernel
def upwards_least(
    nodes: IntArray, p: FloatArray, q: FloatArray, other_p: FloatArray, other_q: FloatArray, value: FloatArray
) -> None:
    """Go as `upwards`, but let each node take whichever of two probabilities gives it the smaller value."""
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for column in range(value.shape[1]):
            value[node, column] = min(
                q[level, column] * value[low, column] + p[level, column] * value[high, column],
                other_q[level, column] * value[low, column] + other_p[level, column] * value[high, column],
            )


@kernel
def upwards_likeliest(nodes: IntArray, logs: FloatArray, value: FloatArray) -> None:
    """Fill in the greatest sum of `logs` over the sets of each node of a zero-suppressed diagram."""
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for column in range(value.shape[1]):
            value[node, column] = max(value[low, column], logs[level, column] + value[high, column])


@kernel
def downwards(nodes: IntArray, p: FloatArray, q: FloatArray, reach: FloatArray) -> None:
    """Spread `reach` from the roots, so that it holds the weight of all paths to each node."""
    for node in range(len(nodes) - 1, 1, -1):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for column in range(reach.shape[1]):
            reach[low, column] += q[level, column] * reach[node, column]
        for column in range(reach.shape[1]):
            reach[high, column] += p[level, column] * reach[node, column]


@kernel
def add_by_level(nodes: IntArray, reach: FloatArray, value: FloatArray, rows: IntArray, total: FloatArray) -> None:
    """Add reach × value[rows[node]] to each node's level, except where that row is negative."""
    for node in range(2, len(nodes)):
        level, row = nodes[node, 0], rows[node]
        if row >= 0:
            for column in range(reach.shape[1]):
                total[level, column] += reach[node, column] * value[row, column]


@kernel
def add_differences(
    nodes: IntArray, reach: FloatArray, true: FloatArray, false: FloatArray, slope: FloatArray, size: FloatArray
) -> None:
    """Add reach × (high − low) to each level's `slope`, and reach × the operands of that subtraction to its `size`."""
    for node in range(2, len(nodes)):
        level, low, high = nodes[node, 0], nodes[node, 1], nodes[node, 2]
        for column in range(reach.shape[1]):
            trues, falses = true[high, column] + true[low, column], false[high, column] + false[low, column]
            by_true, by_false = true[high, column] - true[low, column], false[low, column] - false[high, column]
            slope[level, column] += reach[node, column] * (by_true if trues <= falses else by_false)
            size[level, column] += reach[node, column] * min(trues, falses)


@kernel
def add_over_spans(first: IntArray, stop: IntArray, mass: FloatArray, tree: FloatArray) -> None:
    """Add each mass to tree[n + first : n + stop], where n is half the tree's length, by additions only."""
    leaves = len(tree) // 2
    for span in range(len(mass)):
        left, right = first[span] + leaves, stop[span] + leaves
        while left < right:
            for column in range(tree.shape[1]):
                if left & 1:
                    tree[left, column] += mass[span, column]
                if right & 1:
                    tree[right - 1, column] += mass[span, column]
            left, right = (left + 1) >> 1, right >> 1
    for branch in range(2, len(tree)):
        for column in range(tree.shape[1]):
            tree[branch, column] += tree[branch >> 1, column]


@kernel
def split_pairs(
    nodes: IntArray, true: FloatArray, false: FloatArray, pairs: IntArray, count: int, table: IntArray
) -> int:
    """Split pairs of nodes on their top variable until their values can be subtracted safely.

    A row of `pairs` is (level, low pair, high pair, a, b); the first `count` come with a and b set. The level is -1
    for a pair that is not split. With no columns, a pair is split until it holds a terminal or one node twice.
    Returns the number of pairs, or -1 if they do not fit.
    """
    mask = len(table) - 1
    pair = 0
    while pair < count:
        a, b = pairs[pair, 3], pairs[pair, 4]
        split = False
        if a != b and a > 1 and b > 1:
            split = true.shape[1] == 0
            for column in range(true.shape[1]):
                trues, falses = true[a, column] + true[b, column], false[a, column] + false[b, column]
                apart = true[a, column] - true[b, column] if trues <= falses else false[a, column] - false[b, column]
                if abs(apart) < CANCELS_BELOW * min(trues, falses):
                    split = True
                    break
        level = min(nodes[a, 0], nodes[b, 0])
        pairs[pair, 0] = level if split else -1
        for branch in range(1, 3 if split else 1):
            next_a = nodes[a, branch] if nodes[a, 0] == level else a
            next_b = nodes[b, branch] if nodes[b, 0] == level else b
            slot = ((int(next_a) * 0x2545F4914F6CDD1D + int(next_b)) * 0x5851F42D4C957F2D >> 32) & mask
            while table[slot] and (pairs[table[slot], 3] != next_a or pairs[table[slot], 4] != next_b):
                slot = (slot + 1) & mask
            if not table[slot]:
                if count == len(pairs):
                    return -1
                table[slot], pairs[count, 3], pairs[count, 4] = count, next_a, next_b
                count += 1
            pairs[pair, branch] = table[slot]
        pair += 1
    return count
