"""A diagram is cut into pieces that each fit on a sheet, and that refer to each other by the sheets' numbers."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field

from presentation.blocks import LANDSCAPE, PORTRAIT
from presentation.figures import MARGIN
from presentation.svg import Block
from studies.diagrams.cards import Words, reference
from studies.diagrams.scene import Scene

# It makes the smallest lettering of a box 6.6 pt.
ZOOM = 1.1
UPRIGHT, TURNED = (
    (width / ZOOM - 2 * MARGIN - 1, height / ZOOM - 2 * MARGIN - 1) for width, height in (PORTRAIT, LANDSCAPE)
)
Room = tuple[float, float]


def fits(block: Block, room: Room) -> bool:
    return block.width <= room[0] and block.height <= room[1]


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

    def place_of(self, key: Hashable) -> str:
        """A draft's words are at least as long as the final ones, so that no piece outgrows its place."""
        if self.current is None:
            return "sheet 000"
        number = self.sheets.get(key)
        return "this sheet" if number == self.current else f"sheet {number}" if number else ""

    def see(self, key: Hashable, words: str = "See") -> str:
        return f"{words} {place}" if (place := self.place_of(key)) else "Not drawn"

    def notes(self, name: str) -> list[Words]:
        """For a box that stands for a gate."""
        return [reference(self.see(name))] if self.scene.drawn_inputs.get(name) else []
