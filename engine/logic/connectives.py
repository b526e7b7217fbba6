"""Boolean connectives on a store's nodes, with the operands taken in an order that keeps wide gates cheap.

The timeline builds its layers with these, gate by gate. A circuit is built through `programs`, in one call.
"""

from collections.abc import Callable, Sequence

import numpy as np

from engine.logic.diagram import FALSE, TRUE
from engine.logic.store import Store


def negation(store: Store, operand: int) -> int:
    return store.ite(operand, FALSE, TRUE)


def all_of(store: Store, operands: Sequence[int]) -> int:
    return _merge(store, operands, lambda a, b: store.ite(a, b, FALSE)) if operands else TRUE


def any_of(store: Store, operands: Sequence[int]) -> int:
    return _merge(store, operands, lambda a, b: store.ite(a, TRUE, b)) if operands else FALSE


def one_of_two(store: Store, operands: Sequence[int]) -> int:
    upper, lower = sorted(operands, key=store.level)
    return store.ite(upper, negation(store, lower), lower)


def at_least(store: Store, k: int, operands: Sequence[int]) -> int:
    """True when k or more operands are. It takes k(n − k + 1) steps."""
    # reached[j]: at least j of the operands so far. Only counts that can still lead to k are kept up to date.
    reached = np.full(k + 1, FALSE, np.int32)
    reached[0] = TRUE
    for seen, operand in enumerate(sorted(operands, key=store.level, reverse=True), start=1):
        first, last = max(1, k - (len(operands) - seen)), min(k, seen)
        counts = np.arange(1, last - first + 2, dtype=np.int32)
        program = np.column_stack((np.zeros_like(counts), counts, counts + 1))
        reached[first : last + 1] = store.run(np.append(np.int32(operand), reached[first - 1 : last + 1]), program)
    return int(reached[k])


def _merge(store: Store, operands: Sequence[int], combine: Callable[[int, int], int]) -> int:
    """Combine neighbours in rounds. One by one, each operand could cost a copy of all those before it."""
    merged = sorted(operands, key=store.level)
    while len(merged) > 1:
        odd = merged[-1:] if len(merged) % 2 else []
        merged = [combine(a, b) for a, b in zip(merged[::2], merged[1::2], strict=False)] + odd
    return merged[0]
