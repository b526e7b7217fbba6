"""Sorting changes into bundles, each of which gives a valid study when it alone is made."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from engine.analysis.comparing.changes import ELEMENTS, Change, Place
from engine.study.values import parse_step

_REFERRING = (
    *("inputs", "strengths", "leak", "rows", "otherwise", "initiator"),
    *("path", "threats", "outcomes", "members", "same_as"),
)
_KINDS = ("model", "ratings", "weights", "method")


@dataclass(frozen=True, eq=False)
class Bundle:
    changes: list[Change]
    # Together to save work, and not because they need each other.
    is_grouped: bool = False

    @property
    def places(self) -> list[Place]:
        return [change.place for change in self.changes]

    @property
    def kinds(self) -> list[str]:
        return sorted({change.kind for change in self.changes}, key=_KINDS.index)

    @property
    def name(self) -> str:
        count = len(self.changes)
        if self.is_grouped:
            return f"{count:,} changes to the {' and the '.join(self.kinds)}, together"
        first = min(
            self.changes, key=lambda change: (change.place != ("method", "weighting"), change.verb != "changed")
        )
        if count == 1:
            return first.title
        return f"{first.title}, with {count - 1:,} linked change{'s' if count > 2 else ''}"


def joined(bundles: Sequence[Bundle], *, is_grouped: bool = False) -> Bundle:
    if len(bundles) == 1:
        return bundles[0]
    changes = [change for bundle in bundles for change in bundle.changes]
    return Bundle(changes, is_grouped or any(bundle.is_grouped for bundle in bundles))


def linked(changes: Sequence[Change]) -> list[Bundle]:
    """An element that comes or goes is bundled with the changes that begin or cease to use it."""
    leaders = list(range(len(changes)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    in_model = [(index, change) for index, change in enumerate(changes) if change.place[0] in ELEMENTS]
    in_one_file = {change.place[1]: index for index, change in in_model if change.verb != "changed"}
    for index, change in in_model:
        used = _ids_in([values for field, *values in change.fields if field in _REFERRING])
        for id in in_one_file.keys() & {change.place[1], *used}:
            leaders[leader(index)] = leader(in_one_file[id])
    members = defaultdict(list)
    for index, change in enumerate(changes):
        members[leader(index)].append(change)
    return [Bundle(own) for own in members.values()]


def _ids_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield parse_step(value)[0]
    elif isinstance(value, list | dict):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _ids_in(inner)


def grouped(bundles: Sequence[Bundle], most: int, size: Callable[[Bundle], float]) -> list[Bundle]:
    """At most `most` bundles: the largest on their own, and the others by kind."""
    if len(bundles) <= most:
        return list(bundles)
    ordered = sorted(bundles, key=size, reverse=True)
    for alone in reversed(range(most)):
        kinds = Counter(bundle.kinds[0] for bundle in ordered[alone:])
        if alone + len(kinds) <= most:
            rest = ([bundle for bundle in ordered[alone:] if bundle.kinds[0] == kind] for kind in kinds)
            return ordered[:alone] + [joined(own, is_grouped=True) for own in rest]
    return [joined(ordered, is_grouped=True)]


def standing_alone(bundles: Sequence[Bundle], is_valid: Callable[[Iterable[Bundle]], bool]) -> list[Bundle]:
    """Each bundle that gives an invalid study is joined with those that it needs. All together must be valid."""
    waiting, settled = list(bundles), list[Bundle]()
    while waiting:
        own = [waiting.pop(0)]
        others = waiting + settled
        while others and not is_valid(own):
            # The shortest run of the others that mends it ends with one that it needs.
            last = bisect_left(range(len(others) - 1), True, key=lambda end: is_valid(own + others[: end + 1]))
            own.append(others[last])
            others = others[:last]
        waiting = [bundle for bundle in waiting if bundle not in own]
        settled = [bundle for bundle in settled if bundle not in own] + [joined(own)]
    return settled
