"""The study as a network, from causes on the left to effects on the right."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, pairwise

from engine.study.schema import EventTree, Gate
from presentation import svg
from presentation.svg import Block, tag
from studies.diagrams import arcs, symbols
from studies.diagrams.cards import Words, button, caption, card, first_cards, heading, lack
from studies.diagrams.event_trees import OUTCOME_BOX
from studies.diagrams.graph import Arc, Graph, fold_key, outcomes_key
from studies.diagrams.layering import Layout, Slot, lay_out
from studies.diagrams.scene import Scene

_BOX = 146
_INSET = 7
_NARROWEST_GAP, _WIDEST_GAP = 46, 150
_PORT_PITCH = 11


def network(scene: Scene, folds: dict[str, int]) -> list[Block]:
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
    return [*whole, arcs.legend(drawn, width)]


def joined(
    scene: Scene,
    boxes: dict[str, Block],
    drawn: list[Arc],
    finish: Callable[[str, Block], Block] = lambda _, block: block,
) -> Block:
    """The boxes in layers, with their arcs. `finish` may add something under a node's box."""
    looped = {arc.source: arc for arc in drawn if arc.source == arc.target}
    # Those within one step come first, so that it is a `previous` arc that closes a loop and runs backwards.
    between = sorted((arc for arc in drawn if arc.source != arc.target), key=lambda arc: arc.previous)
    blocks = {
        node: finish(node, arcs.with_loop(box, looped[node]) if node in looped else box) for node, box in boxes.items()
    }
    heights = {node: 2 * max(block.port, block.height - block.port) for node, block in blocks.items()}
    layout = lay_out(heights, [(arc.source, arc.target, arc.previous) for arc in between])
    spans = _spans(layout, {layout.slots[node]: box.width for node, box in boxes.items()})
    lines = _lines(scene, between, layout, spans, {layout.slots[node]: box for node, box in boxes.items()})
    parts = [blocks[node].at(spans[slot][0], slot.middle - blocks[node].port) for node, slot in layout.slots.items()]
    width = max(right for _, right in spans.values())
    return Block(tag("g", lines + "".join(parts), class_="network"), width, layout.height)


def _box(scene: Scene, graph: Graph, node: str, folds: dict[str, int]) -> Block:
    if tree := graph.trees.get(node):
        return _outcomes(scene, tree, folds)
    element = scene.file.elements.get(node)
    notes = [Words(symbols.gate_name(element))] if isinstance(element, Gate) else []
    if isinstance(element, Gate) and scene.lacks_inputs(element):
        notes.append(lack("No inputs yet"))
    return card(scene, node, _BOX, notes=notes, leading=node == graph.centre, counts_uses=False)


def _outcomes(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    names = [outcome.id for outcome in tree.outcomes]
    rows = [] if tree.threats else [heading(scene, tree.id, OUTCOME_BOX)]
    rows.append(caption(Words("Outcomes" if names else "No outcomes yet", 11), OUTCOME_BOX))
    rows += first_cards(scene, outcomes_key(tree), names, "outcome", OUTCOME_BOX, folds)
    *tops, bottom = accumulate((row.height + 5 for row in rows), initial=_INSET)
    width, height = OUTCOME_BOX + 2 * _INSET, bottom + 2
    frame = tag("rect", class_="outcomes", width=width, height=height, rx=8, fill=svg.GROUND, stroke=svg.WIRE)
    markup = frame + "".join(row.at(_INSET, top) for row, top in zip(rows, tops, strict=True))
    return Block(markup, width, height, height / 2)


def _with_rest(scene: Scene, graph: Graph, node: str, shown: set[str], block: Block) -> Block:
    """Under a node, the way to its neighbours that are not drawn."""
    near = graph.neighbours[node]
    if not (hidden := sum(other not in shown for other in near)):
        return block
    words = f"+ {hidden:,} more link{'s' if hidden > 1 else ''}"
    reach = tag("rect", width=block.width, height=24, fill="none", pointer_events="all")
    label = reach + svg.text(words, block.width / 2, 11, 11, svg.ACCENT)
    tree = graph.trees.get(node)
    element = (tree.outcomes[0] if tree.outcomes else tree) if tree else scene.file.elements.get(node)
    if element and node == graph.centre:
        shows = len(near) - hidden + 24
        label = button(scene, label, f"Show more links of {element.name}", fold=fold_key(node), show=shows, more=hidden)
    elif element:
        label = button(scene, label, f"Show the network around {element.name}", find=element.id)
    return replace(block, markup=block.markup + svg.moved(label, 0, block.height), height=block.height + 24)


def _spans(layout: Layout, widths: dict[Slot, float]) -> dict[Slot, tuple[float, float]]:
    """The left and the right of each slot's layer. Steep arcs get a wider gap."""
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
    # The arcs at each side of a box are spread along it, in the order of where they come from. Those that leave a box
    # alike do so at one point.
    sides: dict[tuple[Slot, bool], dict[Arc | bool, list[float]]] = defaultdict(lambda: defaultdict(list))
    ends = []
    for arc, route in zip(drawn, layout.routes, strict=True):
        is_backwards = route[0] is layout.slots[arc.target]
        keys = (arc, arc.previous) if is_backwards else (arc.previous, arc)
        sides[route[0], True][keys[0]].append(route[1].middle)
        sides[route[-1], False][keys[1]].append(route[-2].middle)
        ends.append((keys, is_backwards))
    heights = {}
    for (slot, is_right), ports in sides.items():
        height = boxes[slot].height
        pitch = min(max(_PORT_PITCH, height / (len(ports) + 3)), (height - 8) / len(ports))
        for place, key in enumerate(sorted(ports, key=lambda key: sum(ports[key]) / len(ports[key]))):
            heights[slot, is_right, key] = slot.middle + (place - (len(ports) - 1) / 2) * pitch

    lines = []
    for arc, route, (keys, is_backwards) in zip(drawn, layout.routes, ends, strict=True):
        first, last = route[0], route[-1]
        leaving, arriving = heights[first, True, keys[0]], heights[last, False, keys[1]]
        points = [(spans[first][0] + boxes[first].width, leaving), (spans[first][1], leaving)]
        points += [(x, lane.middle) for lane in route[1:-1] for x in spans[lane]]
        points.append((spans[last][0], arriving))
        points = [points[0], *(point for before, point in pairwise(points) if point != before)]
        is_lit = arc.source in scene.lit and arc.target in scene.lit and arc.kind != "negated" and not arc.previous
        lines.append((is_lit, arcs.arrow(arc, points[::-1] if is_backwards else points, lit=is_lit)))
    return "".join(markup for _, markup in sorted(lines, key=lambda line: line[0]))
