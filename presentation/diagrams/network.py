"""The study as a network, from causes on the left to effects on the right: its graph, its boxes and its arrows.

The outcomes of an event tree exclude each other, so together they are one node with many states.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Literal

from engine.notation import counted
from engine.study.gates import Gate
from engine.study.schema import EventTree
from engine.study.values import split_literal
from presentation import svg
from presentation.diagrams import symbols
from presentation.diagrams.cards import BOX, OUTCOME_BOX, Words, button, caption, card, first_cards, heading, lack
from presentation.diagrams.layout import Layout, Slot, lay_out
from presentation.diagrams.scene import OPENING_NODES, Scene, names_in
from presentation.lettering import width_of
from presentation.svg import Block, number, route, tag

Kind = Literal["cause", "negated", "chance"]
Point = tuple[float, float]
_FEWEST, _MOST = 12, 200  # nodes
_HEAD = 8
_LOOP = 17
_SAMPLE = 34
_INSET = 7
_NARROWEST_GAP, _WIDEST_GAP = 46, 150
_PORT_PITCH = 11


@dataclass(frozen=True)
class Arc:
    source: str
    target: str
    kind: Kind = "cause"
    previous: bool = False


_MEANINGS = {
    Arc("", ""): "Cause to effect",
    Arc("", "", "negated"): "Negated",
    Arc("", "", "chance"): "Used as a chance",
    Arc("", "", previous=True): "State one step earlier",
}


def _outcomes_key(tree: EventTree) -> str:
    # With a space, which no id has.
    return f"{tree.id} outcomes"


def _fold_key(node: str) -> str:
    return f"{node} neighbours"


class Graph:
    """The nodes and arcs of a study, and which of them the screen shows."""

    def __init__(self, scene: Scene) -> None:
        self._scene, file = scene, scene.file
        self.trees = {_outcomes_key(tree): tree for tree in file.event_trees}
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
            arcs += [Arc(event.id, event.id, previous=True) for event in file.events if file.valued(event).is_changing]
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
        asked = folds.get(_fold_key(self.centre), 0)
        first = self.neighbours[self.centre][: min(max(asked, 2 * room // 3), 3 * _MOST)]
        shown, waiting = dict.fromkeys([self.centre, *first]), list(first)
        for node in waiting:
            new = [other for other in self.neighbours[node] if other not in shown]
            # All of a node's neighbours or none, so that no gate seems to have fewer inputs than it has.
            if len(shown) + len(new) <= room:
                shown |= dict.fromkeys(new)
                waiting += new
        return list(shown)


def network(scene: Scene, folds: dict[str, int]) -> list[Block]:
    """Draw the nodes that the view shows, below a note if there are more, and above their legend."""
    graph = Graph(scene)
    shown = graph.shown(folds)
    among = set(shown)
    drawn = [arc for arc in graph.arcs if arc.source in among and arc.target in among]
    boxes = {node: _box(scene, graph, node, folds) for node in shown}
    whole = [joined(scene, boxes, drawn, lambda node, block: _with_rest(scene, graph, node, among, block))]
    width = max(whole[0].width, 300)
    if len(shown) < len(graph.nodes):
        centre = graph.trees.get(graph.centre) or scene.file.elements[graph.centre]
        words = f"The {len(shown):,} of {len(graph.nodes):,} nodes nearest to “{centre.name}”."
        whole.insert(0, caption(Words(words, 11), width))
    return [*whole, legend(drawn, width)]


def joined(
    scene: Scene,
    boxes: dict[str, Block],
    drawn: list[Arc],
    finish: Callable[[str, Block], Block] = lambda _, block: block,
) -> Block:
    """Set the boxes in layers, with their arcs. `finish` may add something under a node's box."""
    looped = {arc.source: arc for arc in drawn if arc.source == arc.target}
    # Those within one step come first, so that it is a `previous` arc that closes a loop and runs backwards.
    between = sorted((arc for arc in drawn if arc.source != arc.target), key=lambda arc: arc.previous)
    blocks = {
        node: finish(node, _with_loop(box, looped[node]) if node in looped else box) for node, box in boxes.items()
    }
    heights = {node: 2 * max(block.port, block.height - block.port) for node, block in blocks.items()}
    layout = lay_out(heights, [(arc.source, arc.target, arc.previous) for arc in between])
    spans = _spans(layout, {layout.slots[node]: box.width for node, box in boxes.items()})
    lines = _lines(scene, between, layout, spans, {layout.slots[node]: box for node, box in boxes.items()})
    parts = [blocks[node].at(spans[slot][0], slot.middle - blocks[node].port) for node, slot in layout.slots.items()]
    width = max(right for _, right in spans.values())
    return Block(tag("g", lines + "".join(parts), class_="network"), width, layout.height)


def legend(drawn: Sequence[Arc], room: float) -> Block:
    """Explain the kinds of arrow that are on the sheet."""
    used = {Arc("", "", arc.kind) for arc in drawn} | {Arc("", "", previous=True) for arc in drawn if arc.previous}
    keys = []
    for arc, words in _MEANINGS.items():
        if arc in used:
            label = svg.text(words, _SAMPLE + 6, 14, 11, svg.QUIET, anchor="start")
            keys.append(Block(_arrow(arc, [(0, 14), (_SAMPLE, 14)]) + label, _SAMPLE + 6 + width_of(words, 11), 22))
    return svg.flowed(keys, room, 14, 0)


def gate_notes(scene: Scene, node: str) -> list[Words]:
    """Word a gate's type for its box, since a network has no symbols."""
    if not isinstance(gate := scene.file.elements.get(node), Gate):
        return []
    return [Words(gate.type_in_words), *([lack("No inputs yet")] if scene.lacks_inputs(gate) else [])]


def _box(scene: Scene, graph: Graph, node: str, folds: dict[str, int]) -> Block:
    if tree := graph.trees.get(node):
        return _outcomes(scene, tree, folds)
    return card(scene, node, BOX, notes=gate_notes(scene, node), leading=node == graph.centre, counts_uses=False)


def _outcomes(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    names = [outcome.id for outcome in tree.outcomes]
    rows = [] if tree.threats else [heading(scene, tree.id, OUTCOME_BOX)]
    rows.append(caption(Words("Outcomes" if names else "No outcomes yet", 11), OUTCOME_BOX))
    rows += first_cards(scene, _outcomes_key(tree), names, "outcome", OUTCOME_BOX, folds)
    *tops, bottom = accumulate((row.height + 5 for row in rows), initial=_INSET)
    width, height = OUTCOME_BOX + 2 * _INSET, bottom + 2
    frame = tag("rect", class_="outcomes", width=width, height=height, rx=8, fill=svg.GROUND, stroke=svg.WIRE)
    markup = frame + "".join(row.at(_INSET, top) for row, top in zip(rows, tops, strict=True))
    return Block(markup, width, height, height / 2)


def _with_rest(scene: Scene, graph: Graph, node: str, shown: set[str], block: Block) -> Block:
    """Add under a node the way to its neighbours that are not drawn."""
    near = graph.neighbours[node]
    if not (hidden := sum(other not in shown for other in near)):
        return block
    words = f"+ {counted(hidden, 'more link')}"
    reach = tag("rect", width=block.width, height=24, fill="none", pointer_events="all")
    label = reach + svg.text(words, block.width / 2, 11, 11, svg.ACCENT)
    tree = graph.trees.get(node)
    element = (tree.outcomes[0] if tree.outcomes else tree) if tree else scene.file.elements.get(node)
    if element and node == graph.centre:
        shows = len(near) - hidden + 24
        label = button(
            scene, label, f"Show more links of {element.name}", fold=_fold_key(node), show=shows, more=hidden
        )
    elif element:
        label = button(scene, label, f"Show the network around {element.name}", find=element.id)
    return replace(block, markup=block.markup + svg.moved(label, 0, block.height), height=block.height + 24)


def _spans(layout: Layout, widths: dict[Slot, float]) -> dict[Slot, tuple[float, float]]:
    """Find the left and the right of each slot's layer. Steep arcs get a wider gap."""
    spans: dict[Slot, tuple[float, float]] = {}
    left = 0.0
    for layer in layout.layers:
        right = left + max(widths.get(slot, 0) for slot in layer)
        spans |= dict.fromkeys(layer, (left, right))
        rise = max((abs(slot.middle - other.middle) for slot in layer for other in slot.after), default=0)
        left = right + min(_NARROWEST_GAP + rise / 8, _WIDEST_GAP)
    return spans


def _lines(
    scene: Scene, drawn: list[Arc], layout: Layout, spans: dict[Slot, tuple[float, float]], boxes: dict[Slot, Block]
) -> str:
    """Draw the arcs between the boxes, the highlighted ones on top."""
    # The arcs at each side of a box are spread along it, in the order of where they come from. Those that leave a box
    # alike do so at one point.
    sides: dict[tuple[Slot, bool], dict[Arc | bool, list[float]]] = defaultdict(lambda: defaultdict(list))
    ends = []
    for arc, slots in zip(drawn, layout.routes, strict=True):
        is_backwards = slots[0] is layout.slots[arc.target]
        keys = (arc, arc.previous) if is_backwards else (arc.previous, arc)
        sides[slots[0], True][keys[0]].append(slots[1].middle)
        sides[slots[-1], False][keys[1]].append(slots[-2].middle)
        ends.append((keys, is_backwards))
    heights = {}
    for (slot, is_right), ports in sides.items():
        height = boxes[slot].height
        pitch = min(max(_PORT_PITCH, height / (len(ports) + 3)), (height - 8) / len(ports))
        for place, key in enumerate(sorted(ports, key=lambda key: sum(ports[key]) / len(ports[key]))):
            heights[slot, is_right, key] = slot.middle + (place - (len(ports) - 1) / 2) * pitch

    lines = []
    for arc, slots, (keys, is_backwards) in zip(drawn, layout.routes, ends, strict=True):
        first, last = slots[0], slots[-1]
        leaving, arriving = heights[first, True, keys[0]], heights[last, False, keys[1]]
        points = [(spans[first][0] + boxes[first].width, leaving), (spans[first][1], leaving)]
        points += [(x, lane.middle) for lane in slots[1:-1] for x in spans[lane]]
        points.append((spans[last][0], arriving))
        points = [points[0], *(point for before, point in pairwise(points) if point != before)]
        is_lit = arc.source in scene.lit and arc.target in scene.lit and arc.kind != "negated" and not arc.previous
        lines.append((is_lit, _arrow(arc, points[::-1] if is_backwards else points, lit=is_lit)))
    return "".join(markup for _, markup in sorted(lines, key=lambda line: line[0]))


def _arrow(arc: Arc, points: Sequence[Point], *, lit: bool = False) -> str:
    """Draw a line that is level at each of its points, with its head at the last."""
    x, y = points[-1]
    sign = 1 if x > points[0][0] else -1
    # The head needs a level run, and so does a ring.
    level = x - sign * (_HEAD + (8 if arc.kind == "negated" else 2))
    path = route(points[0])
    for (x0, y0), (x1, y1) in pairwise([*points[:-1], (level, y), (x - sign * _HEAD, y)]):
        bend = (x0 + x1) / 2
        path += f"H{number(x1)}" if y0 == y1 else "C" + " ".join(map(number, (bend, y0, bend, y1, x1, y1)))
    ring = symbols.negation(x - sign * (_HEAD + 4), y) if arc.kind == "negated" else ""
    return _drawn(arc, path, route((x, y), (x - sign * _HEAD, y - 3.6), (x - sign * _HEAD, y + 3.6)), ring, lit)


def _with_loop(box: Block, arc: Arc) -> Block:
    """Add an arrow from a box to itself, on its top."""
    x = box.width / 2
    path = f"M{number(x + 14)} {_LOOP}v-{_HEAD}a14 8 0 0 0-28 0"
    head = route((x - 14, _LOOP), (x - 17.6, _LOOP - _HEAD), (x - 10.4, _LOOP - _HEAD))
    ring = symbols.negation(x, 1) if arc.kind == "negated" else ""
    return Block(
        _drawn(arc, path, head, ring, False) + box.at(0, _LOOP), box.width, box.height + _LOOP, box.port + _LOOP
    )


def _drawn(arc: Arc, path: str, head: str, ring: str, lit: bool) -> str:
    colour = svg.ACCENT if lit or arc.previous else svg.WIRE
    line = tag("path", d=path, stroke_width=3 if lit else 1.2, stroke_dasharray="5 3" if arc.previous else None)
    tip = tag("path", d=f"{head}Z", fill=svg.PAPER if arc.kind == "chance" else colour)
    classes = f"arc {arc.kind}" + " previous" * arc.previous + " lit" * lit
    ends = {"data_from": arc.source or None, "data_to": arc.target or None}
    return tag("g", line + tip + ring, class_=classes, fill="none", stroke=colour, **ends)
