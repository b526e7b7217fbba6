"""A whole sheet as an SVG document."""

import math
from dataclasses import dataclass

from engine.study.schema import EventTree
from presentation import svg
from presentation.svg import Block, moved, route, tag, wires
from studies.diagrams import symbols
from studies.diagrams.cards import Words, button, caption, first_cards, heading
from studies.diagrams.causes import causes
from studies.diagrams.event_trees import OUTCOME_BOX, consequences
from studies.diagrams.fault_trees import downwards
from studies.diagrams.folding import visible_nodes
from studies.diagrams.network import network
from studies.diagrams.scene import Scene
from studies.diagrams.sheets import NETWORK, UNUSED, Atlas, Sheet

_MARGIN = 16
_GAP = 10


@dataclass(frozen=True)
class Drawing:
    svg: str
    width: int
    height: int
    sheet: Sheet
    sheets: list[Sheet]
    # The view's folds, with those that were opened to reveal what is chosen.
    folds: dict[str, int]


def draw(scene: Scene) -> Drawing | None:
    """The sheet that the scene's view asks for. None if the study has no elements."""
    atlas = Atlas(scene)
    if (sheet := atlas.chosen()) is None:
        return None
    folds = dict(scene.view.folds)
    element = scene.file.elements.get(sheet.id)
    if isinstance(element, EventTree):
        blocks = _event_tree(scene, element, folds)
    elif element:
        blocks = [_fault_tree(scene, element.id, atlas.above(element.id), folds)]
    elif sheet.id == NETWORK:
        blocks = network(scene, folds)
    else:
        blocks = [_grid(scene, UNUSED, atlas.unused, 780, folds)]
    if scene.link is None and scene.results:
        blocks.append(caption(Words(figures_note(scene), 11), max(blocks[-1].width, 300)))

    parts, y = [], float(_MARGIN)
    for block in blocks:
        parts.append(block.at(_MARGIN, y))
        y += block.height + _GAP
    width, height = math.ceil(max(block.width for block in blocks)) + 2 * _MARGIN, math.ceil(y) - _GAP + _MARGIN
    if scene.link is None:
        parts[:0] = [tag("title", svg.escaped(str(sheet))), tag("rect", width=width, height=height, fill=svg.PAPER)]
    document = tag(
        "svg",
        "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        font_family=svg.FONTS,
        # Hinting would change the widths of small letters with the zoom.
        text_rendering="geometricPrecision",
        role="group" if scene.link else "img",
        aria_label=str(sheet),
    )
    return Drawing(document, width, height, sheet, atlas.sheets, folds)


def figures_note(scene: Scene) -> str:
    warnings = scene.results.get("warnings", ()) if scene.results else ()
    bounds = " One with ≤ is an upper bound." if any(one["code"] == "bounds-only" for one in warnings) else ""
    if scene.file.method.headline == "fuzzy":
        return f"Events show their point values, and all else its fuzzy value.{bounds}"
    return f"The figures are point values.{bounds}"


def _fault_tree(scene: Scene, root: str, above: str, folds: dict[str, int]) -> Block:
    tree = downwards(scene, visible_nodes(scene, root, folds))
    if not above:
        return tree
    label = f"Go up to {scene.file.elements[above].name}"
    stem = wires([(route((0, symbols.TRANSFER_LENGTH), (0, 36)), False)])
    way_up = moved(stem + button(scene, symbols.transfer(sideways=False), label, find=above), tree.port, 0)
    return Block(way_up + tree.at(0, 36), tree.width, tree.height + 36)


def _event_tree(scene: Scene, tree: EventTree, folds: dict[str, int]) -> list[Block]:
    left, right = causes(scene, tree, folds), _with_groups(scene, tree, consequences(scene, tree, folds), folds)
    port, width = max(left.port, right.port), left.width + right.width
    height = port + max(left.height - left.port, right.height - right.port)
    both = Block(left.at(0, port - left.port) + right.at(left.width, port - right.port), width, height)
    # With threats, the tree is itself the top event in the middle.
    if tree.threats:
        return [both]
    wanted = Words(tree.name, 12, bold=True).width + Words(tree.id).width + 20
    return [heading(scene, tree.id, min(max(wanted, 2 * Words(tree.id).width, 60), width)), both]


def _with_groups(scene: Scene, tree: EventTree, branches: Block, folds: dict[str, int]) -> Block:
    if not (groups := [group.id for group in scene.groups_of(tree)]):
        return branches
    title = caption(Words("Groups of outcomes", 11), OUTCOME_BOX)
    grid = _grid(scene, f"{tree.id} groups", groups, branches.width - 2 * _GAP, folds)
    x, y = branches.width - grid.width, branches.height + _GAP
    markup = branches.markup + title.at(x, y) + grid.at(x, y + 20)
    return Block(markup, branches.width, y + 20 + grid.height, branches.port)


def _grid(scene: Scene, key: str, names: list[str], room: float, folds: dict[str, int]) -> Block:
    boxes = first_cards(scene, key, names, "element", OUTCOME_BOX, folds)
    pitch = OUTCOME_BOX + _GAP
    across = min(max(int((room + _GAP) // pitch), 1), len(boxes))
    parts, y = [], 0.0
    for start in range(0, len(boxes), across):
        row = boxes[start : start + across]
        parts += [box.at(position * pitch, y) for position, box in enumerate(row)]
        y += max(box.height for box in row) + _GAP
    return Block("".join(parts), across * pitch - _GAP, y - _GAP)
