"""A fault tree from the top down or, as the left of a bow-tie, on its side."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby

from presentation.svg import Block, moved, route, wires
from studies.diagrams import symbols
from studies.diagrams.fault_nodes import box_of, tail_of
from studies.diagrams.folding import Node
from studies.diagrams.placing import Spot, place
from studies.diagrams.scene import Scene

_BOX = 132
_TOP_BOX = 176
_DROP = 16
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
    """Where rows are wider than `room`, it tries stacks of these many events."""
    boxes = {node: box_of(scene, node, _BOX if node.depth else _TOP_BOX) for node in nodes}
    tails = {node: tail_of(scene, node, sideways=False) for node in nodes}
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
            box = box_of(scene, node, box.width, box_heights[node.depth])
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
    """The height of each level's boxes, and where each level starts. A stack is told how many levels it takes."""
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
        parts += [box.at(_RAIL, y), moved(tail_of(scene, node, sideways=True)[0], _STACK, middle)]
        if node.negated:
            parts.append(symbols.negation(_RAIL - 4, middle))
        y += box.height + _STACK_GAP
    return wires(lines) + "".join(parts)


def leftwards(scene: Scene, nodes: list[Node]) -> Block:
    boxes = {node: box_of(scene, node, _BOX) for node in nodes}
    tails = {node: tail_of(scene, node, sideways=True) for node in nodes}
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
