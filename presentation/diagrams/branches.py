"""An event tree's columns and branches. The study holds only paths, in which the order of steps has no meaning."""

import heapq
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from engine.study.values import split_literal


def barrier_order(paths: Sequence[Sequence[str]]) -> list[str]:
    """List the ids that the paths ask about, in an order that agrees with every path as written, as far as one does.

    >>> barrier_order([["not A", "C"], ["A", "not B"], ["A", "B", "C"]])
    ['A', 'B', 'C']
    """
    named = [[split_literal(step)[0] for step in path] for path in paths]
    position = {name: index for index, name in enumerate(dict.fromkeys(name for path in named for name in path))}
    followers: dict[str, set[str]] = {name: set() for name in position}
    for path in named:
        for before, after in pairwise(dict.fromkeys(path)):
            followers[before].add(after)
    waits_for = Counter(after for some in followers.values() for after in some)
    ready = [(index, name) for name, index in position.items() if not waits_for[name]]
    order = []
    while followers:
        # Where paths disagree, the first to appear comes first.
        name = heapq.heappop(ready)[1] if ready else next(iter(followers))
        order.append(name)
        for after in followers.pop(name):
            waits_for[after] -= 1
            if not waits_for[after] and after in followers:
                heapq.heappush(ready, (position[after], after))
    return order


def in_order(path: Sequence[str], order: Sequence[str]) -> list[str]:
    """Sort a path's steps into the order of the columns.

    >>> in_order(["B", "not A"], ["A", "B"])
    ['not A', 'B']
    """
    column = {name: index for index, name in enumerate(order)}
    return sorted(path, key=lambda step: column[split_literal(step)[0]])
