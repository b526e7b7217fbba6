"""Which part of a study the screen shows: its sheet, and the nodes of a fault tree that are unfolded.

There is a sheet for each event tree and top gate, one for the candidates, one for what no tree uses, and one for the
network. A gate that is used again is unfolded only where it is first met.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Literal

from engine.study.gates import Gate
from engine.study.schema import EventTree
from presentation.diagrams.scene import MOST_NODES, OPENING_NODES, Input, Scene, used_by

# With a space, which no id has.
UNUSED, NETWORK, CANDIDATES = "not used", "as a network", "of measures"
# A fault tree that goes deeper continues on a sheet of its own.
DEEPEST = 12
_LEVELS_ABOVE = 4
_MOST_REVEALED = 24


@dataclass(frozen=True)
class Sheet:
    id: str
    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.name}" if self.name else self.kind


class Atlas:
    """The sheets of a study, and where each element is."""

    def __init__(self, scene: Scene) -> None:
        self._scene, file = scene, scene.file
        self._parents: dict[str, str] = {}
        self._homes: dict[str, str] = {}
        roots = dict.fromkeys(element.id for element in (*file.event_trees, *file.top_gates, *file.root_gates))
        for name in (name for name in roots if name not in file.candidates):
            self._claim(self._top_of(name), name)
        # What today's trees show is at home there, even if a candidate uses it too.
        for tree in file.event_trees if file.candidates else ():
            for name in (name for name in self._shown_on(tree) if name not in scene.inputs):
                self._homes.setdefault(name, tree.id)
        for name in (name for name in roots if name in file.candidates):
            self._claim(name, name)
        # Gates in a cycle have no top gate above them.
        for gate in file.gates:
            if gate.id not in self._homes:
                roots[gate.id] = None
                self._claim(gate.id, gate.id)
        for tree in file.event_trees:
            for name in self._shown_on(tree):
                self._homes.setdefault(name, tree.id)
        self._homes = dict.fromkeys(file.candidates, CANDIDATES) | self._homes
        self.unused = [name for name in file.elements if name not in self._homes]
        self.sheets = [sheet for name in (*roots, CANDIDATES, UNUSED, NETWORK) if (sheet := self.sheet(name))]

    def sheet(self, name: str) -> Sheet | None:
        element = self._scene.file.elements.get(name)
        if isinstance(element, EventTree):
            return Sheet(name, self._scene.kind_of(element), element.name)
        if isinstance(element, Gate):
            return Sheet(name, self._scene.kind_of_gate(name), element.name)
        if name == CANDIDATES and self._scene.file.candidates:
            return Sheet(CANDIDATES, "Candidates, by measure", "")
        if name == NETWORK and (self._scene.file.gates or self._scene.file.event_trees):
            return Sheet(NETWORK, "The study as a network", "")
        return Sheet(UNUSED, "Not in any tree", "") if name == UNUSED and self.unused else None

    def chosen(self) -> Sheet | None:
        """Find the sheet that the view asks for, or else the one that holds what is chosen."""
        view, sought = self._scene.view, self._scene.sought
        asked = self.sheet(view.sheet)
        if asked and (not view.reveal or sought not in self._scene.file.elements or self._holds(asked, sought)):
            return asked
        return self.sheet(self._home_of(sought)) or next(iter(self.sheets), None)

    def above(self, gate: str) -> str:
        """Name the gate that this one is an input of, if any."""
        return self._parents.get(gate, "")

    def _home_of(self, name: str) -> str:
        line = _lineage(name, self._parents)
        if len(line) > DEEPEST:
            return line[_LEVELS_ABOVE]
        return self._homes.get(name, UNUSED if name in self._scene.file.elements else "")

    def _holds(self, sheet: Sheet, name: str) -> bool:
        if sheet.id == NETWORK:
            return True
        if sheet.id == CANDIDATES:
            return name in self._scene.file.candidates
        element = self._scene.file.elements.get(sheet.id)
        if isinstance(element, EventTree) and name in self._shown_on(element):
            return True
        return 0 < len(_lineage(name, _parents_under(self._top_of(sheet.id), self._scene.inputs))) <= DEEPEST

    def _top_of(self, sheet: str) -> str:
        element = self._scene.file.elements.get(sheet)
        if isinstance(element, EventTree):
            return "" if element.threats else element.initiator
        return sheet

    def _claim(self, top: str, sheet: str) -> None:
        if top in self._scene.inputs and top not in self._homes:
            parents = _parents_under(top, self._scene.inputs, self._homes)
            self._parents |= parents
            self._homes |= dict.fromkeys(parents, sheet)

    def _shown_on(self, tree: EventTree) -> list[str]:
        own = (tree, *tree.threats, *tree.outcomes, *self._scene.groups_of(tree))
        places = (name for threat in tree.threats for name in (threat.id, threat.initiator, *threat.path))
        return [*(element.id for element in own), *used_by(tree), *self._scene.barriers_proposed_at(*places)]


@dataclass(eq=False)
class Node:
    name: str
    # "more" stands for the inputs of the gate `name` that are not shown.
    # On paper they are the "rest", and a gate whose inputs are drawn elsewhere is a "transfer".
    kind: Literal["end", "open", "folded", "again", "continued", "more", "previous", "rest", "transfer"] = "end"
    negated: bool = False
    note: str = ""
    reference: str = ""
    depth: int = 0
    lit: bool = False
    children: list["Node"] = field(default_factory=list)
    shown: int = 0
    hidden: int = 0

    def child(self, one: Input) -> "Node":
        """Make the node of one of this gate's inputs."""
        return Node(one.name, "previous" if one.previous else "end", one.negated, one.note, depth=self.depth + 1)


def visible_nodes(scene: Scene, root: str, folds: dict[str, int]) -> list[Node]:
    """List the nodes from the root down, level by level. What had to be unfolded is added to `folds`."""
    parents = _parents_under(root, scene.inputs)
    usual = _usually_shown(scene, parents)
    kept = _leading_to_the_chosen(scene, parents)
    if scene.view.reveal:
        for above in sorted({parents[name] for name in kept} - {""}):
            if not folds.get(above, usual.get(above, 0)):
                folds[above] = scene.first_shown(len(scene.drawn_inputs[above]))
        if (gate_id := scene.view.focus) in kept and gate_id in scene.inputs and gate_id not in usual:
            folds.setdefault(gate_id, scene.first_shown(len(scene.drawn_inputs[gate_id])))
    elif scene.way and scene.view.nodes:
        # A barrier's tree opens down to the events of the sequence, but for what the reader has folded.
        for above in sorted({parents[name] for name in kept} - {"", *usual}):
            folds.setdefault(above, scene.first_shown(len(scene.drawn_inputs[above])))

    nodes = [Node(root, lit=root in scene.lit)]
    met: set[str] = set()
    users = {nodes[0]: ""}
    for node in nodes:
        gate = scene.file.elements.get(node.name)
        if node.kind in ("more", "previous") or not isinstance(gate, Gate) or not scene.drawn_inputs[gate.id]:
            continue
        shown = folds.get(gate.id, usual.get(gate.id, 0))
        if gate.id in met or parents[gate.id] != users[node]:
            node.kind = "again"
            continue
        met.add(gate.id)
        if node.depth >= DEEPEST or (len(nodes) > 2 * MOST_NODES and gate.id not in kept):
            node.kind = "continued"
        elif not shown:
            node.kind, node.hidden = "folded", len(scene.drawn_inputs[gate.id])
        else:
            node.kind, node.children = "open", _children(scene, node, gate, shown, kept)
            nodes += node.children
            users |= dict.fromkeys(node.children, gate.id)
    return nodes


def _children(scene: Scene, node: Node, gate: Gate, shown: int, kept: set[str]) -> list[Node]:
    inputs = scene.drawn_inputs[gate.id]
    children = [node.child(one) for position, one in enumerate(inputs) if position < shown or one.name in kept]
    for child in children:
        child.lit = node.lit and child.name in scene.lit and not child.negated and child.kind != "previous"
    if hidden := len(inputs) - len(children):
        children.append(Node(gate.id, "more", depth=node.depth + 1, shown=shown, hidden=hidden))
    return children


def _usually_shown(scene: Scene, parents: dict[str, str]) -> dict[str, int]:
    """Pick the gates nearest the top that fit in the view. The reader's folds play no part, so none moves another."""
    shown: dict[str, int] = {}
    room = scene.view.nodes
    # What cannot be seen whole anyway opens as an overview, which is narrow enough to find one's way in.
    if room == OPENING_NODES and len(parents) > room:
        room //= 4
    for name in parents:
        count = scene.first_shown(len(scene.drawn_inputs.get(name, ())))
        if shown and count > room:
            break
        if count:
            shown[name], room = count, room - count
    return shown


def _leading_to_the_chosen(scene: Scene, parents: dict[str, str]) -> set[str]:
    chosen = (scene.view.found, scene.view.selected, *scene.failed[:_MOST_REVEALED])
    return {name for one in chosen for name in _lineage(one, parents)[-DEEPEST - 1 :]}


def _parents_under(root: str, inputs: Mapping[str, list[str]], taken: Container[str] = ()) -> dict[str, str]:
    """Map everything under a gate, nearest first, to the gate at which it is first met."""
    parents, waiting = {root: ""}, [root]
    for gate in waiting:
        for name in inputs.get(gate, ()):
            if name not in parents and name not in taken:
                parents[name] = gate
                waiting.append(name)
    return parents


def _lineage(name: str, parents: Mapping[str, str]) -> list[str]:
    """List the way from an element up to the root, or nothing if it is not under that."""
    line = []
    while name and name in parents:
        line.append(name)
        name = parents[name]
    return line
