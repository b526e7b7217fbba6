"""One node of a fault tree: its box, and the symbols and buttons that follow it."""

from engine.study.schema import Event, Gate
from presentation import svg
from presentation.svg import Block, moved, route, wires
from studies.diagrams import symbols
from studies.diagrams.cards import Words, button, card, earlier, lack, more, placeholder, reference
from studies.diagrams.folding import Node, first_shown
from studies.diagrams.inputs import fixed_chance
from studies.diagrams.scene import Scene
from studies.diagrams.symbols import along

STEM = 7


def box_of(scene: Scene, node: Node, width: float, height: float = 0) -> Block:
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
    if isinstance(gate, Gate) and gate.type in ("noisy-or", "table"):
        notes.append(Words(symbols.gate_name(gate)))
    if node.kind == "folded":
        notes.append(Words(f"{node.hidden:,} input{'s' if node.hidden > 1 else ''} folded"))
    elif node.kind == "continued":
        notes.append(Words("Continued"))
    elif isinstance(gate, Gate) and scene.lacks_inputs(gate):
        notes.append(lack("No inputs yet"))
    if node.reference:
        notes.append(reference(node.reference))
    return card(scene, node.name, width, notes=notes, height=height, leading=node.depth == 0)


def tail_of(scene: Scene, node: Node, sideways: bool) -> tuple[str, float]:
    """What hangs from the box, drawn from the middle of its edge, and how long that is."""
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
    if fixed_chance(element) is not None:
        return symbols.house(sideways), symbols.EVENT_LENGTH
    if node.kind == "again":
        label = f"Go to the inputs of {element.name}"
        return button(scene, symbols.transfer(sideways), label, find=node.name), symbols.TRANSFER_LENGTH

    gate, length = symbols.gate_symbol(element, sideways, node.name in scene.lit)
    markup, length = moved(gate, *along(STEM, sideways)), length + STEM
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
        return button(scene, triangle, f"Unfold {gate.name}", fold=gate.id, show=first_shown(scene, node.hidden))
    if node.kind == "continued":
        return button(scene, symbols.transfer(sideways), f"Continue from {gate.name}", sheet=gate.id)
    return symbols.undeveloped(sideways)
