"""What a diagram is made from: the study, its results, and what the reader has chosen."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from engine.logic.formulas import inputs_first
from engine.results import Result, Results, by_id
from engine.results.rule import Rule
from engine.study.common_causes import parts_of
from engine.study.gates import Gate
from engine.study.parts import Element
from engine.study.problems import listed
from engine.study.schema import EventTree, Group, Outcome
from engine.study.schema import Study as StudyFile
from engine.study.units import frequency_factor
from engine.study.values import parse_step, split_literal
from presentation.diagrams.highlight import states, way_to
from presentation.diagrams.proof_tests import MEANINGS, schedule_marks
from presentation.scales import Scale

OPENING_NODES = 60
MOST_NODES = 600
_FIRST_OF_A_LIST = 24
_CANDIDATES_NOTE = "A dashed candidate belongs to a measure, and counts in none of today's results."


class Input(NamedTuple):
    """What leads into a gate, whatever its type."""

    name: str
    negated: bool = False
    previous: bool = False
    is_chance: bool = False
    # Its part in the gate, in a few words.
    note: str = ""


class Proposal(NamedTuple):
    """An event or a gate that a measure would add as a barrier, or else put in an event's place."""

    name: str
    is_barrier: bool


@dataclass(frozen=True)
class View:
    # The id of an event tree or a gate, `folding.NETWORK` or `folding.UNUSED`. If empty, that of what is chosen.
    sheet: str = ""
    selected: str = ""
    # A hit of a search, which comes before the selection.
    found: str = ""
    # The events of a cut set or a sequence of the selected result, and the threat or tree at which a sequence starts.
    cut_set: tuple[str, ...] | None = None
    start: str = ""
    # Whether to unfold down to what is chosen, and to leave a sheet that does not hold it.
    reveal: bool = True
    # About how many nodes are drawn before the rest is folded.
    nodes: int = OPENING_NODES
    # The reader's exceptions to that: how many of a node's branches are shown.
    folds: Mapping[str, int] = field(default_factory=dict)

    @property
    def focus(self) -> str:
        return self.found or self.selected


@dataclass(frozen=True)
class Scene:
    file: StudyFile
    results: Results | None = None
    view: View = field(default_factory=View)
    # Where an element leads, if anywhere. Without this the drawing is a still one, with no links or buttons.
    link: Callable[[Element], str | None] | None = None
    # On paper, how much of a label a box may hold.
    most_letters: int | None = None

    def label_of(self, element: Element) -> str:
        name, most = element.name, self.most_letters
        return f"{name[: most - 1].rstrip()}…" if most and len(name) > most else name

    def first_shown(self, count: int) -> int:
        """Say how many of a long list are shown at first."""
        return min(count, max(_FIRST_OF_A_LIST, self.view.nodes // 3))

    def kind_of(self, tree: EventTree) -> str:
        return "Bow-tie" if tree.threats or tree.initiator in self.inputs else "Event tree"

    def lacks_inputs(self, gate: Gate) -> bool:
        """Tell whether a gate still needs inputs. One with a fixed chance needs none."""
        return not self.drawn_inputs[gate.id] and gate.fixed_chance is None

    def groups_of(self, tree: EventTree) -> list[Group]:
        outcomes = {outcome.id for outcome in tree.outcomes}
        return [group for group in self.file.groups if outcomes.intersection(group.outcomes)]

    @cached_property
    def by_id(self) -> dict[str, Result]:
        return by_id(self.results) if self.results else {}

    @property
    def figures_note(self) -> str:
        """What the figures in the boxes are, if there are any."""
        if not self.results:
            return ""
        has_bounds = any(one["code"] == "bounds-only" for one in self.results["warnings"])
        bounds = " One with ≤ is an upper bound." if has_bounds else ""
        tests = "".join(f" {meaning}" for mark, meaning in MEANINGS.items() if mark in self.schedule_marks.values())
        unless = ", unless a box names another figure" if self.results["judged"] else ""
        if self.file.method.headline == "fuzzy":
            return f"Events show their point values, and all else its fuzzy value{unless}.{bounds}{tests}"
        return f"The figures are point values{unless}.{bounds}{tests}"

    @property
    def candidates_note(self) -> str:
        """What the dashed boxes of candidates are, if the study has any."""
        return _CANDIDATES_NOTE if self.proposed or self.file.candidates else ""

    @property
    def note(self) -> str:
        return f"{self.figures_note} {self.candidates_note}".strip()

    @cached_property
    def proposed(self) -> dict[str, list[Proposal]]:
        """The barriers and replacements that measures would bring, by the id of the place where they would act."""
        found: dict[str, list[Proposal]] = {}
        for change in (change for measure in self.file.measures for change in measure.changes):
            one = Proposal(change.by or change.like or "", is_barrier=bool(change.by))
            if one.name in self.file.elements and (place := change.guard or change.event):
                found[place] = list(dict.fromkeys([*found.get(place, ()), one]))
        return found

    def barriers_proposed_at(self, *names: str) -> list[str]:
        return list(dict.fromkeys(one.name for name in names for one in self.proposed.get(name, ()) if one.is_barrier))

    def kind_of_gate(self, gate: str) -> str:
        return "Candidate" if gate in self.file.candidates else "Fault tree"

    @cached_property
    def schedule_marks(self) -> dict[str, str]:
        return schedule_marks(self.file, self.inputs) if self.results else {}

    @cached_property
    def half_judged(self) -> set[str]:
        placed = {id for id, result in self.results["outcomes"].items() if "risk" in result} if self.results else None
        return Rule(self.file, placed).half_judged

    @cached_property
    def scales_in_sums(self) -> dict[str, Scale]:
        """The threats and outcomes that are added up in another unit of time than their own."""
        file = self.file
        sums: list[tuple[Element, list[str]]] = [(group, list(group.outcomes)) for group in file.groups]
        sums += [(tree, [threat.id for threat in tree.threats]) for tree in file.event_trees]
        units = {id: result.get("unit") for id, result in self.by_id.items()}
        return {
            id: Scale(units[whole.id], factor)
            for whole, parts in sums
            for id in parts
            if (factor := frequency_factor(units.get(id), units.get(whole.id)) or 1) != 1
        }

    @cached_property
    def drawn_inputs(self) -> dict[str, list[Input]]:
        return {gate.id: _inputs_of(gate) for gate in self.file.gates}

    @cached_property
    def inputs(self) -> dict[str, list[str]]:
        """The ids that each gate uses. An earlier state is no use: it makes no cycle, and is never unfolded."""
        return {gate: [one.name for one in own if not one.previous] for gate, own in self.drawn_inputs.items()}

    @cached_property
    def uses(self) -> Counter[str]:
        """In how many places each event or gate stands. For today's, a place under a candidate does not count."""
        candidates = self.file.candidates
        uses = Counter(
            name
            for gate, names in self.inputs.items()
            for name in names
            if name in candidates or gate not in candidates
        )
        for tree in self.file.event_trees:
            uses.update(used_by(tree))
        return uses

    @property
    def sought(self) -> str:
        """What the sheet must hold: a search's hit, the end of a sequence, or else what is selected."""
        return self.view.found or next(iter(self.way), self.view.selected)

    @cached_property
    def lit(self) -> frozenset[str]:
        """A cut set or a sequence with all that it brings about, or else the chosen outcome or a group's."""
        if self.view.cut_set is not None:
            true, true_anyway = self._states
            return frozenset([*(true - true_anyway), *self.way])
        chosen = self.file.elements.get(self.view.selected)
        if isinstance(chosen, Outcome):
            return frozenset([chosen.id])
        return frozenset(chosen.outcomes if isinstance(chosen, Group) else ())

    @cached_property
    def way(self) -> list[str]:
        """The outcome, the top event and the threat of the sequence, as far as it has them."""
        if self.view.cut_set is None:
            return []
        return way_to(self.file, self.file.elements.get(self.view.selected), self.view.start, self._states[0])

    @cached_property
    def _states(self) -> tuple[set[str], set[str]]:
        return states(self.file.gates, self.failed)

    def failed_under(self, gate: str) -> list[Element]:
        """List the events of the cut set by which it makes a gate true."""
        if gate not in self.lit or gate not in self.inputs:
            return []
        under = inputs_first([gate], {name: self.inputs[name] for name in self.lit if name in self.inputs})
        return [self.file.elements[name] for name in under if name in self.failed]

    @cached_property
    def failed(self) -> tuple[str, ...]:
        """The events of the cut set, where a part of a common-cause group stands for its members."""
        parts = parts_of(self.file) if self.view.cut_set else {}
        names = (one for name in self.view.cut_set or () for one in (parts[name].members if name in parts else [name]))
        return tuple(dict.fromkeys(names))


def names_in(steps: Iterable[str]) -> list[str]:
    return [split_literal(step)[0] for step in steps]


def used_by(tree: EventTree) -> list[str]:
    """List the events and gates of an event tree, once for each place in its drawing."""
    columns = dict.fromkeys(name for outcome in tree.outcomes for name in names_in(outcome.path))
    causes = [name for threat in tree.threats for name in (threat.initiator, *names_in(threat.path))]
    return [name for name in (tree.initiator, *causes, *columns) if name]


def _inputs_of(gate: Gate) -> list[Input]:
    """List a gate's inputs, and then the events that give it its chances."""
    if not gate.has_chances:
        return [Input(*parse_step(step)) for step in gate.inputs]
    if gate.type == "table":
        # Some rows ask for a condition and others for its opposite, so it is drawn once and is not negated.
        states = dict.fromkeys((name, previous) for name, _, previous in map(parse_step, gate.steps))
        steps = [Input(name, previous=previous) for name, previous in states]
    else:
        steps = [Input(*parse_step(step), note=_strength(gate, step)) for step in gate.inputs]
    parts: dict[str, list[str]] = {}
    for chance, part in _chances(gate):
        if isinstance(chance, str):
            parts.setdefault(chance, []).append(part)
    return steps + [Input(name, is_chance=True, note=f"Chance {listed(one, most=2)}") for name, one in parts.items()]


def _strength(gate: Gate, step: str) -> str:
    chance = (gate.strengths or {}).get(step)
    return f"Strength {chance:g}" if isinstance(chance, int | float) else ""


def _chances(gate: Gate) -> Iterator[tuple[float | str | None, str]]:
    yield from ((chance, f"given {step}") for step, chance in (gate.strengths or {}).items())
    yield gate.leak, "of a leak"
    yield from ((row.then, f"in row {number}") for number, row in enumerate(gate.rows, 1))
    yield gate.otherwise, "otherwise"
