"""An event tree or a bow-tie in pieces: its threats, and its branches from the start or from some answers on."""

from collections import deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from engine.notation import counted
from engine.study.schema import EventTree, Threat
from engine.study.values import split_literal
from presentation import svg
from presentation.diagrams import symbols
from presentation.diagrams.branches import barrier_order, in_order
from presentation.diagrams.cards import BOX, OUTCOME_BOX, Words, card, placeholder, reference
from presentation.diagrams.event_trees import branching, occurrence, threats, with_unassigned
from presentation.diagrams.fault_trees import leftwards
from presentation.diagrams.pieces import (
    TURNED,
    UPRIGHT,
    Folio,
    Opened,
    Piece,
    Room,
    ask_for_transfers,
    fits,
    nodes_of,
    whole_branch,
)
from presentation.svg import Block

# No sheet holds more rows.
_MOST_ROWS = 24
_MOST_GIVEN = 8


@dataclass(frozen=True)
class _Part:
    """The outcomes whose paths begin with the same `depth` steps, each with its path in the order of the columns."""

    paths: dict[str, tuple[str, ...]]
    depth: int = 0

    @property
    def key(self) -> Hashable:
        return next(iter(self.paths)), len(self.paths), self.depth

    @property
    def steps(self) -> tuple[str, ...]:
        return next(iter(self.paths.values()))[: self.depth]

    @property
    def is_outcome(self) -> bool:
        return len(self.paths) == 1 and self.depth == len(next(iter(self.paths.values())))

    def outcomes(self) -> list["_Part"]:
        return [_Part({name: path}, len(path)) for name, path in self.paths.items()]

    def forked(self) -> list["_Part"]:
        forks: dict[Hashable, _Part] = {}
        for name, path in self.paths.items():
            step = path[self.depth : self.depth + 1]
            forks.setdefault(step or name, _Part({}, self.depth + len(step))).paths[name] = path
        return list(forks.values())


class EventTreeCutter:
    def __init__(self, folio: Folio, tree: EventTree) -> None:
        self._folio, self._scene, self._tree = folio, folio.scene, tree
        self._order = barrier_order([outcome.path for outcome in tree.outcomes])
        self._all = _Part({outcome.id: tuple(in_order(outcome.path, self._order)) for outcome in tree.outcomes})
        self._title = f"{self._scene.kind_of(tree)}: {self._scene.label_of(tree)}"
        self._causes = (tree.id, "threats")

    def ask(self) -> None:
        """Queue the tree in one piece, or else its threats and its branches."""
        folio, tree = self._folio, self._tree
        if not self._ask_for_whole():
            if tree.threats:
                folio.waiting.append(partial(self._threats, 0))
            if tree.outcomes:
                folio.waiting.append(partial(self._branches, self._all, None))

    def _ask_for_whole(self) -> bool:
        folio, tree = self._folio, self._tree
        if not tree.outcomes or max(len(tree.outcomes), len(tree.threats)) > _MOST_ROWS:
            return False
        is_open = (
            not tree.threats and self._scene.drawn_inputs.get(tree.initiator) and tree.initiator not in folio.claimed
        )
        branch = whole_branch(self._scene, tree.initiator, "", folio.claimed) if is_open else {}
        for opened in (branch, {}) if branch else ({},):
            piece = Piece(self._title, [self._all.key, tree.id, *opened], partial(self._whole, opened))
            if fits(piece.draft, UPRIGHT, TURNED):
                folio.waiting.append(partial(replace, piece))
                if opened:
                    ask_for_transfers(folio, opened, self._title)
                return True
        return False

    def _whole(self, opened: Opened) -> Block:
        folio, tree = self._folio, self._tree
        if tree.threats:
            left = threats(self._scene, tree, tree.threats, folio.notes)
        elif opened:
            left = leftwards(self._scene, nodes_of(folio, opened))
        else:
            left = card(self._scene, tree.initiator, BOX, leading=True, notes=folio.notes(tree.initiator))
        return svg.linked(left, self._rows(self._all, self._all.outcomes()))

    def _threats(self, start: int) -> Piece:
        rest = self._tree.threats[start:]

        def count_in(room: Room) -> int:
            counts = range(min(len(rest), _MOST_ROWS // 2), 0, -1)
            return next((count for count in counts if fits(self._lanes(rest[:count], start, room), room)), 1)

        is_short = self._lanes(rest[:_MOST_ROWS], start, TURNED).width <= UPRIGHT[0]
        room = TURNED if not is_short and count_in(TURNED) >= count_in(UPRIGHT) else UPRIGHT
        count = count_in(room)
        if rest[count:]:
            self._folio.waiting.appendleft(partial(self._threats, start + count))
        keys = [(*self._causes, start), *([] if start else [self._tree.id])]
        return Piece(self._title, keys, partial(self._lanes, rest[:count], start, room))

    def _lanes(self, shown: Sequence[Threat], start: int, room: Room) -> Block:
        folio, total, stop = self._folio, len(self._tree.threats), start + len(shown)
        notes = [Words(f"Threats {start + 1} to {stop} of {total}")] if len(shown) < total else []
        if stop < total:
            notes.append(reference(folio.see((*self._causes, stop), "Next threats:")))
        if self._tree.outcomes:
            notes.append(reference(folio.see(self._all.key, "Outcomes:")))
        return threats(self._scene, self._tree, shown, folio.notes, notes, room[0])

    def _branches(self, part: _Part, source: Hashable) -> Piece:
        plans = [(self._what_fits(part, source, room), room) for room in (UPRIGHT, TURNED)]
        rows, _ = max(plans, key=lambda plan: (all(row.is_outcome for row in plan[0]), len(plan[0])))
        self._folio.waiting.extend(partial(self._branches, row, part.key) for row in rows if not row.is_outcome)
        return Piece(self._title, [part.key], partial(self._continuing, part, rows, source))

    def _what_fits(self, part: _Part, source: Hashable, room: Room) -> list[_Part]:
        """Fork a part into as many rows as fit. A row that is no outcome goes on in another piece."""

        def has_room(rows: list[_Part]) -> bool:
            return len(rows) <= _MOST_ROWS and fits(self._continuing(part, rows, source), room)

        if has_room(part.outcomes()):
            return part.outcomes()
        rows = part.forked()
        waiting = deque(rows)
        while waiting:
            if (row := waiting.popleft()).is_outcome:
                continue
            at = rows.index(row)
            whole, forks = row.outcomes(), row.forked()
            if has_room(tried := [*rows[:at], *whole, *rows[at + 1 :]]):
                rows = tried
            # A branch that can have a sheet to itself is not cut further.
            elif not self._stands_alone(row) and has_room(tried := [*rows[:at], *forks, *rows[at + 1 :]]):
                rows = tried
                waiting += forks
        return rows

    def _stands_alone(self, part: _Part) -> bool:
        is_short = len(part.paths) <= _MOST_ROWS
        return is_short and fits(self._continuing(part, part.outcomes(), part.key), UPRIGHT, TURNED)

    def _continuing(self, part: _Part, rows: list[_Part], source: Hashable) -> Block:
        """Draw branches below the box that they start from, which leaves their columns the whole width."""
        branches, start = self._rows(part, rows), self._start(part, source)
        top, x = start.height + 10, 12
        stem = svg.wires([(svg.route((x, start.height), (x, top + branches.port)), False)])
        width = max(start.width, x + branches.width)
        return Block(stem + start.markup + branches.at(x, top), width, top + branches.height)

    def _start(self, part: _Part, source: Hashable) -> Block:
        folio, tree, width = self._folio, self._tree, 2 * BOX
        if source is None:
            name = tree.id if tree.threats else tree.initiator
            notes = [reference(folio.see(tree.id, "Threats:"))] if tree.threats else folio.notes(name)
            return card(self._scene, name, width, leading=True, notes=notes)
        answers = [f"{name} {occurrence(negated).lower()}" for name, negated in map(split_literal, part.steps)]
        given = "; ".join(["…"] * (len(answers) > _MOST_GIVEN) + answers[-_MOST_GIVEN:])
        rows = [reference(folio.see(source, f"Branch {self._name(part)}, from")), Words(f"Given: {given}")]
        return placeholder(rows, width + BOX)

    def _name(self, part: _Part) -> str:
        first, *others = part.paths
        return f"{first} to {others[-1]}" if others else first

    def _rows(self, part: _Part, rows: list[_Part]) -> Block:
        ends = [(row.steps[part.depth :], self._end(row)) for row in rows]
        asked = {split_literal(step)[0] for path, _ in ends for step in path}
        branches = branching(self._scene, [name for name in self._order if name in asked], ends, self._folio.notes)
        return with_unassigned(self._scene, self._tree, branches) if part is self._all else branches

    def _end(self, row: _Part) -> Block:
        if row.is_outcome:
            return card(self._scene, next(iter(row.paths)), OUTCOME_BOX)
        lines = [Words(f"Branch {self._name(row)}", 12, svg.INK), Words(counted(len(row.paths), "outcome"))]
        box = placeholder([*lines, reference(self._folio.see(row.key))], OUTCOME_BOX - symbols.EVENT_LENGTH)
        triangle = svg.moved(symbols.small_transfer(sideways=True), OUTCOME_BOX, box.port)
        return replace(box, markup=box.markup + triangle, width=OUTCOME_BOX)
