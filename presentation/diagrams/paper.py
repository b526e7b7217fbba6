"""A study's trees and its network on numbered sheets, which small pieces share."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from presentation.analysis import AnalysedFile, Analysis
from presentation.diagrams.cards import CANDIDATE
from presentation.diagrams.event_tree_pieces import EventTreeCutter
from presentation.diagrams.pieces import (
    TURNED,
    UPRIGHT,
    ZOOM,
    Folio,
    NetworkCutter,
    Piece,
    Room,
    ask_for,
    fits,
    is_network,
)
from presentation.diagrams.scene import Scene, used_by
from presentation.figures import LANDSCAPE, MARGIN, PORTRAIT, Figure, figure_of
from presentation.svg import Block

MOST_SHEETS = 60
_LONGEST_LABEL = 140
_MOST_TITLES = 3
_GAP = 24


@dataclass
class _Sheet:
    room: Room
    # Each with its corner.
    pieces: dict[Piece, tuple[float, float]] = field(default_factory=dict)

    def take(self, piece: Piece) -> bool:
        """Put a piece at the highest free place that is large enough, and tell whether there is one."""
        boxes = [(x, y, x + one.draft.width + _GAP, y + one.draft.height + _GAP) for one, (x, y) in self.pieces.items()]
        width, height = piece.draft.width, piece.draft.height
        for y in sorted({0, *(box[3] for box in boxes)}):
            for x in sorted({0, *(box[2] for box in boxes)}):
                is_free = all(
                    x >= right or y >= bottom or x + width + _GAP <= left or y + height + _GAP <= top
                    for left, top, right, bottom in boxes
                )
                if not boxes or (is_free and x + width <= self.room[0] and y + height <= self.room[1]):
                    self.pieces[piece] = x, y
                    return True
        return False


def diagrams_of(analysis: AnalysedFile, most_sheets: int = MOST_SHEETS, *, has_dashboard: bool = True) -> list[Figure]:
    """Draw the whole study for print, as far as `most_sheets` hold it. The rounded edition's boxes have no figures."""
    results = analysis.results if isinstance(analysis, Analysis) else None
    folio = Folio(Scene(analysis.file, results, most_letters=_LONGEST_LABEL))
    sheets: list[_Sheet] = []
    ending = ""
    for piece in _pieces(folio):
        is_turned = not fits(piece.draft, UPRIGHT) and _excess(piece.draft, TURNED) < _excess(piece.draft, UPRIGHT)
        if sheets and sheets[-1].take(piece):
            continue
        if len(sheets) == most_sheets:
            rest = (
                "what is not drawn can be browsed on the dashboard" if has_dashboard else "the study file has the rest"
            )
            ending = f" The diagrams stop at {most_sheets} sheets: {rest}."
            break
        sheets.append(_Sheet(TURNED if is_turned else UPRIGHT))
        sheets[-1].take(piece)
    folio.sheets = {key: number for number, one in enumerate(sheets, 1) for piece in one.pieces for key in piece.keys}
    figures = []
    for number, sheet in enumerate(sheets, 1):
        folio.current = number
        caption = f"Sheet {number} of {len(sheets)}. " * (len(sheets) > 1) + _subject(sheet, sheets[: number - 1])
        caption += f" {folio.scene.figures_note}" * (number == 1 and bool(results))
        has_candidates = any(f'{CANDIDATE}" data-' in piece.draft.markup for piece in sheet.pieces)
        caption += f" {folio.scene.candidates_note}" * has_candidates + ending * (number == len(sheets))
        figures.append(_figure(f"sheet-{number}", caption, sheet))
    return figures


def _pieces(folio: Folio) -> Iterator[Piece]:
    """Yield the top of every tree before the details of any, so that a limit on the sheets costs only details."""
    scene = folio.scene

    def cut() -> Iterator[Piece]:
        while folio.waiting:
            yield folio.waiting.popleft()()

    for tree in scene.file.event_trees:
        EventTreeCutter(folio, tree).ask()
    for tree in scene.file.event_trees:
        for name in used_by(tree):
            ask_for(folio, name)
    for gate in scene.file.top_gates:
        ask_for(folio, gate.id)
    yield from cut()
    # Then the candidates' trees. A gate that is used only for its earlier state is under no other.
    for gate in (*scene.file.root_gates, *scene.file.gates):
        ask_for(folio, gate.id)
        yield from cut()
    if is_network(scene):
        NetworkCutter(folio).ask()
        yield from cut()


def _excess(block: Block, room: Room) -> float:
    return max(block.width / room[0], block.height / room[1])


def _subject(sheet: _Sheet, before: list[_Sheet]) -> str:
    """Say for its caption what a sheet shows."""
    earlier = {piece.title for one in before for piece in one.pieces}
    titles = [title + " (continued)" * (title in earlier) for title in dict.fromkeys(one.title for one in sheet.pieces)]
    rest = len(titles) - _MOST_TITLES
    return ". ".join(titles[:_MOST_TITLES]) + (f", and {rest} more." if rest > 0 else ".")


def _figure(name: str, caption: str, sheet: _Sheet) -> Figure:
    placed = [(piece.draw(), x, y) for piece, (x, y) in sheet.pieces.items()]
    width, height = max(x + one.width for one, x, _ in placed), max(y + one.height for one, _, y in placed)
    whole = Block("".join(one.at(x, y) for one, x, y in placed), width, height)
    is_landscape = sheet.room == TURNED
    page = LANDSCAPE if is_landscape else PORTRAIT
    # Only a piece that cannot be cut, such as a single box with very many notes, is set smaller.
    zoom = min(ZOOM, page[0] / (width + 2 * MARGIN + 1), page[1] / (height + 2 * MARGIN + 1))
    return figure_of(name, caption, whole, zoom=zoom, is_landscape=is_landscape)
