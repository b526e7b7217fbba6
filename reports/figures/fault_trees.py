"""A fault tree in pieces. A gate's inputs are drawn once, and a transfer triangle stands for them elsewhere."""

from collections.abc import Container, Hashable, Iterator, Mapping
from functools import partial

from presentation import svg
from presentation.svg import Block
from reports.figures.pieces import TURNED, UPRIGHT, Folio, Piece, Room, fits
from studies.diagrams import symbols
from studies.diagrams.fault_trees import downwards
from studies.diagrams.folding import Node
from studies.diagrams.scene import Scene

# Each open gate, with the gate under which it is open and the positions of its inputs that are shown.
Opened = Mapping[str, tuple[str, range]]
# No sheet holds more boxes.
_MOST_NODES = 48
# A branch of so few boxes is not cut up.
_SMALL = 8
_MOST_MISSES = 4
_STACKS = (4, 6, 12)


def ask_for(folio: Folio, gate: str, title: str, source: Hashable = None) -> None:
    """`source` is the key of the piece that refers to it."""
    if folio.scene.drawn_inputs.get(gate) and gate not in folio.claimed:
        folio.claimed.add(gate)
        folio.waiting.append(partial(_piece, folio, gate, title, source, 0))


def whole_branch(scene: Scene, gate: str, parent: str, taken: Container[str], most: int = _MOST_NODES) -> Opened:
    """Nothing if it has more than `most` boxes."""
    opened, waiting = {gate: (parent, range(len(scene.drawn_inputs[gate])))}, [gate]
    for name in waiting:
        if (most := most - len(scene.drawn_inputs[name])) < 0:
            return {}
        for one in scene.inputs[name]:
            if scene.drawn_inputs.get(one) and one not in opened and one not in taken:
                opened[one] = (name, range(len(scene.drawn_inputs[one])))
                waiting.append(one)
    return opened


def nodes_of(folio: Folio, opened: Opened) -> list[Node]:
    inputs, root = folio.scene.drawn_inputs, next(iter(opened))
    nodes, met = [Node(root, "open")], {root}
    for node in nodes:
        if node.kind != "open":
            continue
        shown, total = opened[node.name][1], len(inputs[node.name])
        if len(shown) < total:
            node.note = f"Inputs {shown.start + 1:,} to {shown.stop:,} of {total:,}"
        for one in inputs[node.name][shown.start : shown.stop]:
            child = Node(one.name, "previous" if one.previous else "end", one.negated, one.note, depth=node.depth + 1)
            if not one.previous and inputs.get(one.name):
                if one.name in opened and opened[one.name][0] == node.name and one.name not in met:
                    child.kind = "open"
                    met.add(one.name)
                else:
                    child.kind, child.reference = "transfer", folio.see(one.name)
            node.children.append(child)
        # Ends that follow each other can be stacked.
        node.children.sort(key=lambda child: child.kind != "open")
        if rest := total - shown.stop:
            words, place = f"{rest:,} further input{'s' * (rest > 1)}", folio.see((node.name, shown.stop))
            node.children.append(Node(node.name, "rest", note=words, reference=place, depth=node.depth + 1))
        nodes += node.children
    return nodes


def ask_for_transfers(folio: Folio, opened: Opened, title: str) -> None:
    folio.claimed.update(opened)
    root = next(iter(opened))
    start = opened[root][1].start
    for node in nodes_of(folio, opened):
        if node.kind == "transfer":
            ask_for(folio, node.name, title, (root, start) if start else root)


def _piece(folio: Folio, gate: str, title: str, source: Hashable, start: int) -> Piece:
    opened, room = _what_fits(folio, gate, source, start)
    own, stop = (gate, start) if start else gate, opened[gate][1].stop
    if stop < len(folio.scene.drawn_inputs[gate]):
        folio.waiting.appendleft(partial(_piece, folio, gate, title, own, stop))
    ask_for_transfers(folio, opened, title)
    return Piece(title, [own, *list(opened)[1:]], partial(_drawn, folio, opened, source, room))


def _what_fits(folio: Folio, gate: str, source: Hashable, start: int) -> tuple[Opened, Room]:
    scene = folio.scene

    def has_room(opened: Opened, room: Room = UPRIGHT) -> bool:
        count = sum(len(shown) for _, shown in opened.values())
        return count <= _MOST_NODES and fits(_drawn(folio, opened, source, room), room)

    if not start and (whole := whole_branch(scene, gate, "", folio.claimed)):
        # A turned page is worth it only to keep a whole tree together.
        for room in (UPRIGHT,) if source else (UPRIGHT, TURNED):
            if has_room(whole, room):
                return whole, room
    stop = min(len(scene.drawn_inputs[gate]), start + _MOST_NODES)
    while stop > start + 1 and not has_room({gate: ("", range(start, stop))}):
        stop -= max((stop - start) // 8, 1)
    opened, misses = {gate: ("", range(start, stop))}, 0
    for parent, name in _closed_gates(folio, opened):
        small = whole_branch(scene, name, parent, {*opened} | folio.claimed, _SMALL)
        more = small or {name: (parent, range(len(scene.drawn_inputs[name])))}
        if has_room({**opened, **more}):
            opened |= more
        elif (misses := misses + 1) == _MOST_MISSES:
            break
    return opened, UPRIGHT


def _closed_gates(folio: Folio, opened: Opened) -> Iterator[tuple[str, str]]:
    """Level by level, each with its parent. It follows what is opened meanwhile."""
    inputs, waiting = folio.scene.drawn_inputs, list(opened)
    for parent in waiting:
        shown = opened[parent][1]
        for one in inputs[parent][shown.start : shown.stop]:
            if not one.previous and inputs.get(one.name) and one.name not in opened and one.name not in folio.claimed:
                yield parent, one.name
                waiting += [one.name] if one.name in opened else []


def _drawn(folio: Folio, opened: Opened, source: Hashable, room: Room) -> Block:
    tree = downwards(folio.scene, nodes_of(folio, opened), room[0], _STACKS)
    if source is None:
        return tree
    stem = svg.wires([(svg.route((0, symbols.EVENT_LENGTH), (0, 26)), False)])
    words = svg.text(folio.see(source, "From"), 14, 10, 10, svg.QUIET, anchor="start")
    way_up = svg.moved(stem + symbols.small_transfer(sideways=False) + words, tree.port, 0)
    return Block(way_up + tree.at(0, 26), max(tree.width, tree.port + 94), tree.height + 26)
