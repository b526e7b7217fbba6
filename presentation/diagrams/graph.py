"""The study as a network, and the part of it that is drawn.

The outcomes of an event tree exclude each other, so together they are one node with many states.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from engine.study.schema import EventTree
from engine.study.values import split_literal
from presentation.diagrams.scene import OPENING_NODES, Scene, names_in

Kind = Literal["cause", "negated", "chance"]
_FEWEST, _MOST = 12, 200


@dataclass(frozen=True)
class Arc:
    source: str
    target: str
    kind: Kind = "cause"
    previous: bool = False


def outcomes_key(tree: EventTree) -> str:
    # With a space, which no id has.
    return f"{tree.id} outcomes"


def fold_key(node: str) -> str:
    return f"{node} neighbours"


class Graph:
    def __init__(self, scene: Scene) -> None:
        self._scene, file = scene, scene.file
        self.trees = {outcomes_key(tree): tree for tree in file.event_trees}
        # The node that holds each element.
        self.homes = {name: name for name in file.elements}
        for key, tree in self.trees.items():
            self.homes |= {one.id: key for one in (*tree.outcomes, *([] if tree.threats else [tree]))}
        self.arcs = list(dict.fromkeys(self._arcs()))
        ends = (name for arc in self.arcs for name in (arc.source, arc.target))
        self.nodes = list(dict.fromkeys([*self.homes.values(), *self.trees, *ends]))

    def _arcs(self) -> list[Arc]:
        file, arcs = self._scene.file, []
        for gate, inputs in self._scene.drawn_inputs.items():
            for one in inputs:
                kind: Kind = "chance" if one.is_chance else "negated" if one.negated else "cause"
                arcs.append(Arc(one.name, gate, kind, one.previous))
        for key, tree in self.trees.items():
            for threat in tree.threats:
                arcs.append(Arc(threat.initiator, threat.id))
                for name, negated in map(split_literal, threat.path):
                    arcs.append(Arc(name, threat.id, "negated" if negated else "cause"))
                arcs.append(Arc(threat.id, tree.id))
            barriers = (name for outcome in tree.outcomes for name in names_in(outcome.path))
            arcs += [Arc(name, key) for name in (tree.id if tree.threats else tree.initiator, *barriers)]
        arcs += [Arc(name, group.id) for group in file.groups for name in group.outcomes]
        if file.timeline:
            arcs += [Arc(event.id, event.id, previous=True) for event in file.events if event.is_changing]
        return [
            Arc(self.homes.get(arc.source, arc.source), arc.target, arc.kind, arc.previous)
            for arc in arcs
            if arc.source
        ]

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        """Each node's effects, then its causes."""
        near: dict[str, dict[str, None]] = defaultdict(dict)
        for arc in self.arcs:
            near[arc.source][arc.target] = None
        for arc in self.arcs:
            near[arc.target][arc.source] = None
        return {node: [other for other in near[node] if other != node] for node in self.nodes}

    @cached_property
    def centre(self) -> str:
        wanted = (self._scene.view.focus, *self._scene.file.focus_ids)
        return next((self.homes[name] for name in wanted if name in self.homes), self.nodes[0])

    def shown(self, folds: dict[str, int]) -> list[str]:
        """List all nodes or, if they are too many, the centre and those nearest to it."""
        room = min(max(self._scene.view.nodes, _FEWEST), _MOST)
        if len(self.nodes) <= room:
            return self.nodes
        # What cannot be seen whole anyway opens small enough to read.
        if room == OPENING_NODES:
            room //= 2
        asked = folds.get(fold_key(self.centre), 0)
        first = self.neighbours[self.centre][: min(max(asked, 2 * room // 3), 3 * _MOST)]
        shown, waiting = dict.fromkeys([self.centre, *first]), list(first)
        for node in waiting:
            new = [other for other in self.neighbours[node] if other not in shown]
            # All of a node's neighbours or none, so that no gate seems to have fewer inputs than it has.
            if len(shown) + len(new) <= room:
                shown |= dict.fromkeys(new)
                waiting += new
        return list(shown)
