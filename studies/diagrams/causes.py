"""The left of an event tree or a bow-tie: an initiating event, a fault tree, or threats and their barriers."""

from engine.study.schema import EventTree, Threat
from engine.study.values import split_literal
from studies.diagrams import svg
from studies.diagrams.cards import Words, card, heading, lack, placeholder
from studies.diagrams.event_trees import barrier, occurrence
from studies.diagrams.fault_trees import leftwards
from studies.diagrams.folding import visible_nodes
from studies.diagrams.scene import Scene
from studies.diagrams.svg import Block, number, route, tag, wires

_BOX = 146
_BARRIER = 126
_PITCH = _BARRIER + 16
_INSET = 8
_FUNNEL = 44


def causes(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    if tree.threats:
        return _threats(scene, tree)
    if tree.initiator in scene.inputs:
        return leftwards(scene, visible_nodes(scene, tree.initiator, folds))
    return _initiator(scene, tree.initiator, leading=True)


def _initiator(scene: Scene, name: str, *, leading: bool = False) -> Block:
    return card(scene, name, _BOX, leading=leading) if name else placeholder([lack("No initiator yet")], _BOX)


def _threats(scene: Scene, tree: EventTree) -> Block:
    width = max(_BOX + _PITCH * max(len(threat.path) for threat in tree.threats), 290) + 2 * _INSET
    parts, ports, y = [], [], 0.0
    for threat in tree.threats:
        lane = _lane(scene, threat, width)
        parts.append(lane.at(0, y))
        ports.append((y + lane.port, _is_lit(scene, threat)))
        y += lane.height + 8
    top = card(scene, tree.id, _BOX, leading=True, height=76)
    middle, bend, end = (ports[0][0] + ports[-1][0]) / 2, width + _FUNNEL / 2, width + _FUNNEL
    curves = [
        (route((width, port)) + "C" + " ".join(map(number, (bend, port, bend, middle, end, middle))), lit)
        for port, lit in ports
    ]
    rise = max(top.port - middle, 0)
    markup = svg.moved("".join([*parts, wires(curves), top.at(end, middle - top.port)]), 0, rise)
    return Block(markup, end + _BOX, rise + max(y - 8, middle + top.port), rise + middle)


def _is_lit(scene: Scene, threat: Threat) -> bool:
    return threat.id == scene.view.selected


def _lane(scene: Scene, threat: Threat, width: float) -> Block:
    """The threat's name over its initiator and the barriers in its way."""
    title = heading(scene, threat.id, width - 2 * _INSET)
    boxes = [_initiator(scene, threat.initiator)]
    for name, negated in map(split_literal, threat.path):
        boxes.append(barrier(scene, name, _BARRIER, [Words(occurrence(negated))] if negated else []))
    port = title.height + 8 + max(box.port for box in boxes)
    height = port + max(box.height - box.port for box in boxes) + _INSET
    parts = [
        tag("rect", width=width, height=height, rx=8, fill=svg.GROUND),
        wires([(route((_INSET, port), (width, port)), _is_lit(scene, threat))]),
        title.at(_INSET, 4),
        boxes[0].at(_INSET, port - boxes[0].port),
    ]
    for position, box in enumerate(boxes[1:]):
        x, y = _INSET + _BOX + 16 + position * _PITCH, port - box.port
        bar = tag("rect", class_="bar", x=x - 3, y=y - 3, width=6, height=2 * box.port + 6, rx=2, fill=svg.ACCENT)
        parts += [box.at(x, y), bar]
    return Block("".join(parts), width, height, port)
