"""The most probable cut sets, found without visiting the rest."""

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import Any

from engine.logic.diagram import FALSE, TRUE, Diagram


def likeliest_sets(family: Diagram, probabilities: Sequence[float], count: int) -> list[list[int]]:
    """The levels in each of the `count` most probable sets.

    Each turn takes the best waiting branch, follows it to its best set and queues the branches that it passes. So a
    turn yields a set however many of them tie. Costs are −ln p, which does not underflow.
    """
    root = int(family.roots[0])
    if root == FALSE or count == 0:
        return []
    level, low, high = family.nodes.T.tolist()
    cost = [-math.log(p) if p else math.inf for p in probabilities]
    best = [math.inf, 0.0]
    for node in range(2, len(family)):
        best.append(min(best[low[node]], cost[level[node]] + best[high[node]]))

    found: list[list[int]] = []
    arrival = itertools.count()
    # (cost of its best set, tie-break, node, cost so far, levels so far as a linked list)
    waiting: list[tuple[float, int, int, float, Any]] = [(best[root], next(arrival), root, 0.0, None)]
    while waiting and len(found) < count:
        _, _, node, spent, chosen = heapq.heappop(waiting)
        while node != TRUE:
            take = (high[node], spent + cost[level[node]], (level[node], chosen))
            leave = (low[node], spent, chosen)
            if best[low[node]] < cost[level[node]] + best[high[node]]:
                take, leave = leave, take
            if leave[0] != FALSE:
                heapq.heappush(waiting, (leave[1] + best[leave[0]], next(arrival), *leave))
            node, spent, chosen = take
        found.append(_unlinked(chosen))
        if len(waiting) > 4 * count + 1000:
            waiting = heapq.nsmallest(count - len(found), waiting)
    return found


def _unlinked(chosen: Any) -> list[int]:
    levels = []
    while chosen:
        level, chosen = chosen
        levels.append(level)
    return levels
