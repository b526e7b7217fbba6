"""A study is drawn on sheets: one for each event tree and top gate, one for what no tree uses, and the network."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from engine.study.schema import EventTree, Gate
from studies.diagrams.scene import Scene, used_by

# With a space, which no id has.
UNUSED, NETWORK = "not used", "as a network"
# A fault tree that goes deeper continues on a sheet of its own.
DEEPEST = 12
_LEVELS_ABOVE = 4


@dataclass(frozen=True)
class Sheet:
    id: str
    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.name}" if self.name else self.kind


def parents_under(root: str, inputs: Mapping[str, list[str]], taken: Container[str] = ()) -> dict[str, str]:
    """Everything under a gate, nearest first, with the gate at which it is first met."""
    parents, waiting = {root: ""}, [root]
    for gate in waiting:
        for name in inputs.get(gate, ()):
            if name not in parents and name not in taken:
                parents[name] = gate
                waiting.append(name)
    return parents


def lineage(name: str, parents: Mapping[str, str]) -> list[str]:
    """From an element up to the root. Empty if it is not under that."""
    line = []
    while name and name in parents:
        line.append(name)
        name = parents[name]
    return line


class Atlas:
    """The sheets of a study, and where each element is."""

    def __init__(self, scene: Scene) -> None:
        self._scene, file = scene, scene.file
        self._parents: dict[str, str] = {}
        self._homes: dict[str, str] = {}
        roots = dict.fromkeys(element.id for element in (*file.event_trees, *file.top_gates))
        for name in roots:
            self._claim(self._top_of(name), name)
        # Gates in a cycle have no top gate above them.
        for gate in file.gates:
            if gate.id not in self._homes:
                roots[gate.id] = None
                self._claim(gate.id, gate.id)
        for tree in file.event_trees:
            for name in self._shown_on(tree):
                self._homes.setdefault(name, tree.id)
        self.unused = [name for name in file.elements if name not in self._homes]
        self.sheets = [sheet for name in (*roots, UNUSED, NETWORK) if (sheet := self.sheet(name))]

    def sheet(self, name: str) -> Sheet | None:
        element = self._scene.file.elements.get(name)
        if isinstance(element, EventTree):
            is_bow_tie = element.threats or element.initiator in self._scene.inputs
            return Sheet(name, "Bow-tie" if is_bow_tie else "Event tree", element.name)
        if isinstance(element, Gate):
            return Sheet(name, "Fault tree", element.name)
        if name == NETWORK and (self._scene.file.gates or self._scene.file.event_trees):
            return Sheet(NETWORK, "The study as a network", "")
        return Sheet(UNUSED, "Not in any tree", "") if name == UNUSED and self.unused else None

    def chosen(self) -> Sheet | None:
        view = self._scene.view
        asked = self.sheet(view.sheet)
        if asked and (not view.reveal or view.focus not in self._scene.file.elements or self._holds(asked, view.focus)):
            return asked
        return self.sheet(self._home_of(view.focus)) or next(iter(self.sheets), None)

    def above(self, gate: str) -> str:
        """The gate that this one is an input of, if any."""
        return self._parents.get(gate, "")

    def _home_of(self, name: str) -> str:
        line = lineage(name, self._parents)
        if len(line) > DEEPEST:
            return line[_LEVELS_ABOVE]
        return self._homes.get(name, UNUSED if name in self._scene.file.elements else "")

    def _holds(self, sheet: Sheet, name: str) -> bool:
        if sheet.id == NETWORK:
            return True
        element = self._scene.file.elements.get(sheet.id)
        if isinstance(element, EventTree) and name in self._shown_on(element):
            return True
        return 0 < len(lineage(name, parents_under(self._top_of(sheet.id), self._scene.inputs))) <= DEEPEST

    def _top_of(self, sheet: str) -> str:
        element = self._scene.file.elements.get(sheet)
        if isinstance(element, EventTree):
            return "" if element.threats else element.initiator
        return sheet

    def _claim(self, top: str, sheet: str) -> None:
        if top in self._scene.inputs and top not in self._homes:
            parents = parents_under(top, self._scene.inputs, self._homes)
            self._parents |= parents
            self._homes |= dict.fromkeys(parents, sheet)

    def _shown_on(self, tree: EventTree) -> list[str]:
        own = (tree, *tree.threats, *tree.outcomes, *self._scene.groups_of(tree))
        return [*(element.id for element in own), *used_by(tree)]
