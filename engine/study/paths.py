"""Whether the paths of an event tree exclude each other and cover every branch."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from engine.study.values import split_literal


def opposite(step: str) -> str:
    return step.removeprefix("not ") if step.startswith("not ") else f"not {step}"


def overlaps(paths: Sequence[Sequence[str]]) -> Iterator[tuple[int, list[int]]]:
    """Yield each path's index with those of the earlier paths that it does not exclude, where there are any.

    >>> list(overlaps([["A"], ["not A"], ["A", "B"]]))
    [(2, [0])]
    """
    holders: dict[str, int] = defaultdict(int)  # a bit for each path that holds the step
    for index, path in enumerate(paths):
        others = (1 << index) - 1
        for step in path:
            others &= ~holders[opposite(step)]
            holders[step] |= 1 << index
        if others:
            yield index, [other for other, bit in enumerate(reversed(f"{others:b}")) if bit == "1"]


def missing_branch(paths: Iterable[Sequence[str]]) -> list[str] | None:
    """Find a branch that these mutually exclusive paths leave out, if there is one.

    >>> missing_branch([["A", "B"], ["not A"]])
    ['A', 'not B']
    """
    left = [list(path) for path in paths if not any(opposite(step) in path for step in path)]
    if _covered(left) >= 1:
        return None
    branch = []
    while left:
        name = Counter(split_literal(step)[0] for path in left for step in path).most_common(1)[0][0]
        sides = {
            step: [[other for other in path if other != step] for path in left if opposite(step) not in path]
            for step in (name, opposite(name))
        }
        step = min(sides, key=lambda side: _covered(sides[side]))
        branch.append(step)
        left = sides[step]
    return branch


def _covered(paths: Iterable[Sequence[str]]) -> Fraction:
    return sum((Fraction(1, 2 ** len(path)) for path in paths), Fraction(0))
