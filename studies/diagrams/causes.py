"""The left of an event tree or a bow-tie: an initiating event, a fault tree, or threats and their barriers."""

from collections.abc import Sequence

from engine.study.schema import EventTree, Threat
from engine.study.values import split_literal
from presentation import svg
from presentation.svg import Block, number, route, tag, wires
from studies.diagrams.cards import Words, card, heading, lack, placeholder
from studies.diagrams.event_trees import Notes, barrier, occurrence
from studies.diagrams.fault_trees import leftwards
from studies.diagrams.folding import visible_nodes
from studies.diagrams.scene import Scene

_BOX = 146
_BARRIER = 126
_PITCH = _BARRIER + 16
_INSET = 8
_FUNNEL = 44


def causes(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    if tree.threats:
        return threats(scene, tree.threats, card(scene, tree.id, _BOX, leading=True, height=76))
    if tree.initiator in scene.inputs:
        return leftwards(scene, visible_nodes(scene, tree.initiator, folds))
    return _initiator(scene, tree.initiator, leading=True)


def _initiator(scene: Scene, name: str, *, leading: bool = False, notes: Sequence[Words] = ()) -> Block:
    if not name:
        return placeholder([lack("No initiator yet")], _BOX)
    return card(scene, name, _BOX, leading=leading, notes=notes)


def threats(scene: Scene, shown: Sequence[Threat], top: Block, notes: Notes = lambda _: (), room: float = 0) -> Block:
    """Their lanes, which lead to the box `top`. If `room` is given, a lane that is too long for it turns."""
    across = max(1, *(len(threat.path) for threat in shown))
    if room:
        across = min(across, int((room - top.width - _FUNNEL - _BOX - 2 * _INSET) // _PITCH))
    width = max(_BOX + _PITCH * across, 290) + 2 * _INSET
    parts, ports, y = [], [], 0.0
    for threat in shown:
        lane = _lane(scene, threat, width, across, notes)
        parts.append(lane.at(0, y))
        ports.append((y + lane.port, _is_lit(scene, threat)))
        y += lane.height + 8
    middle, bend, end = (ports[0][0] + ports[-1][0]) / 2, width + _FUNNEL / 2, width + _FUNNEL
    curves = [
        (route((width, port)) + "C" + " ".join(map(number, (bend, port, bend, middle, end, middle))), lit)
        for port, lit in ports
    ]
    rise = max(top.port - middle, 0)
    markup = svg.moved("".join([*parts, wires(curves), top.at(end, middle - top.port)]), 0, rise)
    return Block(markup, end + top.width, rise + max(y - 8, middle + top.port), rise + middle)


def _is_lit(scene: Scene, threat: Threat) -> bool:
    return threat.id == scene.view.selected


def _lane(scene: Scene, threat: Threat, width: float, across: int, notes: Notes) -> Block:
    """The threat's name over its initiator and the barriers in its way, in rows of `across`."""
    title = heading(scene, threat.id, width - 2 * _INSET)
    first = _initiator(scene, threat.initiator, notes=notes(threat.initiator))
    boxes = [
        barrier(scene, name, _BARRIER, [*([Words(occurrence(negated))] if negated else []), *notes(name)])
        for name, negated in map(split_literal, threat.path)
    ]
    parts, height = [title.at(_INSET, 4)], title.height
    points: list[tuple[float, float]] = []
    for start in range(0, len(boxes) or 1, across):
        row = boxes[start : start + across]
        standing = row if start else [first, *row]
        port = height + 8 + max(box.port for box in standing)
        if start:
            turn, back = width - _INSET / 2, _INSET + _BOX
            points += [(turn, points[-1][1]), (turn, height), (back, height), (back, port)]
        else:
            points.append((_INSET, port))
            parts.append(first.at(_INSET, port - first.port))
        height = port + max(box.height - box.port for box in standing) + _INSET
        for position, box in enumerate(row):
            x, y = _INSET + _BOX + 16 + position * _PITCH, port - box.port
            bar = tag("rect", class_="bar", x=x - 3, y=y - 3, width=6, height=2 * box.port + 6, rx=2, fill=svg.ACCENT)
            parts += [box.at(x, y), bar]
    ground = tag("rect", width=width, height=height, rx=8, fill=svg.GROUND)
    line = wires([(route(*points, (width, port)), _is_lit(scene, threat))])
    return Block(ground + line + "".join(parts), width, height, port)
