"""Every way through an event tree, as the steps of a study's path."""

import math
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import unfit
from engine.formats.open_psa.definitions import LABELS_LEFT_OUT, Definition, Draft
from engine.formats.open_psa.events import Events
from engine.formats.open_psa.expressions import Place
from engine.formats.open_psa.gates import Formulas
from engine.formats.open_psa.markup import (
    Nested,
    UnreadError,
    content_of,
    counted,
    misplaced,
    named,
    required,
    texts_of,
    truth_of,
    unsupported,
    unwound,
)
from engine.formats.open_psa.periodic_tests import varying
from engine.formats.open_psa.values import Value
from engine.study.paths import opposite
from engine.study.problems import shown

_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_SAME_WITHIN = 1e-9
_MOST_PATHS = 10_000


class Way(NamedTuple):
    """What a path has collected and set so far."""

    initiating_event: str
    steps: tuple[str, ...] = ()
    states: Mapping[str, str] = {}
    houses: Mapping[str, bool] = {}
    factors: tuple[tuple[Value, Element], ...] = ()  # collected, and not yet steps
    has_factors: bool = False
    link: Definition | None = None
    start: str = ""  # a step that was collected before all else

    @property
    def place(self) -> Place:
        return Place(owner=self.initiating_event, initiating_event=self.initiating_event, states=self.states)

    def past_start(self) -> "Way":
        return self._replace(steps=self.steps[1:])


class Walker:
    def __init__(self, draft: Draft, formulas: Formulas, events: Events) -> None:
        self.draft, self.formulas, self.events = draft, formulas, events
        # A reference is met once for each way that leads to it.
        self._find, self._body = cache(draft.model.find), cache(counted)
        self.walked: set[Definition] = set()
        self._ends: list[tuple[Definition, Way]] = []
        self._first: Element  # the event tree in which the ways start
        self._open: set[Element] = set()
        self._used_parts: set[Element] = set()
        self._steps: dict[Element, str] = {}
        self._choices: dict[tuple[Element, str], list[tuple[str, ...]]] = {}
        self._parts: dict[Definition, dict[tuple[str, str], Element]] = {}

    def ways_through(self, tree: Definition, initiating_event: str) -> list[tuple[Definition, Way]]:
        """List every way through a tree, each with the sequence that it ends in."""
        self._ends, self._open, self._first = [], set(), tree.element
        unwound(self._tree(tree, Way(initiating_event), tree.element))
        return self._ends

    def note_unused_parts(self) -> None:
        for (tag, name), part in (item for parts in self._parts.values() for item in parts.items()):
            if part in self._used_parts:
                continue
            if tag == "define-branch":
                self.draft.notes.add("Each <define-branch> that no path reaches is left out: {}.", name)
            elif tag == "define-functional-event" and texts_of(part) and not self.draft.is_exported:
                self.draft.notes.add(LABELS_LEFT_OUT, name)

    def _tree(self, tree: Definition, way: Way, reference: Element) -> Nested[None]:
        if tree not in self._parts:
            parts: dict[tuple[str, str], Element] = {}
            for part in content_of(tree.element):
                if part.tag not in _TREE_PARTS:
                    raise misplaced(part, "a functional event, a sequence, a branch or the initial state")
                if parts.setdefault((part.tag, part.get("name", "")), part) is not part:
                    raise UnreadError(part, f"{named(part)} is defined twice. Keep one of the two.", "id-twice")
            self._parts[tree] = parts
        self.walked.add(tree)
        start = self._parts[tree].get(("initial-state", ""))
        if start is None:
            raise UnreadError(tree.element, f"{named(tree.element)} has no <initial-state>. Add one.", "missing-key")
        yield self._branch(start, way, tree, reference)

    def _part(self, tree: Definition, tag: str, name: str, reference: Element) -> Element:
        if (tag, name) not in self._parts[tree]:
            message = f'{named(tree.element)} has no <{tag} name="{shown(name)}">. Add it, or mend the name.'
            raise UnreadError(reference, message, "unknown-id")
        return self._parts[tree][tag, name]

    def _enter(self, element: Element, reference: Element) -> None:
        if element in self._open:
            raise UnreadError(reference, f"{named(reference)} leads back to itself. Break the cycle.", "cycle")
        self._open.add(element)

    def _branch(self, branch: Element, way: Way, tree: Definition, reference: Element) -> Nested[None]:
        self._enter(branch, reference)
        self._used_parts.add(branch)
        *instructions, end = counted(branch)
        is_first = len(self._open) == 1
        way = yield self._instructions(instructions, way, tree)
        way = self._with_factors(way, tree.name)
        if is_first and way.steps:
            way = way._replace(start=way.steps[0])
        yield self._end(end, way, tree)
        self._open.remove(branch)

    def _end(self, end: Element, way: Way, tree: Definition) -> Nested[None]:
        self.draft.spend(1 + (len(way.steps) + len(way.states)) // 4)
        if way.link:
            message = f"a link to the event tree {shown(way.link.name)} comes before {named(end)}."
            raise UnreadError(end, f"{message} Move it into a sequence.")
        if end.tag == "fork":
            yield self._fork(end, way, tree)
        elif end.tag == "branch":
            yield self._branch(self._part(tree, "define-branch", required(end, "name"), end), way, tree, end)
        elif end.tag == "sequence":
            sequence = self._find(end, tree.name)
            self.walked.add(sequence)
            way = self._with_factors((yield self._instructions(content_of(sequence.element), way, tree)), sequence.name)
            if way.link:
                yield self._tree(way.link, way._replace(link=None), end)
            elif len(self._ends) < _MOST_PATHS:
                self._ends.append((sequence, way))
            else:
                message = f"{named(self._first)} has more paths than the limit of {_MOST_PATHS:,}. Split it."
                raise UnreadError(self._first, message, "too-large")
        else:
            raise misplaced(end, "<fork>, <sequence> or <branch>")

    def _fork(self, fork: Element, way: Way, tree: Definition) -> Nested[None]:
        name = required(fork, "functional-event")
        functional_event = self._part(tree, "define-functional-event", name, fork)
        paths, ways = counted(fork), []
        for path in paths:
            if path.tag != "path":
                raise misplaced(path, "<path>")
            states = {**way.states, name: required(path, "state")}
            ways.append((yield self._instructions(counted(path)[:-1], way._replace(states=states), tree)))
        if any(one.factors for one in ways):
            key = fork, repr([one.factors for one in ways])
            if key not in self._choices:
                self._choices[key] = self._choice(ways, paths, functional_event)
            ways = [
                one._replace(steps=one.steps + steps, factors=())
                for one, steps in zip(ways, self._choices[key], strict=True)
            ]
        for path, one in zip(paths, ways, strict=True):
            yield self._end(counted(path)[-1], one, tree)

    def _choice(self, ways: list[Way], paths: list[Element], functional_event: Element) -> list[tuple[str, ...]]:
        """Give each path of a fork steps over new events, which yield its probability and exclude the others."""
        name, texts = functional_event.get("name", ""), texts_of(functional_event)
        self._used_parts.add(functional_event)
        stems = [f"{name}.{'-'.join(path.get('state', '').split())}" for path in paths]
        labels = [f"{texts.get('label', name)}: {path.get('state')}" for path in paths]
        shares = [math.prod(value.number for value, _ in way.factors) for way in ways]
        if math.fsum(shares) > 1 + _SAME_WITHIN or min(shares) < 0:
            self.draft.notes.add("The paths of a fork on {} add up to more than 1, so they count as independent.", name)
            return [
                tuple(self._event(value, stem, origin, label) for value, origin in way.factors)
                for way, stem, label in zip(ways, stems, labels, strict=True)
            ]
        if len(ways) <= 2 and all(len(way.factors) == 1 for way in ways):
            for index, way in enumerate(ways):
                if all(other is way or other.factors[0][0].complement_of == way.factors[0][0] for other in ways):
                    id = self._event(way.factors[0][0], stems[index], way.factors[0][1], labels[index])
                    return [(id if other is way else opposite(id),) for other in ways]
        for value, origin in (factor for way in ways for factor in way.factors):
            if value.spread:
                raise unfit(value.spread, origin, "Give the fork two paths, of x and 1 − x, or give the mean instead.")
            if value.swing:
                raise varying(origin, "Give the fork two paths, of x and 1 − x, or collect a basic event instead.")
        # Each path takes its share of what the earlier ones leave. The rarest come first, to keep their digits.
        order = sorted(range(len(ways)), key=shares.__getitem__)
        choice: list[tuple[str, ...]] = [()] * len(ways)
        passed: tuple[str, ...] = ()
        left = 1.0
        for index in order:
            self.draft.spend(len(passed) // 4)
            if index == order[-1] and passed and abs(left - shares[index]) <= _SAME_WITHIN:
                choice[index] = passed
                break
            label = f"{labels[index]}, if on none of the rarer paths" if passed else labels[index]
            id = self._event(Value(min(shares[index] / left, 1.0)), stems[index], paths[index], label)
            choice[index], passed, left = (*passed, id), (*passed, opposite(id)), left - shares[index]
        return choice

    def _event(self, value: Value, stem: str, origin: Element, label: str = "") -> str:
        id = self.draft.free_id(stem)
        self.draft.notes.add("What <collect-expression> gives became the events {}.", id)
        entry = {"id": id, **({"label": label} if label else {}), **self.events.probability(value, id)}
        return self.draft.add("events", entry, origin)

    def _with_factors(self, way: Way, owner: str) -> Way:
        if not way.factors:
            return way
        steps = tuple(self._event(value, f"{owner}.factor", origin) for value, origin in way.factors)
        return way._replace(steps=way.steps + steps, factors=())

    def _instructions(self, instructions: list[Element], way: Way, tree: Definition) -> Nested[Way]:
        expressions = self.events.expressions
        for one in instructions:
            self.draft.spend(1 + (len(way.steps) + len(way.houses) + len(way.factors)) // 16)
            if one.tag == "collect-formula":
                if one not in self._steps:
                    self._steps[one] = yield self.formulas.step_of(counted(one, 1)[0], "", tree.name)
                step = self.formulas.with_houses(self._steps[one], dict(way.houses), one)
                way = way._replace(steps=(*way.steps, step))
            elif one.tag == "collect-expression":
                value = expressions.value_of(counted(one, 1)[0], way.place)
                way = way._replace(factors=(*way.factors, (value, one)), has_factors=True)
            elif one.tag == "set-house-event":
                if one.get("direction", "forward") != "forward":
                    raise unsupported(one, "Set it earlier, and forward.", f"the direction of {named(one)}")
                house = self._find(one, "", "house-event")
                way = way._replace(houses={**way.houses, house.id: truth_of(counted(one, 1)[0])})
            elif one.tag == "if":
                condition, then, *otherwise = counted(one, 2, 3)
                chosen = [then] if expressions.plain_number(condition, way.place, one) else otherwise
                way = yield self._instructions(chosen, way, tree)
            elif one.tag == "block":
                way = yield self._instructions(content_of(one), way, tree)
            elif one.tag == "rule":
                rule = self._find(one, "")
                self.walked.add(rule)
                self._enter(rule.element, one)
                way = yield self._instructions(self._body(rule.element), way, tree)
                self._open.remove(rule.element)
            elif one.tag == "event-tree" and not way.link:
                way = way._replace(link=self._find(one, ""))
            elif one.tag in ("set-gate", "set-basic-event", "set-parameter"):
                raise unsupported(one, "Switch between the two with a house event.")
            else:
                raise misplaced(one, "an instruction, such as <collect-formula>,")
        return way
