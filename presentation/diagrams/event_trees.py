"""An event tree or a bow-tie.

On its right are the `consequences`: a column for each barrier, and the branches that lead to the outcomes. On its left
are the `causes`: an initiating event, a fault tree, or threats and their barriers.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from engine.notation import unbroken_figure
from engine.study.problems import listed
from engine.study.schema import EventTree, Threat
from engine.study.values import split_literal
from presentation import svg
from presentation.diagrams import symbols
from presentation.diagrams.branches import barrier_order
from presentation.diagrams.cards import BOX, DASHED, OUTCOME_BOX, Words, button, card, heading, lack, more, placeholder
from presentation.diagrams.fault_trees import leftwards
from presentation.diagrams.folding import visible_nodes
from presentation.diagrams.scene import Scene
from presentation.lettering import width_of
from presentation.svg import Block, moved, number, route, tag, wires
from presentation.words import is_bounded, point_of, with_unit

_MOST_FAILURES = 3
_LEAD_IN = 16
_ROW_GAP = 7
_NARROWEST, _WIDEST = 98, 150
# In a threat's lane.
_BARRIER, _INSET, _FUNNEL = 126, 8, 44
_PITCH = _BARRIER + 16

Step = tuple[int, bool]
# What else to say in the box of the barrier with this id.
Notes = Callable[[str], Sequence[Words]]


@dataclass(eq=False)
class _Branch:
    """What follows one answer: the column of the barrier that was asked about, and whether it is negated."""

    step: Step | None = None
    outcomes: list[str] = field(default_factory=list)
    children: dict[Step | str, "_Branch"] = field(default_factory=dict)
    key: str = ""
    shown: list["_Branch"] = field(default_factory=list)
    # What ends its row, if it has no branches that are shown.
    box: Block | None = None
    y: float = 0

    @property
    def fork(self) -> int:
        """The column at whose left its branches part."""
        after = self.step[0] + 1 if self.step else 0
        return min(child.step[0] if child.step else after for child in self.shown)


def occurrence(negated: bool) -> str:
    return "Does not occur" if negated else "Occurs"


def _barrier(
    scene: Scene, name: str, width: float, notes: Sequence[Words] = (), height: float = 0, **look: bool
) -> Block:
    """Draw a barrier's box. A gate has a transfer triangle under it, which leads to its fault tree."""
    if scene.way and (events := scene.failed_under(name)):
        by = listed([scene.label_of(event) for event in events], most=_MOST_FAILURES)
        notes = [*notes, Words(f"Here: {by}", 10, svg.INK)]
    box = card(scene, name, width, notes=notes, height=height, **look)
    if name not in scene.inputs:
        return box
    label = f"Show the fault tree of {scene.file.elements[name].name}"
    triangle = moved(button(scene, symbols.transfer(sideways=False), label, sheet=name), width / 2, box.height)
    return replace(box, markup=box.markup + triangle, height=box.height + symbols.TRANSFER_LENGTH)


def consequences(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    order = barrier_order([outcome.path for outcome in tree.outcomes])
    root = _root(tree.id, [(outcome.id, outcome.path) for outcome in tree.outcomes], order)
    return with_unassigned(scene, tree, _drawn(scene, order, _visible(scene, root, folds), lambda _: ()))


def with_unassigned(scene: Scene, tree: EventTree, branches: Block) -> Block:
    """Set the value of a tree's branches without an outcome, if it has any, under its outcomes."""
    if not scene.results or not (value := scene.results.get("unassigned", {}).get(tree.id)):
        return branches
    is_fuzzy = scene.file.method.headline == "fuzzy" and not is_bounded(value)
    shown = with_unit(unbroken_figure(value["fuzzy"]["value"]) if is_fuzzy else point_of(value), value.get("unit"))
    box = placeholder([lack("Branches with no outcome"), Words(shown, 11, svg.ACCENT, bold=True)], OUTCOME_BOX)
    y = branches.height + _ROW_GAP
    return replace(branches, markup=branches.markup + box.at(branches.width - box.width, y), height=y + box.height)


def branching(scene: Scene, order: list[str], ends: Sequence[tuple[Sequence[str], Block]], notes: Notes) -> Block:
    """Draw paths that each end in a given box, with nothing folded."""
    branches = [_root("", [(str(index), path) for index, (path, _) in enumerate(ends)], order)]
    for branch in branches:
        branch.shown = list(branch.children.values())
        branch.box = None if branch.shown else ends[int(branch.outcomes[0])][1]
        branches += branch.shown
    return _drawn(scene, order, branches, notes)


def _drawn(scene: Scene, order: list[str], branches: list[_Branch], notes: Notes) -> Block:
    """Draw the columns, and the branches across them."""
    edges: list[float] = [_LEAD_IN]
    for name in order:
        edges.append(edges[-1] + _column_width(scene, name, roomy=len(order) <= 4))
    heads = _heads(scene, order, edges, notes)
    height = _place(branches[0], top=heads.height)
    for branch in reversed(branches):
        if branch.shown:
            branch.y = (branch.shown[0].y + branch.shown[-1].y) / 2

    end = edges[-1] + 8
    bands = [
        tag("rect", x=edges[column], y=0, width=edges[column + 1] - edges[column], height=height + 4, fill=svg.GROUND)
        for column in range(0, len(order), 2)
    ]
    lines, parts = [], []
    starts = {branches[0]: [(0.0, branches[0].y)]}
    for branch in branches:
        lit = not scene.lit.isdisjoint(branch.outcomes)
        x = edges[branch.fork] if branch.shown else end
        lines.append((route(*starts[branch], (x, branch.y)), lit))
        starts |= {child: [(x, branch.y), (x, child.y)] for child in branch.shown}
        if branch.step:
            colour, left = svg.ACCENT if lit else svg.QUIET, edges[branch.step[0]] + 7
            parts.append(svg.text(occurrence(branch.step[1]), left, branch.y - 10, 10, colour, anchor="start"))
        if branch.box:
            parts.append(branch.box.at(end, branch.y - branch.box.port))
        elif scene.link and len(branch.shown) > 1:
            label = f"Fold the {len(branch.outcomes):,} outcomes from {scene.file.elements[branch.outcomes[0]].name}"
            parts.append(button(scene, symbols.fold_sign(x, branch.y), label, fold=branch.key, show=0))
    markup = tag("g", "".join([*bands, wires(lines), *parts, heads.markup]), class_="branches")
    return Block(markup, end + OUTCOME_BOX, height + 4, branches[0].y)


def _root(key: str, paths: Iterable[tuple[str, Sequence[str]]], order: list[str]) -> _Branch:
    """Merge the outcomes' paths into a tree of branches."""
    column = {name: index for index, name in enumerate(order)}
    root = _Branch(key=f"{key} root")
    for outcome, path in paths:
        branch = root
        answers = {column[name]: negated for name, negated in map(split_literal, path)}
        for depth, step in enumerate(sorted(answers.items())):
            branch.outcomes.append(outcome)
            if step not in branch.children:
                branch.children[step] = _Branch(step, key=f"{outcome} {depth}")
            branch = branch.children[step]
        branch.outcomes.append(outcome)
        branch.children[outcome] = _Branch(outcomes=[outcome])
    return root


def _visible(scene: Scene, root: _Branch, folds: dict[str, int]) -> list[_Branch]:
    """List the branches that are drawn, parents first. What had to be unfolded is added to `folds`."""
    usual: set[_Branch] = set()
    room, waiting = scene.view.nodes, [root]
    for branch in waiting:
        room -= scene.first_shown(len(branch.children)) - 1
        if room < 0 and usual:
            break
        usual.add(branch)
        waiting += [child for child in branch.children.values() if child.children]

    chosen = {scene.view.focus, *sorted(scene.lit.intersection(root.outcomes))[: scene.view.nodes]}
    branches = [root]
    for branch in branches:
        children = list(branch.children.values())
        first = scene.first_shown(len(children))
        count = folds.get(branch.key, first if branch in usual or len(branch.outcomes) == 1 else 0)
        if not count and children and scene.view.reveal and not chosen.isdisjoint(branch.outcomes):
            count = folds[branch.key] = first
        if branch.box:
            continue
        if not branch.outcomes:
            branch.box = placeholder([lack("No outcomes yet")], OUTCOME_BOX)
        elif not children:
            branch.box = card(scene, branch.outcomes[0], OUTCOME_BOX)
        elif not count:
            words = f"{len(branch.outcomes):,} outcomes"
            box = placeholder([Words(f"+ {words}", 12, svg.ACCENT)], OUTCOME_BOX)
            branch.box = replace(box, markup=button(scene, box.markup, f"Unfold {words}", fold=branch.key, show=first))
        else:
            branch.shown = children[:count] + [one for one in children[count:] if not chosen.isdisjoint(one.outcomes)]
            if hidden := len(branch.outcomes) - sum(len(one.outcomes) for one in branch.shown):
                branch.shown.append(_Branch(box=more(scene, branch.key, count, hidden, "outcome", OUTCOME_BOX)))
            branches += branch.shown
    return branches


def _place(root: _Branch, top: float) -> float:
    """Give each row its height on the sheet, and return where the last one ends."""
    y, waiting = top + 4, [root]
    while waiting:
        branch = waiting.pop()
        waiting += reversed(branch.shown)
        if branch.box:
            branch.y = y + branch.box.port
            y += branch.box.height + _ROW_GAP
    return y - _ROW_GAP


def _column_width(scene: Scene, name: str, *, roomy: bool) -> float:
    """Make a column wide enough, within reason, to break no word of its head and to keep that to a few lines."""
    label = scene.file.elements[name].name if name in scene.file.elements else name
    longest = max((width_of(word, 12) for word in label.split()), default=0)
    wanted = max(longest, width_of(name, 10), width_of(label, 12) / 4) + 20
    return round(min(max(wanted, 116 if roomy else _NARROWEST), _WIDEST))


def _heads(scene: Scene, order: list[str], edges: list[float], notes: Notes) -> Block:
    if not order:
        return Block("", 0, 0)
    widths = [edges[column + 1] - edges[column] - 6 for column in range(len(order))]
    tallest = max(2 * _barrier(scene, name, width, notes(name)).port for name, width in zip(order, widths, strict=True))
    boxes = [_barrier(scene, name, width, notes(name), tallest) for name, width in zip(order, widths, strict=True)]
    height = max(box.height for box in boxes) + 10
    # diagram.js keeps the heads in sight, so they need something behind them.
    grounds = [
        tag("rect", x=x, y=0, width=width + 6, height=height, fill=svg.PAPER if column % 2 else svg.GROUND)
        for column, (x, width) in enumerate(zip(edges, widths, strict=False))
    ]
    placed = [box.at(x + 3, 4) for x, box in zip(edges, boxes, strict=False)]
    return Block(tag("g", "".join(grounds + placed), class_="heads"), edges[-1], height)


def causes(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    if tree.threats:
        return threats(scene, tree, tree.threats)
    if tree.initiator in scene.inputs:
        return leftwards(scene, visible_nodes(scene, tree.initiator, folds))
    return _initiator(scene, tree.initiator, leading=True)


def _initiator(scene: Scene, name: str, notes: Sequence[Words] = (), **look: bool) -> Block:
    if not name:
        return placeholder([lack("No initiator yet")], BOX)
    return card(scene, name, BOX, notes=notes, **look)


def threats(
    scene: Scene,
    tree: EventTree,
    shown: Sequence[Threat],
    notes: Notes = lambda _: (),
    top_notes: Sequence[Words] = (),
    room: float = 0,
) -> Block:
    """Draw the threats' lanes and the top event that they lead to. A lane that is too long for a given `room` turns."""
    top = card(scene, tree.id, BOX, leading=True, height=76, notes=top_notes)
    across = max(1, *(len(_steps(scene, threat)) for threat in shown))
    if room:
        across = min(across, int((room - top.width - _FUNNEL - BOX - 2 * _INSET) // _PITCH))
    width = max(BOX + _PITCH * across, 290) + 2 * _INSET
    parts, ports, y = [], [], 0.0
    # A barrier that several threats share is lit only where the sequence passes it.
    unlit = replace(scene, view=replace(scene.view, cut_set=None)) if scene.way else scene
    for threat in shown:
        lane = _lane(scene if threat.id in scene.way else unlit, threat, width, across, notes)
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
    return threat.id == scene.view.selected or threat.id in scene.way


def _steps(scene: Scene, threat: Threat) -> list[tuple[str, bool]]:
    """List the steps of a lane, each with whether it is only proposed. Such a barrier follows what it would guard."""
    steps = []
    for step in threat.path:
        steps += [(step, False), *((name, True) for name in scene.barriers_proposed_at(step))]
    steps += [(name, True) for name in scene.barriers_proposed_at(threat.initiator, threat.id)]
    return list(dict.fromkeys(steps))


def _lane(scene: Scene, threat: Threat, width: float, across: int, notes: Notes) -> Block:
    """Draw a threat's name over its initiator and the barriers in its way, in rows of `across`."""
    title = heading(scene, threat.id, width - 2 * _INSET)
    first = _initiator(scene, threat.initiator, notes(threat.initiator), in_lane=True)
    steps, boxes = _steps(scene, threat), []
    for step, is_proposed in steps:
        name, negated = split_literal(step)
        said = [*([Words(occurrence(negated))] if negated else []), *notes(name)]
        boxes.append(
            _barrier(scene, name, _BARRIER, said, in_lane=not (negated or is_proposed), is_proposed=is_proposed)
        )
    parts, height = [title.at(_INSET, 4)], title.height
    points: list[tuple[float, float]] = []
    for start in range(0, len(boxes) or 1, across):
        row = boxes[start : start + across]
        standing = row if start else [first, *row]
        port = height + 8 + max(box.port for box in standing)
        if start:
            turn, back = width - _INSET / 2, _INSET + BOX
            points += [(turn, points[-1][1]), (turn, height), (back, height), (back, port)]
        else:
            points.append((_INSET, port))
            parts.append(first.at(_INSET, port - first.port))
        height = port + max(box.height - box.port for box in standing) + _INSET
        for position, box in enumerate(row):
            x, y = _INSET + BOX + 16 + position * _PITCH, port - box.port
            look = {"fill": svg.PAPER, **DASHED} if steps[start + position][1] else {"fill": svg.ACCENT}
            bar = tag("rect", class_="bar", x=x - 3, y=y - 3, width=6, height=2 * box.port + 6, rx=2, **look)
            parts += [box.at(x, y), bar]
    outline: dict[str, str | float] = {"stroke": svg.ACCENT, "stroke_width": 2} if threat.id in scene.way else {}
    ground = tag("rect", width=width, height=height, rx=8, fill=svg.GROUND, **outline)
    line = wires([(route(*points, (width, port)), _is_lit(scene, threat))])
    markup = ground + line + "".join(parts)
    return Block(tag("g", markup, class_="start") if threat.id in scene.way else markup, width, height, port)
