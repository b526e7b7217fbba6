"""What a drawing is made from: the study, its results, and what the reader has chosen."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from engine.study.parts import Element
from engine.study.schema import EventTree, Gate, Group, Outcome
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal

OPENING_NODES = 60
MOST_NODES = 600
_SECTIONS = ("events", "gates", "threats", "event_trees", "outcomes", "groups")


@dataclass(frozen=True)
class View:
    # The id of an event tree or a gate, or `sheets.UNUSED`. Without one, the sheet follows what is chosen.
    sheet: str = ""
    selected: str = ""
    # A hit of a search, which comes before the selection.
    found: str = ""
    cut_set: tuple[str, ...] = ()
    # Whether to unfold down to what is chosen, and to leave a sheet that does not hold it.
    reveal: bool = True
    # About how many nodes are drawn before the rest is folded.
    nodes: int = OPENING_NODES
    # The reader's exceptions to that: how many of a node's branches are shown.
    folds: Mapping[str, int] = field(default_factory=dict)

    @property
    def focus(self) -> str:
        return self.found or self.selected


@dataclass(frozen=True)
class Scene:
    file: StudyFile
    results: Mapping[str, Any] | None = None
    view: View = field(default_factory=View)
    # Where an element leads, if anywhere. Without this the drawing is a still one, with no links or buttons.
    link: Callable[[Element], str | None] | None = None

    def result_of(self, name: str) -> Mapping[str, Any] | None:
        sections = (self.results.get(section, {}) for section in _SECTIONS) if self.results else ()
        return next((section[name] for section in sections if name in section), None)

    def groups_of(self, tree: EventTree) -> list[Group]:
        outcomes = {outcome.id for outcome in tree.outcomes}
        return [group for group in self.file.groups if outcomes.intersection(group.outcomes)]

    @cached_property
    def inputs(self) -> dict[str, list[str]]:
        """The ids that each gate uses."""
        return {gate.id: names_in(gate.inputs) for gate in self.file.gates}

    @cached_property
    def uses(self) -> Counter[str]:
        """In how many places each event or gate stands."""
        uses = Counter(name for names in self.inputs.values() for name in names)
        for tree in self.file.event_trees:
            uses.update(used_by(tree))
        return uses

    @cached_property
    def lit(self) -> frozenset[str]:
        """The chosen outcome or a group's, or else the cut set and the gates that it makes true."""
        chosen = self.file.elements.get(self.view.selected)
        if isinstance(chosen, Outcome):
            return frozenset([chosen.id])
        if isinstance(chosen, Group):
            return frozenset(chosen.outcomes)
        return _caused_by(self.view.cut_set, self.file.gates) if self.view.cut_set else frozenset()


def names_in(steps: Iterable[str]) -> list[str]:
    return [split_literal(step)[0] for step in steps]


def used_by(tree: EventTree) -> list[str]:
    """The events and gates of an event tree, once for each place in its drawing."""
    columns = dict.fromkeys(name for outcome in tree.outcomes for name in names_in(outcome.path))
    causes = [name for threat in tree.threats for name in (threat.initiator, *names_in(threat.path))]
    return [name for name in (tree.initiator, *causes, *columns) if name]


def _caused_by(events: Iterable[str], gates: Iterable[Gate]) -> frozenset[str]:
    users: dict[str, list[str]] = defaultdict(list)
    lacking = {}
    for gate in gates:
        plain = [name for name, negated in map(split_literal, gate.inputs) if not negated]
        lacking[gate.id] = {"and": len(plain), "atleast": gate.k or 1, "not": 0}.get(gate.type, 1)
        for name in plain:
            users[name].append(gate.id)
    true = list(events)
    for name in true:
        for user in users.pop(name, ()):
            lacking[user] -= 1
            if lacking[user] == 0:
                true.append(user)
    return frozenset(true)
