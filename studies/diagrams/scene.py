"""What a drawing is made from: the study, its results, and what the reader has chosen."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from engine.study.common_causes import parts_of
from engine.study.parts import ELEMENT_SECTIONS, Element
from engine.study.schema import EventTree, Gate, Group, Outcome
from engine.study.schema import Study as StudyFile
from engine.study.values import split_literal
from studies.diagrams.inputs import Input, fixed_chance, inputs_of, ways_to_occur

OPENING_NODES = 60
MOST_NODES = 600


@dataclass(frozen=True)
class View:
    # The id of an event tree or a gate, `sheets.NETWORK` or `sheets.UNUSED`. If empty, that of what is chosen.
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
    # On paper, how much of a label a box may hold.
    most_letters: int | None = None

    def label_of(self, element: Element) -> str:
        name, most = element.name, self.most_letters
        return f"{name[: most - 1].rstrip()}…" if most and len(name) > most else name

    def result_of(self, name: str) -> dict[str, Any] | None:
        sections = (self.results.get(section, {}) for section in ELEMENT_SECTIONS) if self.results else ()
        return next((section[name] for section in sections if name in section), None)

    def lacks_inputs(self, gate: Gate) -> bool:
        """A gate with a fixed chance needs none."""
        return not self.drawn_inputs[gate.id] and fixed_chance(gate) is None

    def groups_of(self, tree: EventTree) -> list[Group]:
        outcomes = {outcome.id for outcome in tree.outcomes}
        return [group for group in self.file.groups if outcomes.intersection(group.outcomes)]

    @cached_property
    def drawn_inputs(self) -> dict[str, list[Input]]:
        return {gate.id: inputs_of(gate) for gate in self.file.gates}

    @cached_property
    def inputs(self) -> dict[str, list[str]]:
        """The ids that each gate uses. An earlier state is no use: it makes no cycle, and is never unfolded."""
        return {gate: [one.name for one in own if not one.previous] for gate, own in self.drawn_inputs.items()}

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
        return _caused_by(self.failed, self.file.gates) if self.view.cut_set else frozenset()

    @cached_property
    def failed(self) -> tuple[str, ...]:
        """The events of the cut set, where a part of a common-cause group stands for its members."""
        parts = parts_of(self.file) if self.view.cut_set else {}
        names = (one for name in self.view.cut_set for one in (parts[name].members if name in parts else [name]))
        return tuple(dict.fromkeys(names))


def names_in(steps: Iterable[str]) -> list[str]:
    return [split_literal(step)[0] for step in steps]


def used_by(tree: EventTree) -> list[str]:
    """The events and gates of an event tree, once for each place in its drawing."""
    columns = dict.fromkeys(name for outcome in tree.outcomes for name in names_in(outcome.path))
    causes = [name for threat in tree.threats for name in (threat.initiator, *names_in(threat.path))]
    return [name for name in (tree.initiator, *causes, *columns) if name]


def _caused_by(events: Iterable[str], gates: Iterable[Gate]) -> frozenset[str]:
    users: dict[str, list[tuple[str, int]]] = defaultdict(list)
    lacking = {}
    for gate in gates:
        for way, (names, needed) in enumerate(ways_to_occur(gate)):
            lacking[gate.id, way] = needed
            for name in names:
                users[name].append((gate.id, way))
    true = list(events)
    for name in true:
        for user in users.pop(name, ()):
            lacking[user] -= 1
            if lacking[user] == 0:
                true.append(user[0])
    return frozenset(true)
