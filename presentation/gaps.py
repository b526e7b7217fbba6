"""What keeps a study from being fully judged: branches without an outcome, and severities that are off the matrix."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from engine.study.paths import opposite
from engine.study.schema import EventTree, Outcome
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal
from presentation.diagrams.branches import barrier_order, in_order
from presentation.words import joined

MOST_BRANCHES = 1024
Steps = frozenset[str]


def uncovered(paths: Sequence[Sequence[str]]) -> list[list[str]]:
    """Cover what these mutually exclusive paths leave out, with few branches that exclude each other.

    The search ends once it has more than MOST_BRANCHES.

    >>> uncovered([["A", "B", "C"]])
    [['not A'], ['A', 'not B'], ['A', 'B', 'not C']]
    >>> uncovered([["A", "B"], ["not A", "B"]]), uncovered([["A"], ["not A"]])
    ([['not B']], [])
    """
    order = barrier_order(paths)
    possible = [frozenset(path) for path in paths if not any(opposite(step) in path for step in path)]
    found = list(islice(_uncovered(possible, order), MOST_BRANCHES + 1))
    return [in_order(list(steps), order) for steps in (found if len(found) > MOST_BRANCHES else _joined(found, order))]


def _uncovered(paths: list[Steps], order: Sequence[str]) -> Iterator[Steps]:
    """Fork on the barrier that most paths ask about, until a side has no path or is covered."""
    column = {name: place for place, name in enumerate(order)}
    waiting = [(frozenset[str](), paths)]
    while waiting:
        branch, left = waiting.pop()
        if not left:
            yield branch
        elif sum(1 << (len(order) - len(path)) for path in left) < 1 << len(order):
            asked = Counter(split_literal(step)[0] for path in left for step in path)
            name = min((-count, column[name], name) for name, count in asked.items())[-1]
            for step in (name, opposite(name)):
                waiting.append((branch | {step}, [path - {step} for path in left if opposite(step) not in path]))


def _joined(branches: list[Steps], order: Sequence[str]) -> list[Steps]:
    """Join each two branches that differ only in the side of one barrier, from the last barrier to the first."""
    places = {branch: place for place, branch in enumerate(branches)}
    for name in reversed(order):
        for branch in [one for one in places if name in one]:
            if (other := branch - {name} | {opposite(name)}) in places:
                places[branch - {name}] = min(places.pop(branch), places.pop(other))
    return sorted(places, key=places.__getitem__)


def branch_in_words(steps: Sequence[str], name_of: Callable[[str], str]) -> str:
    """Word the way through an event tree's barriers.

    >>> branch_in_words(["A", "not B"], {"A": "Leak", "B": "Spark"}.get)
    'Leak: yes → Spark: no'
    """
    words = (f"{name_of(name)}: {'no' if negated else 'yes'}" for name, negated in map(split_literal, steps))
    return " → ".join(words) or "The start"


@dataclass(frozen=True)
class OpenTree:
    tree: EventTree
    branches: list[str]  # in words

    @property
    def has_too_many(self) -> bool:
        return len(self.branches) > MOST_BRANCHES

    def first_few(self, most: int) -> list[str]:
        hidden = "many" if self.has_too_many else f"{len(self.branches) - most:,}"
        return self.branches[:most] + [f"and {hidden} more"] * (len(self.branches) > most)


def open_trees(file: StudyFile) -> list[OpenTree]:
    """List the event trees that have branches without an outcome."""

    def name_of(id: str) -> str:
        return file.elements[id].name if id in file.elements else id

    trees = (tree for tree in file.event_trees if tree.id in file.missing_branches)
    return [
        OpenTree(tree, [branch_in_words(steps, name_of) for steps in uncovered([one.path for one in tree.outcomes])])
        for tree in trees
    ]


def why_unplaced(file: StudyFile, outcome: Outcome) -> str:
    """Say why an outcome with a severity is not on the risk matrix."""
    unit, matrix = file.unit_of(outcome), file.matrix
    if matrix.factor_for(unit) is not None:
        return f"An earlier release did not convert {unit} to {matrix.unit}. Analysing again mends that."
    if unit is None:
        return f"A probability has no place in bands that count {counted_in(matrix.unit)}."
    return f"A frequency {counted_in(unit)} does not convert to the bands, which count {counted_in(matrix.unit)}."


def unplaced_in_words(file: StudyFile, outcomes: Sequence[Outcome]) -> list[str]:
    """Name the outcomes that are off the matrix, together where the reason is the same."""
    alike: dict[str, list[str]] = {}
    for outcome in outcomes:
        alike.setdefault(why_unplaced(file, outcome), []).append(f"“{outcome.name}”")
    return [
        f"{joined(names)} {'is' if len(names) == 1 else 'are'} not on the risk matrix. {why}"
        for why, names in alike.items()
    ]


def counted_in(unit: str | None) -> str:
    """Word a unit to follow “count”.

    >>> counted_in("per lift"), counted_in("1/h"), counted_in(None)
    ('per lift', 'in 1/h', 'as a probability')
    """
    if not unit:
        return "as a probability"
    return unit if unit.lower().startswith("per ") else f"in {unit}"
