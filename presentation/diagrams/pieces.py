"""Diagrams in pieces that each fit on a sheet of paper, and that refer to each other by the sheets' numbers.

A fault tree is cut here, so that a gate's inputs are drawn once and a transfer triangle stands for them elsewhere. So
is the network, into some nodes and the arcs into them. Event trees are cut in `event_tree_pieces`.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from engine.notation import counted
from presentation import svg
from presentation.diagrams import symbols
from presentation.diagrams.cards import Words, card, placeholder, reference
from presentation.diagrams.fault_trees import downwards, with_way_up
from presentation.diagrams.folding import Node
from presentation.diagrams.network import Arc, Graph, gate_notes, joined, legend
from presentation.diagrams.scene import Scene
from presentation.figures import LANDSCAPE, MARGIN, PORTRAIT
from presentation.svg import Block

# It makes the smallest lettering of a box 6.6 pt.
ZOOM = 1.1
UPRIGHT, TURNED = (
    (width / ZOOM - 2 * MARGIN - 1, height / ZOOM - 2 * MARGIN - 1) for width, height in (PORTRAIT, LANDSCAPE)
)
Room = tuple[float, float]
# Each open gate, with the gate under which it is open and the positions of its inputs that are shown.
Opened = Mapping[str, tuple[str, range]]
# No sheet holds more boxes.
_MOST_NODES = 48
# A branch of so few boxes is not cut up.
_SMALL = 8
_MOST_MISSES = 4
_STACKS = (4, 6, 12)
_NETWORK_BOX = 132
_MOST_ARCS = 80


def fits(block: Block, *rooms: Room) -> bool:
    return any(block.width <= width and block.height <= height for width, height in rooms)


@dataclass(eq=False)
class Piece:
    # What it belongs to, such as "Fault tree: Leak".
    title: str
    # What other pieces find here: a gate's id for its inputs, or any other key.
    keys: Iterable[Hashable]
    draw: Callable[[], Block]
    draft: Block = field(init=False)

    def __post_init__(self) -> None:
        self.draft = self.draw()


class Folio:
    """The pieces still to be cut, and on which sheet the others are."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.waiting: deque[Callable[[], Piece]] = deque()
        # The gates whose inputs have a place, or will get one.
        self.claimed: set[str] = set()
        self.sheets: dict[Hashable, int] = {}
        # None until the sheets are numbered.
        self.current: int | None = None

    def see(self, key: Hashable, words: str = "See") -> str:
        """Refer to the sheet that holds a key."""
        if self.current is None:
            # A draft's words are at least as long as the final ones, so that no piece outgrows its place.
            return f"{words} sheet 000"
        if key not in self.sheets:
            return "Not drawn"
        return f"{words} this sheet" if self.sheets[key] == self.current else f"{words} sheet {self.sheets[key]}"

    def notes(self, name: str) -> list[Words]:
        """Refer to a gate's inputs, for a box that stands for it."""
        return [reference(self.see(name))] if self.scene.drawn_inputs.get(name) else []


def ask_for(folio: Folio, gate: str, title: str = "", source: Hashable = None) -> None:
    """Queue a gate's fault tree, unless it has a place. `source` is the key of the piece that refers to it."""
    if folio.scene.drawn_inputs.get(gate) and gate not in folio.claimed:
        folio.claimed.add(gate)
        title = title or f"{folio.scene.kind_of_gate(gate)}: {folio.scene.label_of(folio.scene.file.elements[gate])}"
        folio.waiting.append(partial(_piece, folio, gate, title, source, 0))


def whole_branch(scene: Scene, gate: str, parent: str, taken: Container[str], most: int = _MOST_NODES) -> Opened:
    """Open a gate and every gate below it, or none if that takes more than `most` boxes."""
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
    """List the nodes of the opened gates, level by level."""
    inputs, root = folio.scene.drawn_inputs, next(iter(opened))
    nodes, met = [Node(root, "open")], {root}
    for node in nodes:
        if node.kind != "open":
            continue
        shown, total = opened[node.name][1], len(inputs[node.name])
        if len(shown) < total:
            node.note = f"Inputs {shown.start + 1:,} to {shown.stop:,} of {total:,}"
        for one in inputs[node.name][shown.start : shown.stop]:
            child = node.child(one)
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
            words, place = counted(rest, "further input"), folio.see((node.name, shown.stop))
            node.children.append(Node(node.name, "rest", note=words, reference=place, depth=node.depth + 1))
        nodes += node.children
    return nodes


def ask_for_transfers(folio: Folio, opened: Opened, title: str) -> None:
    """Claim the opened gates, and queue those that they leave closed."""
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
    """Open as much of a gate, from its input at `start` on, as one sheet holds."""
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
    """Yield the gates that could be opened, with their parents, level by level and following what is opened."""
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
    words = svg.text(folio.see(source, "From"), 14, 10, 10, svg.QUIET, anchor="start")
    whole = with_way_up(tree, symbols.small_transfer(sideways=False) + words, symbols.EVENT_LENGTH, 26)
    return replace(whole, width=max(tree.width, tree.port + 94))


def is_network(scene: Scene) -> bool:
    """Tell whether a study has what a tree shows poorly: uncertain links, or states that carry over."""
    gates = scene.file.gates
    is_uncertain = any(gate.has_chances and gate.fixed_chance is None for gate in gates)
    return is_uncertain or any(one.previous for own in scene.drawn_inputs.values() for one in own)


class NetworkCutter:
    def __init__(self, folio: Folio) -> None:
        self._folio, self._graph = folio, Graph(folio.scene)
        self._into: dict[str, list[Arc]] = defaultdict(list)
        for arc in self._graph.arcs:
            self._into[arc.target].append(arc)

    def ask(self) -> None:
        if ordered := [arc for node in self._effects_first() for arc in self._into[node]]:
            self._folio.waiting.append(partial(self._piece, ordered))

    def _effects_first(self) -> list[str]:
        """Order the nodes depth first, so that what belongs together comes together."""
        sources = {arc.source for arc in self._graph.arcs if not arc.previous}
        waiting = sorted(self._graph.nodes, key=lambda node: node in sources)[::-1]
        met: dict[str, None] = {}
        while waiting:
            if (node := waiting.pop()) not in met:
                met[node] = None
                waiting += [arc.source for arc in reversed(self._into[node])]
        return list(met)

    def _piece(self, rest: list[Arc]) -> Piece:
        def has_room(count: int) -> bool:
            return fits(self._drawn(rest[:count]), UPRIGHT, TURNED)

        count = len(rest)
        if count > _MOST_ARCS or not has_room(count):
            # A node's arcs stay together, unless they alone are too many.
            ends = [end for end in range(1, min(count, _MOST_ARCS)) if rest[end].target != rest[end - 1].target]
            if not ends or not has_room(ends[0]):
                ends = list(range(1, min([*ends, count, _MOST_ARCS]) + 1))
            count = ends[0]
            for end in ends[1:]:
                if not has_room(end):
                    break
                count = end
        if rest[count:]:
            self._folio.waiting.appendleft(partial(self._piece, rest[count:]))
        return Piece("The study as a network", rest[:count], partial(self._drawn, rest[:count]))

    def _drawn(self, drawn: list[Arc]) -> Block:
        nodes, here = dict.fromkeys(name for arc in drawn for name in (arc.source, arc.target)), set(drawn)
        network = joined(self._folio.scene, {node: self._box(node, here) for node in nodes}, drawn)
        return svg.stacked([network, legend(drawn, max(network.width, 300))])

    def _box(self, node: str, here: set[Arc]) -> Block:
        scene = self._folio.scene
        notes = gate_notes(scene, node)
        if elsewhere := [arc for arc in self._into[node] if arc not in here]:
            words = "Causes:" if len(elsewhere) == len(self._into[node]) else "Other causes:"
            notes.append(reference(self._folio.see(elsewhere[0], words)))
        if tree := self._graph.trees.get(node):
            count = Words(f"{len(tree.outcomes):,} outcomes")
            return placeholder([Words(scene.label_of(tree), 12, svg.INK), count, *notes], _NETWORK_BOX)
        return card(scene, node, _NETWORK_BOX, notes=notes, counts_uses=False)
