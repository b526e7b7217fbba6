"""A fault tree from the top down or, as the left of a bow-tie, on its side."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby

from engine.notation import counted
from engine.study.events import Event
from engine.study.gates import Gate
from presentation import svg
from presentation.diagrams import symbols
from presentation.diagrams.cards import Words, button, card, earlier, lack, more, placeholder, reference
from presentation.diagrams.folding import Node
from presentation.diagrams.layout import Spot, place
from presentation.diagrams.scene import Scene
from presentation.diagrams.symbols import along
from presentation.svg import Block, moved, route, wires

_BOX = 132
_TOP_BOX = 176
_STEM, _DROP = 7, 16
_RAIL = 13
_STACK = _RAIL + _BOX + symbols.EVENT_LENGTH
_STACK_GAP = 8
_MOST_STACKED = 6
# A wider tree has each gate's events one above the other.
_WIDEST_IN_ROWS = 860


@dataclass(eq=False)
class _Column:
    """One node, or several events in a stack."""

    nodes: list[Node]
    boxes: list[Block]
    spot: Spot
    children: list["_Column"] = field(default_factory=list)

    @property
    def is_stack(self) -> bool:
        return len(self.nodes) > 1

    @property
    def depth(self) -> int:
        return self.nodes[0].depth


def downwards(
    scene: Scene, nodes: list[Node], room: float = _WIDEST_IN_ROWS, stacks: Sequence[int] = (_MOST_STACKED,)
) -> Block:
    """Draw a tree from the top down. Where its rows are wider than `room`, try `stacks` of these many events."""
    boxes = {node: _box_of(scene, node, _BOX if node.depth else _TOP_BOX) for node in nodes}
    tails = {node: _tail_of(scene, node, sideways=False) for node in nodes}
    for most_stacked in (1, *stacks):
        columns = _columns(scene, nodes, boxes, most_stacked)
        box_heights, tops = _rows(columns, tails)
        width = place([column.spot for column in columns], gap=12)
        if width <= room:
            break

    lines, parts, height = [], [], 0.0
    for column in columns:
        x, y, node = column.spot.middle, tops[column.depth], column.nodes[0]
        if column.is_stack:
            parts.append(moved(_stack(scene, column), x - _STACK / 2, y))
            height = max(height, y + _stack_height(column))
            continue
        box, (tail, length) = boxes[node], tails[node]
        if box.height < box_heights[node.depth] <= box.height + 32:
            box = _box_of(scene, node, box.width, box_heights[node.depth])
        parts += [box.at(x - box.width / 2, y), moved(tail, x, y + box.height)]
        if node.negated:
            parts.append(symbols.negation(x, y - 4))
        end = y + box.height + length
        height = max(height, end)
        for child in column.children:
            top = tops[child.depth]
            to = child.spot.middle + child.spot.port
            path = route((x, end), (x, top - _DROP), (to, top - _DROP), (to, top))
            lines.append((path, any(one.lit for one in child.nodes)))
    return Block(wires(lines) + "".join(parts), width, height, columns[0].spot.middle)


def leftwards(scene: Scene, nodes: list[Node]) -> Block:
    """Draw a tree on its side, with its top at the right."""
    boxes = {node: _box_of(scene, node, _BOX) for node in nodes}
    tails = {node: _tail_of(scene, node, sideways=True) for node in nodes}
    spots = {node: Spot(max(boxes[node].height, 42)) for node in nodes}
    lengths: dict[int, float] = defaultdict(float)
    for node in nodes:
        spots[node].children = [spots[child] for child in node.children]
        lengths[node.depth] = max(lengths[node.depth], tails[node][1])
    height = place(list(spots.values()), gap=8)
    offsets = [0, *accumulate(_BOX + length + 4 + _DROP for length in lengths.values())]
    width = offsets[-1] - 4 - _DROP

    lines, parts = [], []
    for node in nodes:
        right, y, (tail, length) = width - offsets[node.depth], spots[node].middle, tails[node]
        parts += [boxes[node].at(right - _BOX, y - boxes[node].port), moved(tail, right - _BOX, y)]
        if node.negated:
            parts.append(symbols.negation(right + 4, y))
        for child in node.children:
            edge, to = width - offsets[child.depth], spots[child].middle
            path = route((right - _BOX - length, y), (edge + _DROP, y), (edge + _DROP, to), (edge, to))
            lines.append((path, child.lit))
    return Block(wires(lines) + "".join(parts), width, height, spots[nodes[0]].middle)


def with_way_up(tree: Block, sign: str, length: float, room: float) -> Block:
    """Put a sign of this `length` in the `room` above a tree's top, to show that it goes on upwards."""
    stem = wires([(route((0, length), (0, room)), False)])
    return Block(moved(stem + sign, tree.port, 0) + tree.at(0, room), tree.width, tree.height + room)


def _columns(scene: Scene, nodes: list[Node], boxes: dict[Node, Block], most_stacked: int) -> list[_Column]:
    def column_of(members: list[Node]) -> _Column:
        own = [boxes[node] for node in members]
        return _Column(members, own, Spot(_STACK, port=-_STACK / 2) if len(members) > 1 else Spot(own[0].width))

    columns = [column_of(nodes[:1])]
    for column in columns:
        children = column.nodes[0].children
        stackable = {node for node in children if _is_leaf(scene, node)}
        for is_stack, run in groupby(children, key=stackable.__contains__):
            members = list(run)
            stacks = math.ceil(len(members) / most_stacked)
            size = math.ceil(len(members) / stacks) if is_stack else 1
            column.children += [column_of(members[start : start + size]) for start in range(0, len(members), size)]
        column.spot.children = [child.spot for child in column.children]
        columns += column.children
    return columns


def _is_leaf(scene: Scene, node: Node) -> bool:
    is_event = node.name not in scene.inputs and node.name in scene.file.elements
    return is_event or node.kind in ("previous", "rest", "transfer")


def _rows(columns: list[_Column], tails: dict[Node, tuple[str, float]]) -> tuple[dict[int, float], list[float]]:
    """Give the height of each level's boxes and where it starts, and tell each stack how many levels it takes."""
    boxes: dict[int, float] = defaultdict(float)
    lengths: dict[int, float] = defaultdict(float)
    for column in columns:
        if not column.is_stack:
            boxes[column.depth] = max(boxes[column.depth], column.boxes[0].height)
            lengths[column.depth] = max(lengths[column.depth], tails[column.nodes[0]][1])
    tops = [0, *accumulate(boxes[depth] + lengths[depth] + 4 + _DROP for depth in range(columns[-1].depth))]
    for column in columns:
        if column.is_stack:
            bottom = tops[column.depth] + _stack_height(column) + _DROP + _STACK_GAP
            column.spot.levels = bisect_left(tops, bottom) - column.depth
    return boxes, tops


def _stack_height(column: _Column) -> float:
    return sum(box.height + _STACK_GAP for box in column.boxes) - _STACK_GAP


def _stack(scene: Scene, column: _Column) -> str:
    lines, parts, y = [], [], 0.0
    for node, box in zip(column.nodes, column.boxes, strict=True):
        middle = y + box.port
        lines.append((route((0, 0), (0, middle), (_RAIL, middle)), node.lit))
        parts += [box.at(_RAIL, y), moved(_tail_of(scene, node, sideways=True)[0], _STACK, middle)]
        if node.negated:
            parts.append(symbols.negation(_RAIL - 4, middle))
        y += box.height + _STACK_GAP
    return wires(lines) + "".join(parts)


def _box_of(scene: Scene, node: Node, width: float, height: float = 0) -> Block:
    if node.kind == "more":
        return more(scene, node.name, node.shown, node.hidden, "input", width)
    if node.kind == "rest":
        return placeholder([Words(node.note, 12, svg.INK), reference(node.reference)], width)
    notes = [Words("Negated")] if node.negated else []
    if node.note:
        notes.append(Words(node.note))
    if node.kind == "previous":
        return earlier(scene, node.name, width, notes, height)
    gate = scene.file.elements.get(node.name)
    if isinstance(gate, Gate) and gate.has_chances:
        notes.append(Words(gate.type_in_words))
    if node.kind == "folded":
        notes.append(Words(f"{counted(node.hidden, 'input')} folded"))
    elif node.kind == "continued":
        notes.append(Words("Continued"))
    elif isinstance(gate, Gate) and scene.lacks_inputs(gate):
        notes.append(lack("No inputs yet"))
    if node.reference:
        notes.append(reference(node.reference))
    return card(scene, node.name, width, notes=notes, height=height, leading=node.depth == 0)


def _tail_of(scene: Scene, node: Node, sideways: bool) -> tuple[str, float]:
    """Draw the symbols and buttons that hang from the middle of a box's edge, and give their length."""
    element = scene.file.elements.get(node.name)
    if node.kind == "more":
        return "", 0
    if node.kind in ("rest", "transfer"):
        return symbols.small_transfer(sideways), symbols.EVENT_LENGTH
    if node.kind == "previous":
        return symbols.earlier_state(sideways), symbols.EVENT_LENGTH
    if isinstance(element, Event):
        return symbols.basic_event(sideways, node.name in scene.lit), symbols.EVENT_LENGTH
    if not isinstance(element, Gate):
        return symbols.undeveloped(sideways), symbols.EVENT_LENGTH
    if element.fixed_chance is not None:
        return symbols.house(sideways), symbols.EVENT_LENGTH
    if node.kind == "again":
        label = f"Go to the inputs of {element.name}"
        return button(scene, symbols.transfer(sideways), label, find=node.name), symbols.TRANSFER_LENGTH

    gate, length = symbols.gate_symbol(element, sideways, node.name in scene.lit)
    markup, length = moved(gate, *along(_STEM, sideways)), length + _STEM
    if node.kind == "open":
        if scene.link:
            sign = symbols.fold_sign(*along(length + 9, sideways))
            markup += button(scene, sign, f"Fold {element.name}", fold=node.name, show=0)
        reach = length = length + 16
    else:
        reach = length + 3
        markup += moved(_ending(scene, node, element, sideways), *along(reach, sideways))
        length = reach + symbols.TRANSFER_LENGTH
    return wires([(route((0, 0), along(reach, sideways)), node.lit)]) + markup, length


def _ending(scene: Scene, node: Node, gate: Gate, sideways: bool) -> str:
    if node.kind == "folded":
        triangle = symbols.transfer(sideways, unfolds=True)
        return button(scene, triangle, f"Unfold {gate.name}", fold=gate.id, show=scene.first_shown(node.hidden))
    if node.kind == "continued":
        return button(scene, symbols.transfer(sideways), f"Continue from {gate.name}", sheet=gate.id)
    return symbols.undeveloped(sideways)
