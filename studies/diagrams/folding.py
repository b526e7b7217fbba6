"""The part of a fault tree that is drawn. A gate that is used again is unfolded only where it is first met."""

from dataclasses import dataclass, field
from typing import Literal

from engine.study.schema import Gate
from studies.diagrams.scene import MOST_NODES, OPENING_NODES, Scene
from studies.diagrams.sheets import DEEPEST, lineage, parents_under

_FIRST_INPUTS = 24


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


def first_shown(scene: Scene, count: int) -> int:
    """How many of a long list are shown at first."""
    return min(count, max(_FIRST_INPUTS, scene.view.nodes // 3))


def visible_nodes(scene: Scene, root: str, folds: dict[str, int]) -> list[Node]:
    """The nodes from the root down, level by level. What had to be unfolded is added to `folds`."""
    parents = parents_under(root, scene.inputs)
    usual = _usually_shown(scene, parents)
    kept = _leading_to_the_chosen(scene, parents)
    if scene.view.reveal:
        for above in sorted({parents[name] for name in kept} - {""}):
            if not folds.get(above, usual.get(above, 0)):
                folds[above] = first_shown(scene, len(scene.drawn_inputs[above]))
        if (gate_id := scene.view.focus) in kept and gate_id in scene.inputs and gate_id not in usual:
            folds.setdefault(gate_id, first_shown(scene, len(scene.drawn_inputs[gate_id])))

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
    children = [
        Node(
            one.name,
            "previous" if one.previous else "end",
            one.negated,
            one.note,
            depth=node.depth + 1,
            lit=node.lit and one.name in scene.lit and not one.negated and not one.previous,
        )
        for position, one in enumerate(inputs)
        if position < shown or one.name in kept
    ]
    if hidden := len(inputs) - len(children):
        children.append(Node(gate.id, "more", depth=node.depth + 1, shown=shown, hidden=hidden))
    return children


def _usually_shown(scene: Scene, parents: dict[str, str]) -> dict[str, int]:
    """The gates nearest the top that fit in the view. The reader's folds play no part, so one never moves another."""
    shown: dict[str, int] = {}
    room = scene.view.nodes
    # What cannot be seen whole anyway opens as an overview, which is narrow enough to find one's way in.
    if room == OPENING_NODES and len(parents) > room:
        room //= 4
    for name in parents:
        count = first_shown(scene, len(scene.drawn_inputs.get(name, ())))
        if shown and count > room:
            break
        if count:
            shown[name], room = count, room - count
    return shown


def _leading_to_the_chosen(scene: Scene, parents: dict[str, str]) -> set[str]:
    chosen = (scene.view.found, scene.view.selected, *scene.failed[:_FIRST_INPUTS])
    return {name for one in chosen for name in lineage(one, parents)[-DEEPEST - 1 :]}
