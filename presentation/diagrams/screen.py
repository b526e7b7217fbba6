"""One sheet of a study as an SVG document: with links and buttons for the page, or still for a download."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine.study.references import candidates_by_measure
from engine.study.schema import EventTree
from presentation import svg
from presentation.diagrams import symbols
from presentation.diagrams.cards import OUTCOME_BOX, Words, button, caption, first_cards, heading
from presentation.diagrams.event_trees import causes, consequences
from presentation.diagrams.fault_trees import downwards, with_way_up
from presentation.diagrams.folding import CANDIDATES, NETWORK, UNUSED, Atlas, Sheet, visible_nodes
from presentation.diagrams.network import network
from presentation.diagrams.scene import Scene
from presentation.svg import Block

_MARGIN = 16
_GAP = 10
_MOST_CHOICES = 200


@dataclass(frozen=True)
class Drawing:
    svg: str
    sheet: Sheet
    sheets: list[Sheet]
    # The view's folds, with those that were opened to reveal what is chosen.
    folds: dict[str, int]

    @property
    def choices(self) -> list[Sheet]:
        """The sheets to choose from, with the network, which is the last. A search reaches the rest of a long list."""
        return list(dict.fromkeys([*self.sheets[:_MOST_CHOICES], self.sheet, self.sheets[-1]]))


def draw(scene: Scene) -> Drawing | None:
    """Draw the sheet that the scene's view asks for, or nothing if the study has no elements."""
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
    elif sheet.id == CANDIDATES:
        blocks = list(_candidates(scene, folds))
    else:
        blocks = [_grid(scene, UNUSED, atlas.unused, 780, folds)]
    if scene.link is None and scene.note:
        blocks.append(caption(Words(scene.note, 11), max(blocks[-1].width, 300)))
    document, _, _ = svg.document(
        svg.stacked(blocks, _GAP),
        _MARGIN,
        "" if scene.link else str(sheet),
        font_family=svg.FONTS,
        # Hinting would change the widths of small letters with the zoom.
        text_rendering="geometricPrecision",
        role="group" if scene.link else "img",
        aria_label=str(sheet),
    )
    return Drawing(document, sheet, atlas.sheets, folds)


def _fault_tree(scene: Scene, root: str, above: str, folds: dict[str, int]) -> Block:
    tree = downwards(scene, visible_nodes(scene, root, folds))
    if not above:
        return tree
    sign = button(scene, symbols.transfer(sideways=False), f"Go up to {scene.file.elements[above].name}", find=above)
    return with_way_up(tree, sign, symbols.TRANSFER_LENGTH, 36)


def _event_tree(scene: Scene, tree: EventTree, folds: dict[str, int]) -> list[Block]:
    both = svg.linked(causes(scene, tree, folds), _with_groups(scene, tree, consequences(scene, tree, folds), folds))
    # With threats, the tree is itself the top event in the middle.
    if tree.threats:
        return [both]
    wanted = Words(tree.name, 12, bold=True).width + Words(tree.id).width + 20
    return [heading(scene, tree.id, min(max(wanted, 2 * Words(tree.id).width, 60), both.width)), both]


def _with_groups(scene: Scene, tree: EventTree, branches: Block, folds: dict[str, int]) -> Block:
    if not (groups := [group.id for group in scene.groups_of(tree)]):
        return branches
    title = caption(Words("Groups of outcomes", 11), OUTCOME_BOX)
    grid = _grid(scene, f"{tree.id} groups", groups, branches.width - 2 * _GAP, folds)
    x, y = branches.width - grid.width, branches.height + _GAP
    markup = branches.markup + title.at(x, y) + grid.at(x, y + 20)
    return Block(markup, branches.width, y + 20 + grid.height, branches.port)


def _candidates(scene: Scene, folds: dict[str, int]) -> Iterator[Block]:
    names = candidates_by_measure(scene.file)
    for measure in (one for one in scene.file.measures if names[one.id]):
        yield caption(Words(scene.label_of(measure), 12, svg.INK, bold=True), 2 * OUTCOME_BOX)
        yield _grid(scene, f"{measure.id} {CANDIDATES}", names[measure.id], 780, folds)


def _grid(scene: Scene, key: str, names: list[str], room: float, folds: dict[str, int]) -> Block:
    return svg.flowed(first_cards(scene, key, names, "element", OUTCOME_BOX, folds), room, _GAP, _GAP)
