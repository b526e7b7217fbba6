"""Ranks that treat rounding as a tie."""

from bisect import bisect_right
from collections.abc import Iterable

_EQUAL_WITHIN = 1e-9


def ranks(values: Iterable[float]) -> list[int]:
    """Rank each value as 1 plus the number of clearly greater ones.

    >>> ranks([0.9, 0.3, 0.1 + 0.2, 0.0])
    [1, 2, 2, 4]
    """
    given = list(values)
    rising = sorted(given)
    return [1 + len(rising) - bisect_right(rising, value + abs(value) * _EQUAL_WITHIN) for value in given]
