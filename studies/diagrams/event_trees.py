"""The right of an event tree or a bow-tie: a column for each barrier, and the branches that lead to the outcomes."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from engine.study.schema import EventTree
from engine.study.values import split_literal
from presentation import svg
from presentation.lettering import width_of
from presentation.svg import Block, moved, route, tag, wires
from studies.branches import barrier_order
from studies.diagrams import symbols
from studies.diagrams.cards import Words, button, card, lack, more, placeholder
from studies.diagrams.folding import first_shown
from studies.diagrams.scene import Scene

OUTCOME_BOX = 200
_LEAD_IN = 16
_ROW_GAP = 7
_NARROWEST, _WIDEST = 98, 150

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


def barrier(scene: Scene, name: str, width: float, notes: Sequence[Words] = (), height: float = 0) -> Block:
    """A barrier's box. A gate has a transfer triangle under it, which leads to its fault tree."""
    box = card(scene, name, width, notes=notes, height=height)
    if name not in scene.inputs:
        return box
    label = f"Show the fault tree of {scene.file.elements[name].name}"
    triangle = moved(button(scene, symbols.transfer(sideways=False), label, sheet=name), width / 2, box.height)
    return replace(box, markup=box.markup + triangle, height=box.height + symbols.TRANSFER_LENGTH)


def consequences(scene: Scene, tree: EventTree, folds: dict[str, int]) -> Block:
    order = barrier_order([outcome.path for outcome in tree.outcomes])
    root = _root(tree.id, [(outcome.id, outcome.path) for outcome in tree.outcomes], order)
    return _drawn(scene, order, _visible(scene, root, folds), lambda _: ())


def branching(scene: Scene, order: list[str], ends: Sequence[tuple[Sequence[str], Block]], notes: Notes) -> Block:
    """Paths that each end in a given box, with nothing folded."""
    branches = [_root("", [(str(index), path) for index, (path, _) in enumerate(ends)], order)]
    for branch in branches:
        branch.shown = list(branch.children.values())
        branch.box = None if branch.shown else ends[int(branch.outcomes[0])][1]
        branches += branch.shown
    return _drawn(scene, order, branches, notes)


def _drawn(scene: Scene, order: list[str], branches: list[_Branch], notes: Notes) -> Block:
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
    """The branches that are drawn, parents first. What had to be unfolded is added to `folds`."""
    usual: set[_Branch] = set()
    room, waiting = scene.view.nodes, [root]
    for branch in waiting:
        room -= first_shown(scene, len(branch.children)) - 1
        if room < 0 and usual:
            break
        usual.add(branch)
        waiting += [child for child in branch.children.values() if child.children]

    chosen = {scene.view.focus, *sorted(scene.lit)[: scene.view.nodes]}
    branches = [root]
    for branch in branches:
        children = list(branch.children.values())
        first = first_shown(scene, len(children))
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
    """Wide enough, within reason, to break no word of its head and to keep that to a few lines."""
    label = scene.file.elements[name].name if name in scene.file.elements else name
    longest = max((width_of(word, 12) for word in label.split()), default=0)
    wanted = max(longest, width_of(name, 10), width_of(label, 12) / 4) + 20
    return round(min(max(wanted, 116 if roomy else _NARROWEST), _WIDEST))


def _heads(scene: Scene, order: list[str], edges: list[float], notes: Notes) -> Block:
    if not order:
        return Block("", 0, 0)
    widths = [edges[column + 1] - edges[column] - 6 for column in range(len(order))]
    tallest = max(card(scene, name, width, notes=notes(name)).height for name, width in zip(order, widths, strict=True))
    boxes = [barrier(scene, name, width, notes(name), tallest) for name, width in zip(order, widths, strict=True)]
    height = max(box.height for box in boxes) + 10
    # diagram.js keeps the heads in sight, so they need something behind them.
    grounds = [
        tag("rect", x=x, y=0, width=width + 6, height=height, fill=svg.PAPER if column % 2 else svg.GROUND)
        for column, (x, width) in enumerate(zip(edges, widths, strict=False))
    ]
    placed = [box.at(x + 3, 4) for x, box in zip(edges, boxes, strict=False)]
    return Block(tag("g", "".join(grounds + placed), class_="heads"), edges[-1], height)
